//! The circuits and the equations, against the evaluation of every case on narrow words.

use std::path::Path;
use std::sync::Arc;

use crate::kernel::Budget;
use crate::oracle::Registry;
use crate::solve::{Config, Outcome, Session};
use crate::term::{BitOp, SortId, TermId, Terms};
use crate::theory::{Argument, Body, Combination, Loader};

struct Words {
    loader: Loader,
    config: Config,
    sort: SortId,
    variables: [TermId; 3],
    literals: Vec<TermId>,
}

impl Words {
    fn new(width: u32) -> Words {
        let mut loader = Loader::default();
        let theory = loader.standard_theory("BitVec", &[Argument::Number(width)]).unwrap();
        let sort = loader.sort_in(theory, "BitVec").unwrap();
        let terms = &mut loader.module.terms;
        let variables = ["x", "y", "z"].map(|name| terms.fresh_constant(name, sort));
        let literals = (0..1 << width).map(|value| terms.bits_literal(&value.into(), sort)).collect();
        let combination = Arc::new(Combination::load("default", Path::new("")).unwrap());
        let config = Config {
            combination,
            oracles: Arc::new(Registry::default()),
            trace: false,
            timing: false,
            proof: false,
            why_not: None,
        };
        Words { loader, config, sort, variables, literals }
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.loader.module.terms
    }

    fn is_satisfiable(&mut self, formula: TermId) -> bool {
        let mut session = Session::new(self.config.clone());
        session.assert(formula);
        match session.check(&mut self.loader.module, &[], &Budget::default()).outcome {
            Outcome::Unknown(reason) => panic!("{reason}"),
            outcome => matches!(outcome, Outcome::Sat(_)),
        }
    }

    /// The term as a choice between its values, by cases on the variables from this one on.
    fn table(&mut self, term: TermId, from: usize) -> TermId {
        let Some(&variable) = self.variables.get(from).filter(|_| !self.loader.module.terms.is_value(term)) else {
            return term;
        };
        let cases = self.literals.clone().into_iter().map(|literal| {
            let case = self.terms().replace(term, |_, part| (part == variable).then_some(literal));
            (self.terms().equal(variable, literal), self.table(case, from + 1))
        });
        let cases: Vec<(TermId, TermId)> = cases.collect();
        cases[1..].iter().fold(cases[0].1, |rest, &(condition, value)| self.terms().ite(condition, value, rest))
    }

    fn assert_circuit_is_right(&mut self, term: TermId) {
        let table = self.table(term, 0);
        let differs = self.terms().distinct(&[term, table]);
        assert!(!self.is_satisfiable(differs), "{}", crate::syntax::show(self.terms(), term));
    }

    fn random_term(&mut self, depth: usize, ops: &[BitOp], random: &mut fastrand::Rng) -> TermId {
        if depth == 0 || random.u8(..6) == 0 {
            return *random
                .choice(if random.clone().u8(..3) == 0 { &self.literals[..] } else { &self.variables })
                .unwrap();
        }
        let meaning = *random.choice(ops).unwrap();
        let parts = [(); 2].map(|()| self.random_term(depth - 1, ops, random));
        let result = self.terms().bits(meaning, &parts[..meaning.arity()]).unwrap();
        match self.terms().sort(result) {
            sort if sort == self.sort => result,
            SortId::BOOL => self.terms().ite(result, parts[1], parts[0]),
            _ => parts[0],
        }
    }
}

const WIRING: [BitOp; 6] = [
    BitOp::Extract { high: 0, low: 0 },
    BitOp::ZeroExtend { extra: 2 },
    BitOp::SignExtend { extra: 2 },
    BitOp::Repeat { times: 2 },
    BitOp::RotateLeft { places: 5 },
    BitOp::RotateRight { places: 4 },
];

#[test]
fn each_operator_agrees_with_its_table() {
    for mut words in (1..=4).map(Words::new) {
        let variables = words.variables;
        for &meaning in BitOp::PLAIN.iter().chain(&WIRING) {
            let term = words.terms().bits(meaning, &variables[..meaning.arity()]).unwrap();
            words.assert_circuit_is_right(term);
        }
    }
}

#[test]
fn products_and_quotients_by_each_constant_agree_with_their_tables() {
    let mut words = Words::new(5);
    for (literal, x) in words.literals.clone().into_iter().zip(std::iter::repeat(words.variables[0])) {
        for meaning in [BitOp::Mul, BitOp::Udiv, BitOp::Urem] {
            let term = words.terms().bits(meaning, &[x, literal]).unwrap();
            words.assert_circuit_is_right(term);
        }
    }
}

#[test]
fn each_equation_holds_in_every_case() {
    for mut words in (1..=3).map(Words::new) {
        let (theories, variables) = (words.loader.module.theories.clone(), words.variables);
        for rule in theories.rule_ids().map(|id| theories.rule(id)) {
            let Body::Equation { left, right, .. } = rule.body else { continue };
            let claim = words.terms().equal(left, right);
            let claim = words.terms().substitute(claim, &variables);
            assert_eq!(words.table(claim, 0), TermId::TRUE, "{}", rule.name);
        }
    }
}

#[test]
fn random_equations_agree_with_their_tables() {
    let ring = [BitOp::Add, BitOp::Sub, BitOp::Mul, BitOp::Neg, BitOp::Not, BitOp::Shl];
    let mut random = fastrand::Rng::with_seed(4);
    for round in 0..120 {
        let mut words = Words::new(2 + round % 2);
        let ops = if round % 4 < 2 { &ring } else { BitOp::PLAIN };
        let [a, b, c] = [(); 3].map(|()| words.random_term(3, ops, &mut random));
        let x = words.variables[0];
        let (equation, definition) = (words.terms().equal(a, b), words.terms().equal(x, c));
        words.assert_circuit_is_right(equation);
        let both = words.terms().and(&[equation, definition]);
        assert_eq!(words.is_satisfiable(both), words.table(both, 0) != TermId::FALSE);
    }
}

#[test]
fn counters_agree_with_their_tables() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..40 {
        let mut words = Words::new(4);
        let (x, mut counters) = (words.variables[0], words.literals[..4].to_vec());
        for _ in 0..6 {
            let [a, b, c] = [(); 3].map(|()| *random.choice(&counters).unwrap());
            let bound = *random.choice(&words.literals).unwrap();
            let condition = words.terms().bits(BitOp::Ult, &[x, bound]).unwrap();
            let sum = words.terms().bits(BitOp::Add, &[a, b]).unwrap();
            counters.push(words.terms().ite(condition, sum, c));
        }
        words.assert_circuit_is_right(counters[counters.len() - 1]);
    }
}
