//! Records the derivation and the statistics of a search.

use rustc_hash::{FxHashMap, FxHashSet};

use super::axiom::conjuncts;
use super::encode::is_connective;
use super::solver::Solver;
use super::{Event, Outcome, Report, RuleStats};
use crate::kernel::{Binding, Firing, Lit, Unknown, Var};
use crate::term::{Args, OpId, TermId};

/// A longer derivation is of no use to a reader.
const MAX_EVENTS: usize = 100_000;

impl Solver {
    #[inline]
    pub fn record(&mut self, event: impl FnOnce(&mut Solver) -> Option<Event>) {
        if self.config.trace && self.trace.len() <= MAX_EVENTS {
            let event = if self.trace.len() == MAX_EVENTS { Some(Event::Truncated) } else { event(self) };
            self.trace.extend(event);
        }
    }

    fn formulas_of(&mut self, lits: impl IntoIterator<Item = Lit>) -> Vec<TermId> {
        let formula = |lit| self.atoms.signed_formula(&mut self.terms, lit).map(|it| self.terms.without_denial(it));
        lits.into_iter().filter_map(formula).collect()
    }

    pub fn trace_pure_parts(&mut self, assumptions: &[TermId]) {
        if !self.config.trace {
            return;
        }
        let input: Vec<TermId> = self.assertions.iter().chain(assumptions).copied().collect();
        let whole = self.terms.and(&input);
        let literals = conjuncts(&mut self.terms, whole, true);
        let distincts = literals.iter().filter(|&&(atom, holds)| holds && self.terms.op(atom) == OpId::DISTINCT);
        let apart: Vec<FxHashSet<TermId>> =
            distincts.map(|it| self.terms.args(it.0).iter().copied().collect()).collect();
        let signs: FxHashMap<TermId, bool> = literals.into_iter().collect();
        let mut parts: Vec<Vec<Lit>> = vec![Vec::new(); self.oracles.count() + 1];
        for var in (1..self.atoms.count()).map(Var::new) {
            let Some(atom) = self.atoms.formula(var).filter(|&atom| !is_connective(&self.terms, atom)) else {
                continue;
            };
            let is_free = |&term: &TermId| {
                self.terms.builtin(term).is_none() && self.oracles.of_head(&self.terms, term).is_none()
            };
            let args = self.terms.args(atom);
            let is_free_equality = self.terms.op(atom) == OpId::EQ
                && args.iter().all(is_free)
                && args.iter().any(|&arg| !self.terms.args(arg).is_empty());
            let owner = super::egraph::oracles_in(self.links[var.index()].oracles).next().filter(|_| !is_free_equality);
            let is_denied = signs.get(&atom) == Some(&false)
                || self.terms.op(atom) == OpId::EQ && apart.iter().any(|all| args.iter().all(|arg| all.contains(arg)));
            parts[owner.unwrap_or(self.oracles.count())].push(Lit::new(var, !is_denied));
        }
        for (part, lits) in parts.into_iter().enumerate() {
            let (literals, aliens) = (self.formulas_of(lits), self.aliens_of(part));
            let theory = self.oracles.seats.get(part).map(|seat| seat.stats.name.clone());
            if !literals.is_empty() || !aliens.is_empty() {
                self.trace.push(Event::PurePart { theory, literals, aliens });
            }
        }
    }

    /// The applications of other theories that an oracle sees; past the last oracle, those that free functions are applied to.
    fn aliens_of(&self, part: usize) -> Vec<TermId> {
        let owner = (part < self.oracles.count()).then_some(part);
        let sees = |&node: &super::egraph::NodeId| match owner {
            Some(oracle) => self.graph.seen_by(node) & 1 << oracle != 0,
            None => self.facts[node.index()].foreign,
        };
        let is_alien =
            |&term: &TermId| !self.terms.args(term).is_empty() && self.oracles.of_head(&self.terms, term) != owner;
        self.graph.ids().filter(sees).map(|node| self.graph.term(node)).filter(is_alien).collect()
    }

    pub fn trace_case(&mut self, lit: Lit) {
        self.record(|solver| {
            Some(Event::Case { level: solver.sat.level(), formula: solver.formulas_of([lit]).pop()? })
        });
    }

