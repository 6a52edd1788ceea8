//! The search against truth tables, with clauses that arrive in the middle of it.

use super::{Explain, Lit, Sat, Var};

const VARIABLES: usize = 10;

struct NoTheory;

impl Explain for NoTheory {
    fn explain(&mut self, _: Lit, _: &dyn Fn(Lit) -> bool, _: &mut Vec<Lit>) {}
}

/// Adds one clause before each decision, and the rest when all variables have values.
fn solve(clauses: &[Vec<Lit>]) -> Option<Vec<Option<bool>>> {
    let mut sat = Sat::default();
    sat.grow(VARIABLES + 1);
    (1..=VARIABLES).for_each(|var| sat.need(Var::new(var)));
    let mut waiting = clauses.iter();
    loop {
        let next = waiting.next();
        let added = next.map_or(Ok(()), |clause| sat.add_clause(&mut clause.clone()));
        if let Err(conflict) = added.and_then(|()| sat.propagate()) {
            let learnt = sat.analyze(&conflict, &mut NoTheory)?;
            sat.backtrack(learnt.back_to);
            sat.learn(&learnt);
        } else if let Some(lit) = sat.next_decision() {
            sat.decide(lit);
        } else if next.is_none() {
            return Some(sat.assignment().to_vec());
        }
    }
}

#[test]
fn agrees_with_truth_tables() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut satisfiable = 0;
    for _ in 0..2000 {
        let mut clause = |_| {
            let size = if random.u8(..20) == 0 { 1 } else { random.usize(2..=4) };
            (0..size).map(|_| Lit::new(Var::new(random.usize(1..=VARIABLES)), random.bool())).collect()
        };
        let clauses: Vec<Vec<Lit>> = (0..28).map(&mut clause).collect();
        let holds_in = |row: usize, lit: &Lit| (row >> (lit.var().index() - 1) & 1 == 1) == lit.is_positive();
        let expected =
            (0..1 << VARIABLES).any(|row| clauses.iter().all(|clause| clause.iter().any(|lit| holds_in(row, lit))));
        let found = solve(&clauses);
        assert_eq!(found.is_some(), expected, "{clauses:?}");
        if let Some(values) = found {
            satisfiable += 1;
            assert!(
                clauses.iter().all(|clause| clause.iter().any(|lit| values[lit.index()] == Some(true))),
                "{clauses:?}"
            );
        }
    }
    assert!((200..1800).contains(&satisfiable), "{satisfiable} of the problems are satisfiable");
}
