//! Checks a candidate model against the rules, matched afresh modulo its equalities, and makes the instances that it violates.

use std::time::Instant;

use super::Model;
use super::axiom::{Axiom, conjuncts};
use super::candidate::Candidate;
use super::encode::is_connective;
use super::instances::{Instances, bindings_of};
use super::snapshot::Snapshot;
use super::solver::Solver;
use crate::kernel::{Instruction, OracleSource, Premise, Probe, Program, Unknown};
use crate::term::{Args, OpId, TermId, Terms};

/// How many instances one round may make, at least.
const ROUND_SIZE: usize = 1000;
/// For how many rounds a rule may be tried on values that its oracle does not entail. Each round may find new ones.
const SPECULATIVE_ROUNDS: u64 = 200;

/// What a model says of one instance.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// A condition is false.
    Vacuous,
    Satisfied,
    /// The conclusion is false, or a term has no value.
    Violated,
    /// A question has no answer, so there is no instance to make.
    Unanswered,
}

/// The instances of one round that the model does not satisfy, and those that it does but that might propagate.
#[derive(Default)]
struct Findings {
    violated: Vec<(usize, Args)>,
    satisfied: Vec<(usize, Args)>,
    unanswered: Option<usize>,
}

/// The value of an instance of a term, if all its subterms have one.
fn evaluate(model: &Model, terms: &mut Terms, program: &Program, values: &[TermId]) -> Option<TermId> {
    let results = program.run(|instruction, results: &[Option<TermId>]| match instruction {
        Instruction::Variable(variable) => Some(values[*variable]),
        Instruction::Leaf(term) if terms.is_value(*term) => Some(*term),
        Instruction::Leaf(term) => model.apply(terms, terms.op(*term), &[], &mut |_, _, _| None),
        Instruction::Apply(op, args) => {
            let mut known = Args::new();
            for &arg in args {
                known.push(results[arg]?);
            }
            model.apply(terms, *op, &known, &mut |_, _, _| None)
        }
    });
    results[results.len() - 1]
}

/// Evaluates an instance. It also binds, in `values` and `bindings`, the variables of `value`.
fn judge(
    axiom: &Axiom,
    model: &Model,
    terms: &mut Terms,
    source: &dyn OracleSource,
    values: &mut Args,
    bindings: &mut Args,
) -> Standing {
    let mut complete = true;
    for (premise, _) in axiom.premises.iter().zip(&axiom.is_matched).filter(|(_, is_matched)| !**is_matched) {
        let holds = match premise {
            Premise::Formula(formula, _) => evaluate(model, terms, formula, values).and_then(TermId::as_bool),
            Premise::Value { term, variable, is_bound } => {
                let Some(value) = evaluate(model, terms, term, values).filter(|&value| terms.is_value(value)) else {
                    return Standing::Unanswered;
                };
                if !is_bound {
                    (values[*variable], bindings[*variable]) = (value, value);
                }
                Some(values[*variable] == value)
            }
            Premise::Custom { name, args } => {
                let args: Args = args.iter().map(|arg| arg.instantiate(terms, bindings)).collect();
                let Some(holds) = source.condition(name, &args, terms) else { return Standing::Unanswered };
                Some(holds)
            }
        };
        if holds == Some(false) {
            return Standing::Vacuous;
        }
        complete &= holds.is_some();
    }
    if complete && evaluate(model, terms, &axiom.conclusion, values) == Some(TermId::TRUE) {
        Standing::Satisfied
    } else {
        Standing::Violated
    }
}

