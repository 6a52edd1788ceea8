//! The final check of a full assignment: oracles, then the combination, then the model against the rules.

use super::Model;
use super::candidate::Candidate;
use super::egraph::NodeId;
use super::exchange::has_numerals;
use super::log::Ground;
use super::solver::{Solver, Stop};
use crate::kernel::{Firing, Host, Lemma, Party, Shared, Unknown, Verdict, combine};
use crate::term::{Number, OpId, SortId, TermId, Terms};

impl Solver {
    /// A checked model, or `None` if search has been given more to do.
    pub fn settle(&mut self, assumptions: &[TermId]) -> Result<Option<Model>, Stop> {
        self.budget.check()?;
        self.stats.final_checks += 1;
        if self.run_solvers()? {
            return Ok(None);
        }
        let mut undecided: Vec<Option<Unknown>> = vec![None; self.oracles.count()];
        for (oracle, undecided) in undecided.iter_mut().enumerate() {
            self.oracles.seats[oracle].stats.checks += 1;
            match self.ask(oracle, |oracle, host| oracle.check(host)) {
                Verdict::Model if !self.is_busy() => {}
                Verdict::Model | Verdict::Continue => return Ok(None),
                Verdict::Conflict(conflict) => return Err(self.blame(oracle, conflict)),
                Verdict::Unknown(reason) => *undecided = Some(reason),
            }
        }
        self.budget.check()?;
        let shared: Vec<Vec<Shared>> = (0..self.oracles.count()).map(|oracle| self.shared_terms(oracle)).collect();
        let firings = self.run_combination(&shared, &undecided)?;
        self.log_lemmas(self.oracles.count().saturating_sub(1), 0);
        if !firings.is_empty() || self.is_busy() {
            firings.iter().for_each(|firing| self.apply(firing));
            return Ok(None);
        }
        if let Some(reason) = undecided.into_iter().flatten().next() {
            return if self.instantiate_all()? { Ok(None) } else { Err(reason.into()) };
        }
        let candidate = self.build_candidate(&shared)?;
        let input = self.terms.and(&[&self.assertions, assumptions].concat());
        if self.instantiate_violated(&candidate, input)?
            || self.instantiate_modulo_axioms(&candidate)?
            || self.split_matched_values()
        {
            return Ok(None);
        }
        Ok(Some(self.accept(candidate, input)?))
    }

    /// One term of each class that the oracle sees and that matters to anyone else.
    fn shared_terms(&self, oracle: usize) -> Vec<Shared> {
        let (graph, signature) = (&self.graph, &self.terms.signature);
        let bound = self.classes_bound_by_passive();
        let is_shared = |&&node: &&NodeId| {
            let sort = self.terms.sort(graph.term(node));
            self.facts[node.index()].foreign
                || bound.contains(&graph.root(node))
                || graph.class_seen_by(node) != 1 << oracle
                || self.oracles.of_sort(&self.terms, sort) != Some(oracle)
                || !signature.supersorts(sort).is_empty()
        };
        let share = |&node: &NodeId| Shared {
            class: graph.root(node).index(),
            term: graph.term(node),
            component: self.domain(oracle, graph.term(node)),
        };
        let mut shared: Vec<Shared> = self.oracles.seats[oracle].nodes.iter().filter(is_shared).map(share).collect();
        shared.sort_unstable_by_key(|shared| (shared.class, shared.term));
        shared.dedup_by_key(|shared| shared.class);
        shared
    }

    /// The firings of the first rule of the combination that has any. If there are none, each
    /// oracle is left with a model that keeps the shared classes apart, as far as it has one.
    fn run_combination(
        &mut self,
        shared: &[Vec<Shared>],
        undecided: &[Option<Unknown>],
    ) -> Result<Vec<Firing>, Unknown> {
        let seats = self.oracles.seats.iter_mut().zip(shared).zip(undecided);
        let mut parties: Vec<Party<'_>> = seats
            .map(|((seat, shared), undecided)| {
                let party = Party::new(&mut *seat.oracle, seat.convex, shared.clone()).named(&seat.stats.name);
                if undecided.is_some() { party.without_model() } else { party }
            })
            .collect();
        let (terms, atoms, outbox) = (&mut self.terms, &mut self.atoms, &mut self.outbox);
        let mut host = Host { terms, atoms, assignment: self.sat.assignment(), outbox, budget: &self.budget };
        let firings = combine(&self.config.combination, true, &mut parties, &mut host)?;
        if firings.is_empty() && host.outbox.is_empty() {
            for party in &mut parties {
                // What this refutes is dropped: only a rule may tell others what an oracle knows.
                party.separate(false, &mut host)?;
            }
        }
        Ok(firings)
    }

    fn apply(&mut self, firing: &Firing) {
        self.grow();
        self.count_firing(firing);
        for &equality in &firing.equalities {
            if equality.var().index() < self.defined {
                self.introduce_atom(equality.var());
            }
            self.hint(equality);
        }
        if let Some((oracle, reasons)) = &firing.certificate {
            let clause: Lemma =
                reasons.iter().map(|&reason| !reason).chain(firing.equalities.iter().copied()).collect();
            self.log_clause(Ground::Oracle(*oracle), clause.iter().copied());
            self.clauses.push_back(clause);
        }
    }

    /// The model, if it satisfies the input and the theories in play vouch for it.
    fn accept(&mut self, candidate: Candidate, input: TermId) -> Result<Model, Unknown> {
        if let Some(doubt) = self.doubt.clone().or_else(|| self.doubt_about_sizes()) {
            return Err(Unknown::Incomplete(doubt));
        }
        if let Some(doubt) = self.oracles.seats.iter().find_map(|seat| seat.oracle.doubt()) {
            return Err(doubt);
        }
        if let Some(clash) = candidate.clash {
            return Err(Unknown::NoModel(clash));
        }
        // Rewriting may have dropped free terms that the formula does not depend on.
        let is_free = self.instances.axioms.is_empty();
        let mut any_value = |terms: &mut Terms, op: OpId, _: &[TermId]| {
            let declared = terms.signature.op(op);
            let sort = declared.ranks.first().filter(|_| is_free && declared.theory.is_none())?.result;
            Some(match sort {
                SortId::BOOL => TermId::FALSE,
                _ if has_numerals(terms, sort) => terms.numeral(Number::ZERO, sort),
                _ => terms.element(0, sort),
            })
        };
        match candidate.model.evaluate(&mut self.terms, input, &mut any_value) {
            Some(TermId::TRUE) => Ok(candidate.model),
            Some(_) => Err(Unknown::NoModel("the candidate model does not satisfy the formula".into())),
            None => Err(Unknown::NoModel("the candidate model gives a term of the formula no value".into())),
        }
    }
}
