//! Completion of random equations, against their two-element models and their own steps.

use super::*;
use crate::rewrite::Fresh;
use crate::term::{Axioms, Op, Sort};

struct World {
    terms: Terms,
    /// A unary and a binary operator.
    ops: [OpId; 2],
    /// Two constants, then three variables.
    leaves: Vec<TermId>,
    rng: fastrand::Rng,
}

impl World {
    fn new(seed: u64) -> World {
        let mut terms = Terms::new();
        let sort = terms.signature.add_sort(Sort::free("S"));
        let axioms = Axioms { assoc: seed % 4 == 3, comm: seed % 4 >= 2, identity: None };
        let ops = [Op::free("g", vec![sort], sort), Op { axioms, ..Op::free("f", vec![sort, sort], sort) }];
        let ops = ops.map(|op| terms.signature.add_op(op));
        let leaves =
            (0..5).map(|i| if i < 2 { terms.fresh_constant("c", sort) } else { terms.variable(i - 2, sort) }).collect();
        World { terms, ops, leaves, rng: fastrand::Rng::with_seed(seed) }
    }

    fn random(&mut self, depth: usize, leaves: &[TermId]) -> TermId {
        let arity = if depth == 0 { 0 } else { self.rng.usize(..4).min(2) };
        let args: Vec<TermId> = (0..arity).map(|_| self.random(depth - 1, leaves)).collect();
        if arity == 0 { leaves[self.rng.usize(..leaves.len())] } else { self.terms.make(self.ops[arity - 1], &args) }
    }

    fn equation(&mut self) -> (TermId, TermId) {
        let args = [(); 2].map(|()| self.random(1, &self.leaves.clone()));
        let left = self.terms.make(self.ops[1], &args);
        let leaves = [&self.leaves[..2], &self.terms.variables(&[left])].concat();
        (left, self.random(1, &leaves))
    }

    /// The bits of `model` are the tables of `f` and `g` and the constants; those of `values` are the variables.
    fn value(&self, term: TermId, model: usize, values: usize) -> usize {
        let args = self.terms.args(term).iter().map(|&arg| self.value(arg, model, values));
        match self.terms.as_variable(term) {
            Some(index) => values >> index & 1,
            None if self.terms.op(term) == self.ops[1] => args.reduce(|a, b| model >> (2 * a + b) & 1).unwrap(),
            None if self.terms.op(term) == self.ops[0] => model >> (4 + args.sum::<usize>()) & 1,
            None => model >> (6 + usize::from(term == self.leaves[0])) & 1,
        }
    }

    fn holds(&self, sides: [TermId; 2], model: usize) -> bool {
        let Fresh(count) = Fresh::beyond(&sides, &self.terms);
        (0..1 << count).all(|values| self.value(sides[0], model, values) == self.value(sides[1], model, values))
    }

    fn respects_axioms(&self, model: usize) -> bool {
        let (axioms, f) = (self.terms.signature.op(self.ops[1]).axioms, |a: usize, b: usize| model >> (2 * a + b) & 1);
        let associates =
            |bits: usize| f(f(bits & 1, bits >> 1 & 1), bits >> 2) == f(bits & 1, f(bits >> 1 & 1, bits >> 2));
        (!axioms.comm || f(0, 1) == f(1, 0)) && (!axioms.assoc || (0..8).all(associates))
    }

    /// The sides of a ground instance of the equation, in a random context.
    fn step(&mut self, (left, right): (TermId, TermId)) -> [TermId; 2] {
        let constants = self.leaves[..2].to_vec();
        let values = [(); 3].map(|()| self.random(2, &constants));
        let context = self.random(2, &[constants[0], constants[1], self.leaves[2]]);
        [left, right].map(|side| {
            let instance = self.terms.substitute(side, &values);
            self.terms.substitute(context, &[instance])
        })
    }
}

#[test]
fn derived_equations_hold_and_equal_terms_have_one_normal_form() {
    let (budget, mut saturated) = (Budget::default(), 0);
    for seed in 0..100 {
        let mut world = World::new(seed);
        let equations = [world.equation(), world.equation()];
        let mut completion =
            Completion::new(PathOrder::customary(&equations, &world.terms), &equations, &mut world.terms);
        if completion.run(400, &mut world.terms, &budget).is_err() {
            continue;
        }
        let is_model = |&model: &usize| {
            world.respects_axioms(model) && equations.iter().all(|&sides| world.holds(sides.into(), model))
        };
        for model in (0..256).filter(is_model) {
            assert!(completion.equations().all(|equation| world.holds(equation.sides, model)), "seed {seed}");
        }
        if completion.is_saturated() && completion.equations().all(|equation| equation.is_regular(&world.terms)) {
            saturated += 1;
            for round in 0..16 {
                let sides = world.step(equations[round % 2]);
                let [a, b] = completion.simplify(sides, &mut FixedBitSet::new(), &mut world.terms, &budget).unwrap();
                assert_eq!(a, b, "seed {seed}");
            }
        }
    }
    assert!(saturated > 30, "only {saturated} completions ended");
}

#[test]
fn the_path_ordering_is_total_on_ground_terms_and_kept_by_instances_and_contexts() {
    let budget = Budget::default();
    for seed in 0..16 {
        let mut world = World::new(seed);
        let precedence = if seed < 8 { world.ops.to_vec() } else { vec![world.ops[1], world.ops[0]] };
        let order = PathOrder { precedence, ..PathOrder::default() };
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| world.random(3, &world.leaves.clone()));
            let [c, d] = world.step((a, b));
            let mut greater = |a, b| order.greater(a, b, &mut world.terms, &budget).unwrap();
            assert!(c == d || greater(c, d) != greater(d, c), "seed {seed}");
            assert!(c == d || !greater(a, b) || greater(c, d), "seed {seed}");
        }
    }
}
