//! The ways to equate two argument lists of an `assoc comm` operator (Stickel's method).
//!
//! Each distinct argument is an unknown of a linear equation. A minimal solution of it is a *share*:
//! a fresh variable, and how often each argument holds it. A unifier is a choice of shares.

use super::diophantine::{Solution, minimal_solutions};
use super::goal::{Fresh, Goal, may_be_identity};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, OpId, SortId, TermId, Terms};

/// A distinct argument of one side.
struct Column {
    term: TermId,
    /// How often it occurs; negative on the right.
    coefficient: i64,
    /// It cannot be the identity, so it needs a share.
    required: bool,
    /// It cannot be an application of the operator, so it has room for one share.
    single: bool,
    ground: bool,
}

impl Column {
    fn new(op: OpId, run: &[TermId], sign: i64, singles: &[TermId], terms: &Terms) -> Column {
        let (term, declared) = (run[0], terms.signature.op(op));
        let ground = terms.variables(&[term]).is_empty();
        let single = match terms.as_variable(term) {
            Some(_) if singles.contains(&term) => true,
            Some(_) => !declared.ranks.iter().any(|rank| terms.signature.is_subsort(rank.result, terms.sort(term))),
            None => ground || terms.head(term).axioms.identity.is_none(),
        };
        let required = !declared.axioms.identity.is_some_and(|identity| may_be_identity(term, identity, terms));
        Column { term, coefficient: sign * run.len() as i64, required, single, ground }
    }

    /// Whether two single columns plainly cannot hold the same share.
    fn clashes(&self, other: &Column, terms: &Terms) -> bool {
        let (a, b) = (terms.op(self.term), terms.op(other.term));
        self.term == other.term || (self.ground && other.ground) || (a != b && ![a, b].contains(&OpId::VARIABLE))
    }
}

/// Argument lists in which no share may occur `limit` times, since the rules would rewrite the result.
#[derive(Default)]
pub struct Repeats {
    pub lists: Vec<Args>,
    pub limit: usize,
}

/// The choices of shares that give each argument what it needs, found one at a time.
pub struct Selections {
    op: OpId,
    carrier: SortId,
    columns: Vec<Column>,
    /// With an identity, a share that only flexible arguments hold may be empty, so it is always taken.
    always: Vec<Solution>,
    optional: Vec<Solution>,
    /// By column, the last optional share that it holds.
    last_chance: Vec<Option<usize>>,
    /// By column, how many of the shares taken it holds.
    held: Vec<usize>,
    /// The decisions on the optional shares so far.
    taken: Vec<bool>,
    must_retreat: bool,
}

impl Selections {
    /// The sides are sorted and have no common argument. Fresh variables are of sort `carrier`.
    pub fn new(
        (op, carrier): (OpId, SortId),
        sides: [&[TermId]; 2],
        repeats: &Repeats,
        singles: &[TermId],
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Selections, Unknown> {
        let runs =
            sides.iter().zip([1, -1]).flat_map(|(side, sign)| side.chunk_by(|a, b| a == b).map(move |run| (run, sign)));
        let columns: Vec<Column> = runs.map(|(run, sign)| Column::new(op, run, sign, singles, terms)).collect();
        let coefficients: Vec<i64> = columns.iter().map(|column| column.coefficient).collect();
        let shares = minimal_solutions(&coefficients, |share| is_allowed(share, &columns, repeats, terms), budget)?;
        let has_identity = terms.signature.op(op).axioms.identity.is_some();
        let (always, optional): (Vec<Solution>, Vec<Solution>) =
            shares.into_iter().partition(|share| has_identity && share.iter().all(|&column| !columns[column].single));
        let (mut held, mut last_chance) = (vec![0; columns.len()], vec![None; columns.len()]);
        always.iter().flatten().for_each(|&column| held[column] += 1);
        for (index, share) in optional.iter().enumerate() {
            share.iter().for_each(|&column| last_chance[column] = Some(index));
        }
        let starves = |i: usize| columns[i].required && held[i] == 0 && last_chance[i].is_none();
        let must_retreat = (0..columns.len()).any(starves) || overflows(&columns, 1) || overflows(&columns, -1);
        Ok(Selections { op, carrier, columns, always, optional, last_chance, held, taken: Vec::new(), must_retreat })
    }

    /// The equations of the next choice.
    pub fn next(
        &mut self,
        fresh: &mut Fresh,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Vec<Goal>>, Unknown> {
        loop {
            budget.tick()?;
            if self.must_retreat {
                let Some(was_taken) = self.taken.pop() else { return Ok(None) };
                if was_taken {
                    self.optional[self.taken.len()].iter().for_each(|&column| self.held[column] -= 1);
                } else {
                    self.must_retreat = !self.take();
                }
            } else if self.taken.len() == self.optional.len() {
                self.must_retreat = true;
                return Ok(Some(self.goals(fresh, terms)));
            } else {
                self.must_retreat = !self.leave() && !self.take();
            }
        }
    }

    /// Leaves out the next share, unless an argument cannot do without it.
    fn leave(&mut self) -> bool {
        let index = self.taken.len();
        let needs = |&i: &usize| self.columns[i].required && self.held[i] == 0 && self.last_chance[i] == Some(index);
        let possible = !self.optional[index].iter().any(needs);
        self.taken.extend(possible.then_some(false));
        possible
    }

    /// Takes the next share, unless an argument has no room for it.
    fn take(&mut self) -> bool {
        let share = &self.optional[self.taken.len()];
        if share.iter().any(|&column| self.columns[column].single && self.held[column] > 0) {
            return false;
        }
        share.iter().for_each(|&column| self.held[column] += 1);
        self.taken.push(true);
        true
    }

    fn goals(&self, fresh: &mut Fresh, terms: &mut Terms) -> Vec<Goal> {
        let mut parts = vec![Args::new(); self.columns.len()];
        let chosen = self.optional.iter().zip(&self.taken).filter(|(_, taken)| **taken).map(|(share, _)| share);
        for share in self.always.iter().chain(chosen) {
            let single = share.iter().map(|&column| &self.columns[column]).find(|column| column.single);
            let value = single.map_or_else(|| fresh.variable(self.carrier, terms), |column| column.term);
            share.iter().for_each(|&column| parts[column].push(value));
        }
        let equate = |(column, parts): (&Column, Args)| Goal::Equal(column.term, terms.make(self.op, &parts));
        self.columns.iter().zip(parts).map(equate).collect()
    }
}

fn is_allowed(share: &[usize], columns: &[Column], repeats: &Repeats, terms: &Terms) -> bool {
    let holders = || share.iter().map(|&column| &columns[column]);
    let singles = || holders().filter(|column| column.single);
    let occurrences =
        |list: &Args| -> usize { holders().map(|column| list.iter().filter(|&&arg| arg == column.term).count()).sum() };
    singles().enumerate().all(|(index, a)| singles().skip(index + 1).all(|b| !a.clashes(b, terms)))
        && repeats.lists.iter().all(|list| occurrences(list) < repeats.limit)
}

/// Whether the side with this sign needs more arguments than the other can ever have.
fn overflows(columns: &[Column], sign: i64) -> bool {
    let side = |sign: i64| columns.iter().filter(move |column| column.coefficient.signum() == sign);
    let needed: i64 = side(sign).filter(|column| column.required).map(|column| column.coefficient.abs()).sum();
    side(-sign).all(|column| column.single) && side(-sign).map(|column| column.coefficient.abs()).sum::<i64>() < needed
}