impl Solver {
    /// Whether there were instances to make. Fails if the model violates a rule and nothing can be done about it.
    pub fn instantiate_violated(&mut self, candidate: &Candidate, input: TermId) -> Result<bool, Unknown> {
        if self.instances.axioms.is_empty() {
            return Ok(false);
        }
        let findings = self.judge_matches(candidate, input)?;
        for same_rule in findings.violated.chunk_by(|a, b| a.0 == b.0) {
            self.instances.axioms[same_rule[0].0].violated_rounds += 1;
        }
        let mut stuck = findings.unanswered.map(|axiom| (axiom, "asks a question that has no answer"));
        let (mut certain, mut likely, mut speculative) = (Vec::new(), Vec::new(), Vec::new());
        for (axiom, bindings) in findings.violated {
            self.budget.tick()?;
            if self.instances.is_made(axiom, &bindings) || self.is_trivial(axiom, &bindings) {
                if !self.holds_as_made(axiom, &bindings, &candidate.model) {
                    stuck = Some((axiom, "fails in the candidate model, on terms that are equal only there"));
                }
            } else if !self.oracles_agree(axiom, &bindings)? {
                speculative.push((axiom, bindings));
            } else if self.conditions_hold_at_a_glance(axiom, &bindings) {
                certain.push((axiom, bindings));
            } else {
                likely.push((axiom, bindings));
            }
        }
        if !likely.is_empty() {
            for (axiom, bindings) in findings.satisfied {
                self.budget.tick()?;
                if !self.instances.is_made(axiom, &bindings) && self.conditions_hold_at_a_glance(axiom, &bindings) {
                    certain.push((axiom, bindings));
                }
            }
        }
        stuck = stuck.or(speculative
            .first()
            .map(|found| (found.0, "fails in the candidate model, and its oracle cannot answer its question")));
        if self.doubt.is_some() || self.stats.final_checks > SPECULATIVE_ROUNDS {
            speculative.clear();
        }
        for batch in [certain, likely, speculative] {
            if self.instantiate_batch(batch)? {
                return Ok(true);
            }
        }
        match stuck {
            Some((axiom, why)) if self.doubt.is_none() && candidate.clash.is_none() => {
                Err(Unknown::NoModel(format!("rule `{}` {why}", self.instances.axioms[axiom].name)))
            }
            _ => Ok(false),
        }
    }

    /// With no model to go by, makes the instances of all matches on the e-graph. Says whether there were any.
    pub fn instantiate_all(&mut self) -> Result<bool, Unknown> {
        let (graph, Instances { axioms, matcher, .. }) = (&self.graph, &mut self.instances);
        let mut found = Vec::new();
        for (number, axiom) in axioms.iter().enumerate() {
            if axiom.premises.iter().all(|premise| matches!(premise, Premise::Formula(..))) {
                matcher.search(graph, &axiom.pattern, None, &self.budget, |registers| {
                    found.push((number, bindings_of(graph, axiom, registers)));
                    Ok(())
                })?;
            }
        }
        found.retain(|(axiom, bindings)| !self.instances.is_made(*axiom, bindings));
        self.instantiate_batch(found)
    }

    fn instantiate_batch(&mut self, batch: Vec<(usize, Args)>) -> Result<bool, Unknown> {
        let (mut room, mut made, mut too_deep) = (ROUND_SIZE.max(self.graph.count()), false, false);
        for (axiom, bindings) in batch {
            self.budget.tick()?;
            self.budget.afford_numerals(&self.terms, &bindings)?;
            let depth = |&term: &TermId| self.graph.node_of(term).map_or(0, |node| self.facts[node.index()].depth);
            if bindings.iter().map(depth).any(|depth| depth > self.instances.depth_limit) {
                too_deep = true;
            } else if room > 0 && self.instantiate(axiom, bindings)? {
                (room, made) = (room - 1, true);
            }
        }
        let limit = |what: String| Err(Unknown::Limit(format!("the rules make ever {what}")));
        if too_deep && !made {
            return limit(format!("deeper terms, past depth {}", self.instances.depth_limit));
        }
        if made && self.graph.count() > self.instances.node_limit {
            return limit(format!("more terms, past {}", self.instances.node_limit));
        }
        if made && self.instances.term_nodes >= self.instances.eager_nodes {
            self.instances.eager_nodes = 2 * self.instances.term_nodes;
        }
        Ok(made)
    }

    fn judge_matches(&mut self, candidate: &Candidate, input: TermId) -> Result<Findings, Unknown> {
        let (pairs, exposed) = self.terms_that_may_differ(candidate, input)?;
        let mut snapshot = Snapshot::new(&self.graph, &candidate.values, pairs, exposed);
        let Instances { axioms, matcher, stats, .. } = &mut self.instances;
        let mut findings = Findings::default();
        // Looking through all satisfied instances costs a round's time again, so it is done ever more rarely.
        let thorough =
            stats.iter().map(|stats| stats.instances).sum::<u64>() == 0 || self.stats.final_checks.is_power_of_two();
        for (number, axiom) in axioms.iter_mut().enumerate() {
            let mut applies = false;
            snapshot.both_ways = axiom.witness.is_none();
            let started = self.config.timing.then(Instant::now);
            let may_propagate = thorough && axiom.compares;
            matcher.search(&snapshot, &axiom.pattern, None, &self.budget, |registers| {
                stats[number].matches += 1;
                let mut bindings = bindings_of(&self.graph, axiom, registers);
                let mut values = bindings.clone();
                for &variable in &axiom.bound {
                    values[variable] = candidate.values[registers[variable].index()].unwrap_or(TermId::FALSE);
                }
                let standing =
                    judge(axiom, &candidate.model, &mut self.terms, &*self.config.oracles, &mut values, &mut bindings);
                applies |= standing != Standing::Vacuous;
                match standing {
                    Standing::Violated => findings.violated.push((number, bindings)),
                    Standing::Satisfied if may_propagate => findings.satisfied.push((number, bindings)),
                    Standing::Unanswered => findings.unanswered = Some(number),
                    Standing::Satisfied | Standing::Vacuous => {}
                }
                Ok(())
            })?;
            axiom.applies = applies;
            stats[number].time += started.map(|started| started.elapsed()).unwrap_or_default();
        }
        Ok(findings)
    }

