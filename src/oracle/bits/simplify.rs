//! The word-level step: foreign terms become constants, variables that the assertions define are
//! replaced, and the theory's equations rewrite what is left.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Budget, Unknown};
use crate::rewrite::Rewriter;
use crate::term::{Args, BitOp, Builtin, OpId, SortId, TermId, Terms};
use crate::theory::Rule;

/// From this width on, a product or quotient of two variables has tens of thousands of gates.
const COSTLY_WIDTH: u32 = 128;

pub struct Simplifier {
    equations: Rewriter,
    /// The operators at the top of the equations' left sides.
    heads: FxHashSet<OpId>,
    /// What each term became.
    simplified: FxHashMap<TermId, TermId>,
    /// The foreign term of each constant that stands for one.
    foreign: FxHashMap<TermId, TermId>,
    definitions: FxHashMap<TermId, TermId>,
    /// The simplified terms that have a wide product or quotient in them.
    costly: FxHashSet<TermId>,
}

#[derive(Clone, Copy)]
enum Task {
    Visit(TermId),
    /// The arguments are done.
    Apply(TermId),
    /// The first becomes what the second has become.
    Replace(TermId, TermId),
}

/// Whether a circuit can compute the term from its arguments.
fn is_interpreted(terms: &Terms, term: TermId) -> bool {
    let has_bits = |&arg: &TermId| terms.sort(arg) == SortId::BOOL || terms.width(arg).is_some();
    match terms.builtin(term) {
        Some(Builtin::Eq | Builtin::Ite | Builtin::Bits(_)) => terms.args(term).iter().all(has_bits),
        Some(Builtin::Numeral | Builtin::True | Builtin::False | Builtin::Not | Builtin::And | Builtin::Or) => true,
        _ => false,
    }
}

impl Simplifier {
    pub fn new(terms: &Terms, equations: &[&Rule]) -> Simplifier {
        let heads = equations.iter().flat_map(|rule| rule.trigger_terms()).map(|left| terms.op(left)).collect();
        let equations = Rewriter::new(terms, equations.iter().copied());
        let (simplified, foreign, definitions, costly) = Default::default();
        Simplifier { equations, heads, simplified, foreign, definitions, costly }
    }

    /// The term that a constant of a simplified term stands for.
    pub fn original(&self, constant: TermId) -> TermId {
        self.foreign.get(&constant).copied().unwrap_or(constant)
    }

    /// Takes note of an equality that holds for good. If a side is a variable that has no bits yet,
    /// it never gets any of its own.
    pub fn assume_equal(&mut self, terms: &Terms, a: TermId, b: TermId) {
        let (a, b) = (self.unfolded(a), self.unfolded(b));
        let is_open = |term| !is_interpreted(terms, term) && !self.simplified.contains_key(&term);
        let sides = [(a.max(b), a.min(b)), (a.min(b), a.max(b))];
        self.definitions.extend(sides.into_iter().find(|&(variable, value)| variable != value && is_open(variable)));
    }

    fn unfolded(&self, mut term: TermId) -> TermId {
        while let Some(&value) = self.definitions.get(&term) {
            term = value;
        }
        term
    }

    /// The simplified term, over constants and interpreted operators alone.
    pub fn simplify(&mut self, terms: &mut Terms, root: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        let mut unfolding = FxHashSet::default();
        let mut tasks = vec![Task::Visit(root)];
        while let Some(task) = tasks.pop() {
            budget.tick()?;
            let (Task::Visit(term) | Task::Apply(term) | Task::Replace(term, _)) = task;
            let simplified = match (task, self.definitions.get(&term)) {
                _ if self.simplified.contains_key(&term) => continue,
                (Task::Replace(_, replacement), _) => self.simplified[&replacement],
                (Task::Apply(_), _) => {
                    let args: Args = terms.args(term).iter().map(|arg| self.simplified[arg]).collect();
                    let application = terms.make(terms.op(term), &args);
                    let rewritten = self.rewrite_top(terms, application, budget)?;
                    if rewritten != application {
                        tasks.extend([Task::Replace(term, rewritten), Task::Visit(rewritten)]);
                        continue;
                    }
                    self.note_cost(terms, application);
                    application
                }
                // A variable that is met again inside its own definition stays a variable.
                (_, Some(&value)) if unfolding.insert(term) => {
                    tasks.extend([Task::Replace(term, value), Task::Visit(value)]);
                    continue;
                }
                _ if terms.args(term).is_empty() => term,
                _ if !is_interpreted(terms, term) => self.stand_in(terms, term),
                _ => {
                    tasks.push(Task::Apply(term));
                    tasks.extend(terms.args(term).iter().map(|&arg| Task::Visit(arg)));
                    continue;
                }
            };
            self.simplified.extend([(term, simplified), (simplified, simplified)]);
        }
        Ok(self.simplified[&root])
    }

    /// Rewrites a term whose arguments are done. Its constants, which equations would take for distinct
    /// values, are hidden behind variables meanwhile. So is all below the arguments' own operators,
    /// so that the cost does not grow with the term.
    fn rewrite_top(&mut self, terms: &mut Terms, term: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        if !self.heads.contains(&terms.op(term)) {
            return Ok(term);
        }
        let below =
            |&arg: &TermId| if terms.args(arg).is_empty() { Args::from_slice(&[arg]) } else { terms.copy_args(arg) };
        let hidden: Args = terms.args(term).iter().flat_map(below).filter(|&part| !terms.is_value(part)).collect();
        let outline = terms.replace(term, |terms, part| {
            hidden.iter().position(|&known| known == part).map(|index| terms.variable(index, terms.sort(part)))
        });
        let normal = self.equations.normalize(terms, outline, budget)?;
        Ok(if normal == outline { term } else { terms.substitute(normal, &hidden) })
    }

    pub fn is_costly(&self, simplified: TermId) -> bool {
        self.costly.contains(&simplified)
    }

    fn note_cost(&mut self, terms: &Terms, term: TermId) {
        let is_quadratic = matches!(terms.builtin(term), Some(Builtin::Bits(BitOp::Mul | BitOp::Udiv | BitOp::Urem)))
            && terms.width(term) >= Some(COSTLY_WIDTH)
            && !terms.args(term).iter().any(|&arg| terms.is_value(arg));
        if is_quadratic || terms.args(term).iter().any(|arg| self.costly.contains(arg)) {
            self.costly.insert(term);
        }
    }

    fn stand_in(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        let constant = terms.fresh_constant("foreign", terms.sort(term));
        self.foreign.insert(constant, term);
        constant
    }
}
