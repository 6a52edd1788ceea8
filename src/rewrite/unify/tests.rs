//! Unification against brute force, on a signature with every mix of axioms.

use super::{Fresh, Unifiers};
use crate::kernel::Budget;
use crate::term::{Axioms, Op, OpId, Rank, Sort, SortId, TermId, Terms};

struct World {
    terms: Terms,
    unary: OpId,
    /// `comm`; `assoc comm`; `assoc comm id`; `comm id`; `id`; `assoc`; `assoc id`.
    binary: Vec<OpId>,
    /// The identity, and two of the lowest sort.
    constants: Vec<TermId>,
    /// Two of the top sort, one that excludes the identity, and one of the lowest sort.
    variables: Vec<TermId>,
}

impl World {
    fn new() -> World {
        let mut terms = Terms::new();
        let [atom, some, any] = ["Atom", "Some", "Any"].map(|name| terms.signature.add_sort(Sort::free(name)));
        terms.signature.add_subsort(atom, some);
        terms.signature.add_subsort(some, any);
        let constants = [any, atom, atom].map(|sort| terms.fresh_constant("c", sort)).to_vec();
        let rank = |a: SortId, b: SortId, result: SortId| Rank { args: vec![a, b], result };
        let ranks = vec![rank(any, any, any), rank(some, any, some), rank(any, some, some)];
        let binary = ["c", "ac", "acu", "cu", "u", "a", "au"].map(|name| {
            let identity = name.contains('u').then_some(constants[0]);
            let axioms = Axioms { assoc: name.contains('a'), comm: name.contains('c'), identity };
            terms.signature.add_op(Op { ranks: ranks.clone(), axioms, ..Op::free(name, Vec::new(), any) })
        });
        let unary = terms.signature.add_op(Op::free("g", vec![any], atom));
        let variables = [any, any, some, atom].iter().enumerate().map(|(i, &sort)| terms.variable(i, sort)).collect();
        World { terms, unary, binary: binary.to_vec(), constants, variables }
    }

    fn random(&mut self, ops: &[OpId], depth: usize, rng: &mut fastrand::Rng) -> TermId {
        match if depth == 0 { rng.usize(..4) } else { rng.usize(2..12) } {
            0..=2 => self.variables[rng.usize(..4)],
            3 => self.constants[rng.usize(..3)],
            4 => {
                let arg = self.random(ops, depth - 1, rng);
                self.terms.make(self.unary, &[arg])
            }
            _ => {
                let args = [self.random(ops, depth - 1, rng), self.random(ops, depth - 1, rng)];
                self.terms.make(ops[rng.usize(..ops.len())], &args)
            }
        }
    }

    /// The values of the variables under each unifier, unless the search was cut short.
    fn unifiers(&mut self, pairs: &[(TermId, TermId)], at_most: usize) -> Option<Vec<Vec<TermId>>> {
        let mut unifiers = Unifiers::new(pairs, Fresh(1000));
        let mut found = Vec::new();
        while found.len() < at_most && unifiers.advance(&mut self.terms, &Budget::default()).ok()? {
            found.push(self.variables.iter().map(|&variable| unifiers.apply(variable, &mut self.terms)).collect());
        }
        Some(found)
    }

    fn solves(&mut self, (a, b): (TermId, TermId), values: &[TermId]) -> bool {
        let terms = &mut self.terms;
        let fits = |(&value, &variable)| terms.signature.is_subsort(terms.sort(value), terms.sort(variable));
        values.iter().zip(&self.variables).all(fits) && terms.substitute(a, values) == terms.substitute(b, values)
    }

    fn is_instance(&mut self, ground: &[TermId], general: &[TermId]) -> bool {
        let pairs: Vec<(TermId, TermId)> = general.iter().copied().zip(ground.iter().copied()).collect();
        let mut matches = crate::rewrite::Matches::new(&self.terms, &pairs);
        matches.next(&mut self.terms, &Budget::default()).unwrap().is_some()
    }

    fn small_values(&mut self, ops: &[OpId]) -> Vec<TermId> {
        let [a, b] = [self.constants[1], self.constants[2]];
        let mut values = self.constants.clone();
        values.push(self.terms.make(self.unary, &[a]));
        values.extend(
            [(ops[0], [a, a]), (ops[0], [a, b]), (ops[1], [b, a])].map(|(op, args)| self.terms.make(op, &args)),
        );
        values
    }
}

#[test]
fn every_unifier_unifies_and_none_is_missing() {
    let (mut world, mut rng) = (World::new(), fastrand::Rng::with_seed(5));
    let mut covered = 0;
    for round in 0..280 {
        let main = world.binary[round % 7];
        let ops = [main, world.binary[rng.usize(..7)], main];
        let pair = (world.random(&ops, 2, &mut rng), world.random(&ops, 2, &mut rng));
        let Some(unifiers) = world.unifiers(&[pair], 60).filter(|found| found.len() < 60) else { continue };
        assert!(unifiers.iter().all(|values| world.solves(pair, values)), "round {round}");
        let values = world.small_values(&ops);
        for _ in 0..60 {
            let ground: Vec<TermId> = (0..4).map(|_| values[rng.usize(..values.len())]).collect();
            if world.solves(pair, &ground) {
                assert!(unifiers.iter().any(|general| world.is_instance(&ground, general)), "round {round}");
                covered += 1;
            }
        }
    }
    assert!(covered > 100, "only {covered} ground unifiers were tried");
}

#[test]
fn sums_of_variables_have_the_known_numbers_of_unifiers() {
    let mut world = World::new();
    let sort = world.terms.sort(world.variables[0]);
    let variables: Vec<TermId> = (10..16).map(|index| world.terms.variable(index, sort)).collect();
    for (op, left, right, expected) in [(1, 2, 2, 7), (1, 2, 3, 25), (1, 3, 3, 265), (2, 3, 3, 1)] {
        let [a, b] =
            [&variables[..left], &variables[3..3 + right]].map(|args| world.terms.make(world.binary[op], args));
        assert_eq!(world.unifiers(&[(a, b)], usize::MAX).unwrap().len(), expected);
    }
}

#[test]
fn the_first_of_very_many_unifiers_comes_at_once() {
    let mut world = World::new();
    let sort = world.terms.sort(world.variables[0]);
    let variables: Vec<TermId> = (10..50).map(|index| world.terms.variable(index, sort)).collect();
    let [a, b] = [&variables[..20], &variables[20..]].map(|args| world.terms.make(world.binary[1], args));
    assert_eq!(world.unifiers(&[(a, b)], 3).unwrap().len(), 3);
}

#[test]
fn infinitely_many_unifiers_modulo_assoc_end_at_a_limit() {
    let mut world = World::new();
    let (x, a) = (world.variables[0], world.constants[1]);
    let [left, right] = [[x, a], [a, x]].map(|args| world.terms.make(world.binary[5], &args));
    assert_eq!(world.unifiers(&[(left, right)], 3).unwrap().len(), 3);
    assert_eq!(world.unifiers(&[(left, right)], usize::MAX), None);
}