    fn is_trivial(&mut self, axiom: usize, bindings: &[TermId]) -> bool {
        let (conditions, conclusion) = self.instance_formulas(axiom, bindings);
        self.is_void(&conditions, conclusion)
    }

    /// Whether the instance holds in the form that search has, from which simplification may have dropped terms.
    fn holds_as_made(&mut self, axiom: usize, bindings: &[TermId], model: &Model) -> bool {
        let (conditions, conclusion) = self.instance_formulas(axiom, bindings);
        let premise = self.terms.and(&conditions);
        let instance = self.terms.implies(premise, conclusion);
        model.evaluate(&mut self.terms, instance, &mut |_, _, _| None) == Some(TermId::TRUE)
    }

    /// Whether each condition is already true, or plainly follows for the oracle of its atom.
    fn conditions_hold_at_a_glance(&mut self, axiom: usize, bindings: &[TermId]) -> bool {
        self.grow();
        let axioms = &self.instances.axioms;
        let compares = axioms[axiom].compares;
        !compares
            || axioms[axiom].premises.iter().all(|premise| {
                let Premise::Formula(formula, None) = premise else { return true };
                let condition = formula.instantiate(&mut self.terms, bindings);
                conjuncts(&mut self.terms, condition, true).into_iter().all(|(atom, holds)| {
                    let assigned = self.atoms.find(atom).and_then(|lit| self.sat.value(lit));
                    let oracle = self.oracles.of_head(&self.terms, atom);
                    assigned.or_else(|| self.oracles.seats[oracle?].oracle.glance(atom, &self.terms)) == Some(holds)
                })
            })
    }

    /// Whether the oracles entail what the instance's `entails` and `value` ask them.
    fn oracles_agree(&mut self, axiom: usize, bindings: &[TermId]) -> Result<bool, Unknown> {
        let is_question = |premise: &Premise| matches!(premise, Premise::Formula(_, Some(_)) | Premise::Value { .. });
        if !self.instances.axioms[axiom].premises.iter().any(is_question) {
            return Ok(true);
        }
        for (position, condition) in self.instance_formulas(axiom, bindings).0.into_iter().enumerate() {
            let oracle = match self.instances.axioms[axiom].premises[position] {
                Premise::Formula(_, theory) => self.oracles.of_theory(theory),
                Premise::Value { variable, .. } => {
                    self.oracles.of_sort(&self.terms, self.terms.sort(bindings[variable]))
                }
                Premise::Custom { .. } => None,
            };
            if let Some(oracle) = oracle
                && !self.entails(oracle, condition)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Asks the oracle about each clause of the formula. Other Boolean structure is left to search.
    fn entails(&mut self, oracle: usize, formula: TermId) -> Result<bool, Unknown> {
        for (clause, positive) in conjuncts(&mut self.terms, formula, true) {
            let denial = conjuncts(&mut self.terms, clause, !positive);
            let is_its_atom = |&(atom, _): &(TermId, bool)| {
                let is_equality = self.terms.op(atom) == OpId::EQ && !is_connective(&self.terms, atom);
                let owner = if is_equality {
                    self.oracles.of_sort(&self.terms, self.terms.sort(self.terms.args(atom)[0]))
                } else {
                    self.oracles.of_head(&self.terms, atom)
                };
                owner == Some(oracle)
            };
            if denial.iter().all(is_its_atom)
                && !matches!(self.ask(oracle, |oracle, host| oracle.probe(&denial, false, host)), Probe::Refuted { .. })
            {
                return self.budget.check().map(|()| false);
            }
        }
        Ok(true)
    }
}
