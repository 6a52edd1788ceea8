//! Boolean equations: reduced ordered decision diagrams, which are shared `if` terms.

use rustc_hash::FxHashMap;

use super::Parameters;
use crate::kernel::{Budget, Equation, Solvable, Unknown};
use crate::term::{Name, OpId, SortId, TermId, Terms};

/// Diagrams can grow exponentially. Beyond these sizes, formulas are left to search.
const MAX_CHOICES: usize = 20_000;
const MAX_DEPTH: usize = 200;

/// The earliest term is the variable at the top of a diagram.
#[derive(Default)]
pub struct Boolean {
    choices: FxHashMap<[TermId; 3], TermId>,
    parameters: Parameters,
}

/// The top variable of a diagram, with what is left when it is true and when it is false.
fn branches(terms: &Terms, diagram: TermId) -> Option<[TermId; 3]> {
    match (terms.op(diagram), terms.args(diagram)) {
        (OpId::TRUE | OpId::FALSE, _) => None,
        (OpId::ITE, &[variable, then, otherwise]) => Some([variable, then, otherwise]),
        (OpId::NOT, &[variable]) => Some([variable, TermId::FALSE, TermId::TRUE]),
        _ => Some([diagram, TermId::TRUE, TermId::FALSE]),
    }
}

impl Boolean {
    /// The diagram of "if the first, then the second, else the third".
    fn choose(&mut self, terms: &mut Terms, parts: [TermId; 3], depth: usize) -> Result<TermId, Unknown> {
        let [condition, then, otherwise] = parts;
        let top = parts.iter().filter_map(|&part| branches(terms, part)).map(|[variable, ..]| variable).min();
        let Some(top) = top.filter(|_| condition.as_bool().is_none() && then != otherwise) else {
            return Ok(if condition == TermId::FALSE { otherwise } else { then });
        };
        if let Some(&known) = self.choices.get(&parts) {
            return Ok(known);
        }
        if depth > MAX_DEPTH || self.choices.len() > MAX_CHOICES {
            return Err(Unknown::Limit("a decision diagram grew too large".into()));
        }
        let [high, low] = [1, 2].map(|side| {
            parts.map(|part| branches(terms, part).filter(|found| found[0] == top).map_or(part, |found| found[side]))
        });
        let (high, low) = (self.choose(terms, high, depth + 1)?, self.choose(terms, low, depth + 1)?);
        let diagram = terms.ite(top, high, low);
        self.choices.insert(parts, diagram);
        Ok(diagram)
    }

    fn apply(&mut self, terms: &mut Terms, op: OpId, args: &[TermId]) -> Result<TermId, Unknown> {
        let (yes, no) = (TermId::TRUE, TermId::FALSE);
        match (op, args) {
            (OpId::NOT, &[a]) => self.choose(terms, [a, no, yes], 0),
            (OpId::EQ, &[a, b]) => {
                let not_b = self.apply(terms, OpId::NOT, &[b])?;
                self.choose(terms, [a, b, not_b], 0)
            }
            (OpId::ITE, &[condition, then, otherwise]) => self.choose(terms, [condition, then, otherwise], 0),
            (OpId::AND, _) => args.iter().try_rfold(yes, |rest, &arg| self.choose(terms, [arg, rest, no], 0)),
            _ => args.iter().try_rfold(no, |rest, &arg| self.choose(terms, [arg, yes, rest], 0)),
        }
    }
}

impl Solvable for Boolean {
    fn name(&self) -> Name {
        "Bool".into()
    }

    fn sort(&self) -> Option<SortId> {
        Some(SortId::BOOL)
    }

    fn interprets(&self, terms: &Terms, term: TermId) -> bool {
        matches!(terms.op(term), OpId::TRUE | OpId::FALSE | OpId::NOT | OpId::AND | OpId::OR | OpId::ITE | OpId::EQ)
            && terms.args(term).iter().all(|&arg| terms.sort(arg) == SortId::BOOL)
    }

    fn canon(&mut self, terms: &mut Terms, op: OpId, args: &[TermId], _: &Budget) -> Result<TermId, Unknown> {
        self.apply(terms, op, args)
    }

    /// To make `if x then p else n` true: `x` is forced where only one of `p` and `n` holds, and is
    /// a free parameter where both do. It remains to make one of them hold.
    fn solve(&mut self, terms: &mut Terms, (a, b): Equation, _: &Budget) -> Result<Option<Vec<Equation>>, Unknown> {
        let goal = self.apply(terms, OpId::EQ, &[a, b])?;
        let Some([variable, high, low]) = branches(terms, goal) else { return Ok(None) };
        let parameter = self.parameters.fresh(terms, SortId::BOOL);
        let where_high = self.choose(terms, [low, parameter, TermId::TRUE], 0)?;
        let value = self.apply(terms, OpId::AND, &[high, where_high])?;
        Ok(Some(vec![(variable, value), (self.apply(terms, OpId::OR, &[high, low])?, TermId::TRUE)]))
    }
}
