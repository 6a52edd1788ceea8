//! The matcher against brute force, on random patterns over operators with every mix of axioms.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Match, Matches};
use crate::kernel::Budget;
use crate::term::{Args, Axioms, Op, OpId, Rank, Sort, TermId, Terms};

/// A substitution with what is left over before and after.
type Solution = (Vec<Option<TermId>>, Option<TermId>, Option<TermId>);

/// Sorts `Item < Small < Any`. Each binary operator keeps `Small`, and its identity is `Small`.
struct Algebra {
    terms: Terms,
    constants: Vec<TermId>,
    variables: Vec<TermId>,
    wrap: OpId,
    binary: Vec<OpId>,
}

impl Algebra {
    fn new() -> Algebra {
        let mut terms = Terms::new();
        let [item, small, any] = ["Item", "Small", "Any"].map(|name| terms.signature.add_sort(Sort::free(name)));
        assert!(terms.signature.add_subsort(item, small) && terms.signature.add_subsort(small, any));
        let constants = [("a", item), ("b", item), ("c", any), ("e", small)].map(|(name, sort)| {
            let op = terms.signature.add_op(Op::free(name, Vec::new(), sort));
            terms.app(op, &[])
        });
        let wrap = terms.signature.add_op(Op::free("g", vec![any], item));
        let binary = (0..8).map(|bits| {
            let axioms =
                Axioms { assoc: bits & 1 != 0, comm: bits & 2 != 0, identity: (bits >= 4).then_some(constants[3]) };
            let mut op = Op { axioms, ..Op::free(format!("f{bits}"), vec![any, any], any) };
            op.ranks.push(Rank { args: vec![small, small], result: small });
            terms.signature.add_op(op)
        });
        let binary = binary.collect();
        let variables =
            [any, item, small].iter().enumerate().map(|(index, &sort)| terms.variable(index, sort)).collect();
        Algebra { terms, constants: constants.to_vec(), variables, wrap, binary }
    }

    fn random(&mut self, rng: &mut Rng, ops: [OpId; 2], leaves: &[TermId], size: usize) -> TermId {
        if size <= 1 {
            let leaf = leaves[rng.usize(..leaves.len())];
            return if rng.u8(..6) == 0 { self.terms.make(self.wrap, &[leaf]) } else { leaf };
        }
        let left = rng.usize(1..size);
        let args = [left, size - left].map(|size| self.random(rng, ops, leaves, size));
        let term = self.terms.make(ops[usize::from(rng.u8(..4) == 0)], &args);
        if rng.u8(..10) == 0 { self.terms.make(self.wrap, &[term]) } else { term }
    }

    /// The arguments of `term` under `op`, split in every way into what is before, inside and after.
    fn splits(&mut self, op: OpId, term: TermId) -> Vec<[Option<TermId>; 3]> {
        let comm = self.terms.signature.op(op).axioms.comm;
        let args = if self.terms.op(term) == op { self.terms.copy_args(term) } else { Args::from_slice(&[term]) };
        let mut splits = Vec::new();
        for mask in 1..1u32 << args.len() {
            let run = mask >> mask.trailing_zeros();
            if comm || run & (run + 1) == 0 {
                let place =
                    |index| if mask >> index & 1 == 1 { 1 } else { 2 * usize::from(comm || mask >> index == 0) };
                splits.push([0, 1, 2].map(|due| {
                    let part: Args =
                        (0..args.len()).filter(|&index| place(index) == due).map(|index| args[index]).collect();
                    (!part.is_empty()).then(|| self.terms.make(op, &part))
                }));
            }
        }
        splits
    }

    /// Tries every subterm of the subject, and every part of one, for every variable.
    fn brute_force(&mut self, pattern: TermId, subject: TermId, extend: bool) -> BTreeSet<Solution> {
        let mut candidates = BTreeSet::from([self.constants[3]]);
        for term in self.terms.subterms(&[subject]) {
            candidates.insert(term);
            if self.terms.head(term).axioms.assoc {
                candidates.extend(self.splits(self.terms.op(term), term).iter().filter_map(|split| split[1]));
            }
        }
        let used = self.terms.subterms(&[pattern]);
        let mut substitutions = vec![Vec::new()];
        for &variable in &self.variables {
            let fits =
                |term: &&TermId| self.terms.signature.is_subsort(self.terms.sort(**term), self.terms.sort(variable));
            let values: Vec<Option<TermId>> = if used.contains(&variable) {
                candidates.iter().filter(fits).map(|&term| Some(term)).collect()
            } else {
                vec![None]
            };
            let longer =
                |known: &Vec<_>| values.iter().map(|&value| [known.clone(), vec![value]].concat()).collect::<Vec<_>>();
            substitutions = substitutions.iter().flat_map(longer).collect();
        }
        let is_identity = self.terms.head(pattern).axioms.identity == Some(subject);
        let splits = if extend && !is_identity {
            self.splits(self.terms.op(pattern), subject)
        } else {
            vec![[None, Some(subject), None]]
        };
        let mut solutions = BTreeSet::new();
        for substitution in substitutions {
            let instance = self.terms.replace(pattern, |terms, term| substitution[terms.as_variable(term)?]);
            let matching = splits.iter().filter(|split| split[1] == Some(instance));
            solutions.extend(matching.map(|split| (substitution.clone(), split[0], split[2])));
        }
        solutions
    }

    fn matched(&mut self, pattern: TermId, subject: TermId, extend: bool) -> BTreeSet<Solution> {
        let mut matches = match extend {
            true => Matches::with_extension(&self.terms, pattern, subject),
            false => Matches::new(&self.terms, &[(pattern, subject)]),
        };
        let mut solutions = BTreeSet::new();
        while let Some(Match { mut bindings, before, after }) =
            matches.next(&mut self.terms, &Budget::default()).unwrap()
        {
            bindings.resize(self.variables.len(), None);
            solutions.insert((bindings, before, after));
        }
        solutions
    }
}

#[test]
fn matching_finds_exactly_what_brute_force_finds() {
    let (mut rng, mut algebra, mut solved) = (Rng::with_seed(3), Algebra::new(), 0);
    let pattern_leaves = [&algebra.constants[..2], &algebra.variables, &algebra.variables].concat();
    // A variable of the subject is a constant, even if the pattern has it too.
    let subject_leaves = [&algebra.constants[..], &algebra.variables[1..2]].concat();
    for _ in 0..4000 {
        let ops = [(); 2].map(|()| algebra.binary[rng.usize(..8)]);
        let sizes = (rng.usize(2..5), rng.usize(1..6));
        let pattern = algebra.random(&mut rng, ops, &pattern_leaves, sizes.0);
        let subject = if rng.bool() {
            algebra.random(&mut rng, ops, &subject_leaves, sizes.1)
        } else {
            let values = [rng.usize(1..3), 1, 1].map(|size| algebra.random(&mut rng, ops, &subject_leaves, size));
            algebra.terms.substitute(pattern, &values)
        };
        let extend = algebra.terms.head(pattern).axioms.assoc && rng.bool();
        let expected = algebra.brute_force(pattern, subject, extend);
        let found = algebra.matched(pattern, subject, extend);
        let show = |term| crate::syntax::show(&algebra.terms, term);
        assert_eq!(found, expected, "{} on {}, extension: {extend}", show(pattern), show(subject));
        solved += usize::from(!expected.is_empty());
    }
    assert!(solved > 1000, "only {solved} problems had a match");
}
