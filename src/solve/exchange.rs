//! What passes between search and the oracles: each hears of its own terms and atoms, and of no others.

use std::time::Instant;

use super::OracleStats;
use super::egraph::{NodeId, OracleSet, oracles_in};
use super::log::Ground;
use super::solver::{Solver, Stop};
use crate::kernel::{Attachment, Host, Lit, Oracle, Unknown, Var, roomy};
use crate::term::{OpId, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::Theories;

/// One oracle of a search.
pub struct Seat {
    pub oracle: Box<dyn Oracle>,
    pub convex: bool,
    decides_equations: bool,
    /// The nodes that it sees.
    pub nodes: Vec<NodeId>,
    /// Levels are opened for it only when it is called, as most decisions are none of its business.
    level: usize,
    pub stats: OracleStats,
}

/// The oracles of a search.
pub struct Oracles {
    pub seats: Vec<Seat>,
    /// By theory.
    seat_of: Vec<Option<usize>>,
    level: usize,
    /// Those that have been told something since they last propagated.
    told: OracleSet,
    /// Atoms that an oracle met after they had a value, with the level on which it was told so.
    late: Vec<(usize, Var, usize)>,
    untold: Vec<(usize, Var)>,
    /// The one whose conflict is being resolved.
    pub blamed: Option<usize>,
}

impl Oracles {
    pub fn new(attachments: Vec<Attachment>, theories: &Theories) -> Result<Oracles, Unknown> {
        if attachments.len() > OracleSet::BITS as usize {
            return Err(Unknown::Limit(format!("more than {} oracles are in play", OracleSet::BITS)));
        }
        let mut seat_of = vec![None; theories.theory_ids().len()];
        let seat = |(index, attachment): (usize, Attachment)| {
            attachment.theories.iter().for_each(|theory| seat_of[theory.index()] = Some(index));
            let served = attachment.theories.iter().map(|&theory| theories.theory(theory));
            let names = served.clone().map(|theory| theory.name.clone());
            let name = names.reduce(|all, name| format!("{all}+{name}").into()).unwrap_or_default();
            let convex = served.clone().all(|theory| theory.oracle.as_ref().is_some_and(|oracle| oracle.convex));
            let Attachment { oracle, decides_equations, .. } = attachment;
            Seat {
                oracle,
                convex,
                decides_equations,
                nodes: roomy(),
                level: 0,
                stats: OracleStats { name, ..OracleStats::default() },
            }
        };
        let seats = attachments.into_iter().enumerate().map(seat).collect();
        Ok(Oracles { seats, seat_of, level: 0, told: 0, late: Vec::new(), untold: Vec::new(), blamed: None })
    }

    pub fn count(&self) -> usize {
        self.seats.len()
    }

    pub fn of_theory(&self, theory: Option<TheoryId>) -> Option<usize> {
        self.seat_of.get(theory?.index()).copied().flatten()
    }

    pub fn of_sort(&self, terms: &Terms, sort: SortId) -> Option<usize> {
        self.of_theory(terms.signature.sort(sort).theory)
    }

    pub fn of_head(&self, terms: &Terms, term: TermId) -> Option<usize> {
        self.of_theory(terms.head(term).theory)
    }

    pub fn decides_equations_of(&self, theory: TheoryId) -> bool {
        self.of_theory(Some(theory)).is_some_and(|seat| self.seats[seat].decides_equations)
    }

    pub fn phase(&self, oracle: usize, lit: Lit) -> Option<bool> {
        self.seats[oracle].oracle.phase(lit)
    }

    pub fn push(&mut self) {
        self.level += 1;
    }

    pub fn backtrack(&mut self, level: usize) {
        self.level = level;
        for seat in self.seats.iter_mut().filter(|seat| seat.level > level) {
            seat.oracle.pop(seat.level - level);
            seat.level = level;
        }
        while let Some((oracle, var, _)) = self.late.pop_if(|late| late.2 > level) {
            self.untold.push((oracle, var));
        }
    }
}

/// Whether the values of a sort are numerals, which an oracle gives.
pub fn has_numerals(terms: &Terms, sort: SortId) -> bool {
    matches!(terms.signature.sort(sort).kind, SortKind::Int | SortKind::Real | SortKind::Bits(_))
}

impl Solver {
    #[inline]
    pub fn ask<T>(&mut self, oracle: usize, call: impl FnOnce(&mut dyn Oracle, &mut Host<'_>) -> T) -> T {
        let sent = self.outbox.lemmas.len();
        let seat = &mut self.oracles.seats[oracle];
        let started = self.config.timing.then(Instant::now);
        if seat.level < self.oracles.level {
            (seat.level..self.oracles.level).for_each(|_| seat.oracle.push());
            seat.level = self.oracles.level;
        }
        let (terms, atoms, outbox) = (&mut self.terms, &mut self.atoms, &mut self.outbox);
        let answer = call(
            &mut *seat.oracle,
            &mut Host { terms, atoms, assignment: self.sat.assignment(), outbox, budget: &self.budget },
        );
        if let Some(started) = started {
            seat.stats.time += started.elapsed();
        }
        self.log_lemmas(oracle, sent);
        answer
    }

    /// Logs the lemmas of the outbox from this position on.
    #[inline]
    pub fn log_lemmas(&mut self, oracle: usize, from: usize) {
        if self.is_logging() {
            self.log_claims(oracle);
            (from..self.outbox.lemmas.len())
                .for_each(|index| self.log_clause(Ground::Oracle(oracle), self.outbox.lemmas[index].clone()));
        }
    }

    /// The conflict that this oracle found.
    pub fn blame(&mut self, oracle: usize, conflict: Vec<Lit>) -> Stop {
        self.oracles.seats[oracle].stats.conflicts += 1;
        self.oracles.blamed = Some(oracle);
        self.log_implication(Ground::Oracle(oracle), &conflict, Lit::FALSE);
        Stop::against(conflict)
    }

    fn show(&mut self, oracle: usize, node: NodeId) {
        if self.graph.seen_by(node) & 1 << oracle != 0 {
            return;
        }
        self.graph.see(node, oracle);
        self.oracles.seats[oracle].nodes.push(node);
        let term = self.graph.term(node);
        self.ask(oracle, |oracle, host| oracle.add_term(term, host));
        if self.is_passive(term) && self.oracles.of_sort(&self.terms, self.terms.sort(term)) == Some(oracle) {
            self.release(node);
        }
        if self.terms.sort(term) == SortId::BOOL {
            self.show(oracle, NodeId::TRUE);
            self.show(oracle, NodeId::FALSE);
        }
    }

    /// Shows a new term to the oracles of its sort and of its operator.
    pub fn show_term(&mut self, node: NodeId) {
        let term = self.graph.term(node);
        let mut owners =
            [self.oracles.of_sort(&self.terms, self.terms.sort(term)), self.oracles.of_head(&self.terms, term)];
        if self.is_passive(term) && owners[1].is_none() {
            self.withhold(node);
            owners[0] = None;
        }
        owners.into_iter().flatten().for_each(|oracle| self.show(oracle, node));
    }

    /// Shows the arguments of a new term or atom to the oracle of its operator, and notes those that are foreign there.
    pub fn show_arguments(&mut self, term: TermId) {
        let args = self.terms.copy_args(term);
        match (self.terms.op(term), &args[..]) {
            (OpId::ITE, _) => {}
            (OpId::EQ, &[a, b]) if self.is_passive(a) && self.is_passive(b) => {}
            (OpId::EQ, &[a, b]) => {
                // A term of a subsort is also one of the sort that it is compared in.
                for (lower, upper) in [(a, self.terms.sort(b)), (b, self.terms.sort(a))] {
                    if let (Some(oracle), Some(node)) =
                        (self.oracles.of_sort(&self.terms, upper), self.graph.node_of(lower))
                        && (self.terms.signature.is_subsort(self.terms.sort(lower), upper)
                            || !has_numerals(&self.terms, upper))
                    {
                        self.show(oracle, node);
                    }
                }
            }
            _ => {
                let (owner, is_builtin) = (self.oracles.of_head(&self.terms, term), self.terms.builtin(term).is_some());
                for &arg in &args {
                    let (Some(node), sort) = (self.graph.node_of(arg), self.terms.sort(arg)) else { continue };
                    let is_native = owner == self.oracles.of_sort(&self.terms, sort)
                        && (is_builtin || !has_numerals(&self.terms, sort));
                    self.facts[node.index()].foreign |= !is_native;
                    if let Some(oracle) = owner {
                        self.show(oracle, node);
                    }
                }
            }
        }
    }

    /// Announces the variable's atom to the oracles that it is an atom of, and that have not met it.
    pub fn introduce_atom(&mut self, var: Var) {
        let Some(atom) = self.atoms.formula(var) else { return };
        let seen_by = |term| self.graph.node_of(term).map_or(0, |node| self.graph.seen_by(node));
        let owners = match (self.terms.op(atom), self.terms.args(atom)) {
            (OpId::EQ, &[a, b]) if self.terms.sort(a) == self.terms.sort(b) => seen_by(a) & seen_by(b),
            (OpId::EQ, &[a, b]) => oracles_in(seen_by(a) & seen_by(b))
                .filter(|&oracle| self.domain(oracle, a) == self.domain(oracle, b))
                .fold(0, |owners, oracle| owners | 1 << oracle),
            _ => self.oracles.of_head(&self.terms, atom).map_or(0, |oracle| 1 << oracle),
        };
        let lit = Lit::new(var, true);
        for oracle in oracles_in(owners & !self.links[var.index()].oracles) {
            self.links[var.index()].oracles |= 1 << oracle;
            self.ask(oracle, |oracle, host| oracle.add_atom(atom, lit, host));
            if self.sat.value(lit).is_some() {
                self.oracles.untold.push((oracle, var));
            }
        }
    }

    /// Asserts the atoms that had their value before the oracle met them.
    pub fn repeat_late_asserts(&mut self) -> Result<(), Stop> {
        while let Some((oracle, var)) = self.oracles.untold.pop() {
            let lit = Lit::new(var, true);
            if let Some(value) = self.sat.value(lit) {
                self.oracles.late.push((oracle, var, self.sat.level()));
                self.assert_to(oracle, lit.signed(value))?;
            }
        }
        Ok(())
    }

    pub fn has_late_asserts(&self) -> bool {
        !self.oracles.untold.is_empty()
    }

    #[inline]
    pub fn assert_to(&mut self, oracle: usize, lit: Lit) -> Result<(), Stop> {
        self.oracles.told |= 1 << oracle;
        self.ask(oracle, |oracle, host| oracle.assert(lit, host)).map_err(|conflict| self.blame(oracle, conflict))
    }

    pub fn propagate_oracles(&mut self) -> Result<(), Stop> {
        for oracle in oracles_in(self.oracles.told) {
            self.ask(oracle, |oracle, host| oracle.propagate(host)).map_err(|conflict| self.blame(oracle, conflict))?;
            self.oracles.told &= !(1 << oracle);
        }
        Ok(())
    }

    /// Makes an atom of each merge that an oracle must hear of. The e-graph then implies it like any other.
    pub fn share_equalities(&mut self) {
        while let Some((_, a, b)) = self.graph.news.for_oracles.pop() {
            let var = self.optional_equality(a, b).var();
            if var.index() < self.defined {
                self.introduce_atom(var);
            }
        }
    }

    /// The literal of an equality. If it is new, search need not decide it.
    pub fn optional_equality(&mut self, a: NodeId, b: NodeId) -> Lit {
        let (a, b, known) = (self.graph.term(a), self.graph.term(b), self.atoms.count());
        let equality = self.terms.app(OpId::EQ, &[a.min(b), a.max(b)]);
        let lit = self.literal(equality);
        self.grow();
        self.links[lit.var().index()].optional |= lit.var().index() >= known;
        lit
    }

    /// Takes the lemmas, branches and implied literals that the oracles have sent.
    #[inline]
    pub fn read_outbox(&mut self) -> Result<(), Stop> {
        if self.outbox.is_empty() {
            return Ok(());
        }
        // A circuit can be millions of clauses, which are not worth a copy.
        if self.outbox.lemmas.len() > self.clauses.capacity() && self.clauses.is_empty() {
            self.clauses = std::mem::take(&mut self.outbox.lemmas).into();
        }
        self.clauses.extend(self.outbox.lemmas.drain(..));
        for lit in std::mem::take(&mut self.outbox.branches) {
            self.hint(lit);
        }
        let (mut propagations, mut reasons) =
            (std::mem::take(&mut self.outbox.propagations), std::mem::take(&mut self.outbox.reasons));
        let result = propagations.drain(..).try_for_each(|(lit, range)| self.imply(lit, &reasons[range]));
        reasons.clear();
        (self.outbox.propagations, self.outbox.reasons) = (propagations, reasons);
        result
    }

    fn imply(&mut self, lit: Lit, reasons: &[Lit]) -> Result<(), Stop> {
        let oracle = oracles_in(self.links[lit.var().index()].oracles).next().unwrap_or(0);
        match self.sat.value(lit) {
            Some(true) => {}
            Some(false) => return Err(self.blame(oracle, reasons.iter().copied().chain([!lit]).collect())),
            None => {
                if self.sat.level() == 0 {
                    self.log_implication(Ground::Oracle(oracle), reasons, lit);
                }
                self.sat.imply(lit, reasons);
            }
        }
        Ok(())
    }
}
