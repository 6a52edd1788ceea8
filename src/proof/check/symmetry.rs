//! Choosing among constants that the input cannot tell apart.
//!
//! Take a model in which a term, that mentions none of the constants, equals one of them. Swapping the values of
//! that one and the first gives a model too, and in it the term equals the first. The others stay interchangeable.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::proof::{Literal, literal};
use crate::term::{OpId, TermId, Terms};

/// The clause: if the subject is one of the constants, it is the first.
/// `left` has those that the earlier choices leave interchangeable, if there were any.
pub fn choose(
    terms: &mut Terms,
    input: TermId,
    left: &mut Option<Vec<TermId>>,
    subject: TermId,
    constants: &[TermId],
) -> Result<Vec<Literal>, &'static str> {
    let [first, others @ ..] = constants else { return Err("there is no constant to choose") };
    let is_interchangeable = match left {
        None => is_symmetric(terms, input, constants),
        Some(left) => !others.contains(first) && constants.iter().all(|constant| left.contains(constant)),
    };
    if !is_interchangeable {
        return Err("these constants are not interchangeable");
    }
    if terms.sort(subject) != terms.sort(*first)
        || terms.subterms(&[subject]).iter().any(|part| constants.contains(part))
    {
        return Err("this term has another sort than the constants, or mentions one of them");
    }
    *left = Some(others.to_vec());
    let cases: Vec<TermId> = others.iter().map(|&other| terms.equal(subject, other)).collect();
    let (is_other, is_first) = (terms.or(&cases), terms.equal(subject, *first));
    Ok(vec![literal(terms, is_other, false), literal(terms, is_first, true)])
}

/// Whether these are two or more different free constants of one sort, and no permutation of them changes the formula.
pub fn is_symmetric(terms: &Terms, formula: TermId, constants: &[TermId]) -> bool {
    let identities = terms.signature.op_ids().filter_map(|op| terms.signature.op(op).axioms.identity);
    let mut taken: FxHashSet<TermId> = terms.subterms(&identities.collect::<Vec<TermId>>()).into_iter().collect();
    let is_free = |&constant: &TermId| {
        let op = terms.head(constant);
        let is_plain = op.builtin.is_none() && op.theory.is_none() && !op.is_constructor() && op.ranks.len() == 1;
        is_plain
            && terms.args(constant).is_empty()
            && terms.sort(constant) == terms.sort(constants[0])
            && taken.insert(constant)
    };
    if constants.len() < 2 || !constants.iter().all(is_free) {
        return false;
    }
    // A swap and a rotation generate all permutations.
    let rotation = |cycle: &[TermId]| cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)).collect();
    let mut forms = Forms::new(terms, formula);
    let original = forms.number(&FxHashMap::default());
    [&constants[..2], constants].into_iter().all(|cycle| forms.number(&rotation(cycle)) == original)
}

/// Numbers formulas so that two get one number if they differ only in the order and nesting of connectives.
struct Forms<'a> {
    terms: &'a Terms,
    order: Vec<TermId>,
    /// By term: whether all its occurrences are directly under its own connective, so that it needs no number.
    inner: Vec<bool>,
    numbers: IndexSet<(OpId, Vec<usize>), FxBuildHasher>,
}

impl<'a> Forms<'a> {
    fn new(terms: &'a Terms, root: TermId) -> Forms<'a> {
        let order = terms.subterms(&[root]);
        let mut inner = vec![false; terms.count()];
        order
            .iter()
            .for_each(|&term| inner[term.index()] = term != root && matches!(terms.op(term), OpId::AND | OpId::OR));
        for &term in &order {
            terms.args(term).iter().for_each(|&arg| inner[arg.index()] &= terms.op(arg) == terms.op(term));
        }
        Forms { terms, order, inner, numbers: IndexSet::default() }
    }

    /// The number of the whole formula, with its constants renamed.
    fn number(&mut self, renaming: &FxHashMap<TermId, TermId>) -> usize {
        let mut number_of = vec![0; self.terms.count()];
        let mut last = 0;
        for &term in self.order.iter().filter(|term| !self.inner[term.index()]) {
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            let mut form = match op {
                _ if args.is_empty() => (OpId::VARIABLE, vec![renaming.get(&term).unwrap_or(&term).index()]),
                OpId::AND | OpId::OR => (op, self.operands(term).iter().map(|arg| number_of[arg.index()]).collect()),
                _ => (op, args.iter().map(|arg| number_of[arg.index()]).collect()),
            };
            if matches!(op, OpId::AND | OpId::OR | OpId::EQ | OpId::DISTINCT) {
                form.1.sort_unstable();
            }
            if matches!(op, OpId::AND | OpId::OR) {
                form.1.dedup();
            }
            last = self.numbers.insert_full(form).0;
            number_of[term.index()] = last;
        }
        last
    }

    fn operands(&self, connective: TermId) -> Vec<TermId> {
        let (mut operands, mut stack) = (Vec::new(), self.terms.args(connective).to_vec());
        let mut opened = FxHashSet::default();
        while let Some(part) = stack.pop() {
            if self.terms.op(part) != self.terms.op(connective) {
                operands.push(part);
            } else if opened.insert(part) {
                stack.extend_from_slice(self.terms.args(part));
            }
        }
        operands
    }
}