    pub fn trace_conflict(&mut self, clause: &[Lit], back_to: Option<usize>) {
        let blamed = self.oracles.blamed.take();
        self.record(|solver| {
            let theory = blamed.map(|oracle| solver.oracles.seats[oracle].stats.name.clone());
            Some(Event::Conflict { theory, literals: solver.formulas_of(clause.iter().map(|&lit| !lit)), back_to })
        });
    }

    #[inline]
    pub fn trace_congruences(&mut self) {
        let Some(merged) = self.graph.news.congruences.as_mut().map(std::mem::take) else { return };
        for (a, b) in merged {
            let (a, b) = (self.graph.term(a), self.graph.term(b));
            self.record(|solver| (solver.terms.op(a) != OpId::EQ).then_some(Event::Congruence(a, b)));
        }
    }

    pub fn trace_instance(&mut self, axiom: usize, bindings: &Args, conditions: &[TermId], conclusion: TermId) {
        self.record(|solver| {
            let premise = solver.terms.and(conditions);
            let (formula, axiom) = (solver.terms.implies(premise, conclusion), &solver.instances.axioms[axiom]);
            let bindings = axiom.variables.iter().cloned().zip(bindings.iter().copied()).collect();
            Some(Event::Instance { rule: axiom.name.clone(), bindings, formula })
        });
    }

    /// Counts one use of the combination's rule at this position.
    pub fn count_use(&mut self, rule: usize) {
        if self.stats.rules.is_empty() {
            let rules = self.config.combination.rules.iter();
            self.stats.rules =
                rules.map(|rule| RuleStats { name: rule.name.clone(), ..RuleStats::default() }).collect();
        }
        self.stats.rules[rule].matches += 1;
        self.stats.rules[rule].instances += 1;
    }

    pub fn count_firing(&mut self, firing: &Firing) {
        self.count_use(firing.rule);
        self.record(|solver| {
            let equalities = solver.formulas_of(firing.equalities.iter().copied());
            let formula = solver.terms.or(&equalities);
            let rule = &solver.config.combination.rules[firing.rule];
            let (mut theories, mut bindings) = (Vec::new(), Vec::new());
            for (name, binding) in rule.variables.iter().cloned().zip(&firing.bindings) {
                match binding {
                    Binding::Theory(_) if rule.named.iter().any(|&named| rule.variables[named] == name) => {}
                    Binding::Theory(oracle) => theories.push((name, solver.oracles.seats[*oracle].stats.name.clone())),
                    Binding::Term(shared) => bindings.push((name, shared.term)),
                    Binding::Equalities(_) => bindings.push((name, formula)),
                    Binding::Unbound => {}
                }
            }
            Some(Event::Combination {
                rule: rule.name.clone(),
                theories,
                bindings,
                formula,
                guess: firing.certificate.is_none(),
            })
        });
    }

    /// Adds the rules with the most instances to the reason for hitting a limit on instances.
    pub fn name_busiest_rules(&self, reason: Unknown) -> Unknown {
        let Unknown::Limit(limit) = &reason else { return reason };
        let busiest = RuleStats::busiest(self.instances.stats.iter().filter(|stats| stats.instances > 0));
        let names: Vec<String> = busiest.iter().map(|name| format!("`{name}`")).collect();
        if names.is_empty() { reason } else { Unknown::Limit(format!("{limit}; the busiest are {}", names.join(", "))) }
    }

    /// Hands over what this check recorded, and starts afresh for the next.
    pub fn report(&mut self, outcome: Outcome) -> Report {
        let mut stats = std::mem::take(&mut self.stats);
        for rule in &mut self.instances.stats {
            stats.rules.push(std::mem::replace(rule, RuleStats { name: rule.name.clone(), ..RuleStats::default() }));
        }
        for seat in &mut self.oracles.seats {
            stats.oracles.push(std::mem::take(&mut seat.stats));
            seat.stats.name = stats.oracles[stats.oracles.len() - 1].name.clone();
        }
        let graph = &self.graph;
        let roots = graph.ids().take_while(|_| self.config.trace).filter(|&node| graph.root(node) == node);
        let classes = roots.map(|root| graph.class_members(root).map(|node| graph.term(node)).collect()).collect();
        let refutation = self.log.take().filter(|_| matches!(outcome, Outcome::Unsat(_))).map(|log| log.refutation);
        Report { outcome, stats, trace: std::mem::take(&mut self.trace), classes, refutation, why_not: Vec::new() }
    }
}
