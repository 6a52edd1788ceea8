//! Runs the rules of a combination that use canonizers and solvers. They read the e-graph, not an oracle's model.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::axiom::conjuncts;
use super::encode::is_connective;
use super::log::Ground;
use super::solver::{Solver, Stop};
use super::{Config, Event};
use crate::kernel::{Equation, Lemma, Lit, SolutionSet, Unknown};
use crate::term::{OpId, SortId, TermId, Terms, TheoryId};
use crate::theory::{MetaRule, MetaVariable, Premise, Theories};

/// The solution sets of a search.
#[derive(Default)]
pub struct Solutions {
    pub sets: Vec<SolutionSet>,
    /// The assertions that have Boolean structure, with their literals.
    formulas: IndexMap<TermId, Lit, FxBuildHasher>,
    /// How many assertions have been read, and the sizes of the trail and the e-graph when no rule last applied.
    assertions: usize,
    settled: (usize, usize),
}

/// One rule at work on one theory.
struct Turn<'a> {
    rule: (usize, &'a MetaRule),
    set: &'a mut SolutionSet,
    /// The terms that the theory sees.
    seen: &'a [TermId],
}

impl Solutions {
    /// An empty solution set for each theory that has a solver, if the combination has a use for them.
    pub fn new(
        config: &Config,
        in_play: &[TheoryId],
        theories: &Theories,
        terms: &Terms,
    ) -> Result<Solutions, Unknown> {
        if !config.combination.rules.iter().any(MetaRule::uses_solver) {
            return Ok(Solutions::default());
        }
        let mut solvers = config.oracles.solvable(in_play, theories, terms)?;
        // What decision diagrams conclude has no certificate, and search finds it too.
        solvers.retain(|solver| !config.proof || solver.sort() != Some(SortId::BOOL));
        let sets = solvers.into_iter().map(SolutionSet::new).collect();
        Ok(Solutions { sets, ..Solutions::default() })
    }
}

impl Solver {
    /// Before any case split, runs the rules on the facts that are new. True if they concluded something.
    #[inline]
    pub fn solve_facts(&mut self) -> Result<bool, Stop> {
        let state = (self.sat.trail().len(), self.graph.count());
        if self.solutions.sets.is_empty() || self.sat.level() > 0 || self.solutions.settled == state {
            return Ok(false);
        }
        self.read_formulas();
        let concluded = self.is_busy() || self.run_solvers()?;
        if !concluded {
            self.solutions.settled = state;
        }
        Ok(concluded)
    }

    /// Clauses lose the structure that the Boolean solver needs, so it is given the assertions themselves.
    fn read_formulas(&mut self) {
        let start = std::mem::replace(&mut self.solutions.assertions, self.assertions.len());
        let whole = self.terms.and(&self.assertions[start..]);
        for (formula, holds) in conjuncts(&mut self.terms, whole, true) {
            if is_connective(&self.terms, formula) && self.terms.op(formula) != OpId::DISTINCT {
                let lit = self.literal(formula).signed(holds);
                self.add_clause(&[lit]);
                self.solutions.formulas.insert(formula, lit);
            }
        }
    }

    /// Runs the rules for one theory after another, until one concludes something that search must take up.
    pub fn run_solvers(&mut self) -> Result<bool, Stop> {
        let mut sets = std::mem::take(&mut self.solutions.sets);
        let mut outcome = Ok(false);
        sets.retain_mut(|set| {
            // In a full assignment, no Boolean equation is left to solve.
            if matches!(outcome, Ok(false)) && (self.sat.level() == 0 || set.theory.sort() != Some(SortId::BOOL)) {
                outcome = self.run_solver(set);
            }
            // A solver that gives up leaves its theory to the oracle, which has the same literals.
            let gave_up = matches!(outcome, Err(Stop::Unknown(Unknown::Limit(_) | Unknown::Oracle(_))));
            if gave_up {
                outcome = Ok(false);
            }
            !gave_up
        });
        self.solutions.sets = sets;
        outcome
    }

    fn run_solver(&mut self, set: &mut SolutionSet) -> Result<bool, Stop> {
        set.retract(|lit| self.sat.value(lit) == Some(true));
        let (combination, seen) = (self.config.combination.clone(), self.terms_seen_by(set));
        for rule in combination.rules.iter().enumerate() {
            let turn = Turn { rule, set, seen: &seen };
            match rule.1.premises[..] {
                [Premise::Solve { theory, left, right, .. }] => self.solve_all(turn, [theory, left, right])?,
                [Premise::SameCanon { theory, left, right }] => self.canonize_all(turn, [theory, left, right])?,
                _ => {}
            }
        }
        Ok(self.is_busy())
    }

    /// The terms of the theory's sort, its applications and their arguments.
    pub fn terms_seen_by(&self, set: &SolutionSet) -> Vec<TermId> {
        let (terms, theory) = (&self.terms, &set.theory);
        let mut stack: Vec<TermId> = self.graph.ids().map(|node| self.graph.term(node)).collect();
        if theory.sort() == Some(SortId::BOOL) {
            // Other formulas are for search alone.
            let applications = stack.iter().filter(|&&term| terms.builtin(term).is_none());
            stack =
                applications.flat_map(|&term| terms.args(term)).copied().chain([TermId::TRUE, TermId::FALSE]).collect();
            stack.extend(self.solutions.formulas.keys());
        }
        stack.retain(|&term| Some(terms.sort(term)) == theory.sort() || theory.interprets(terms, term));
        let mut seen = IndexSet::<TermId, FxBuildHasher>::default();
        while let Some(term) = stack.pop() {
            if seen.insert(term) && theory.interprets(terms, term) {
                stack.extend_from_slice(terms.args(term));
            }
        }
        seen.sort_unstable();
        seen.into_iter().collect()
    }

    /// The term that stands for all those that are known to equal this one.
    pub fn class_of(&self, term: TermId) -> TermId {
        let truth = self.atoms.find(term).and_then(|lit| self.sat.value(lit)).map(TermId::from_bool);
        let root = || Some(self.graph.term(self.graph.root(self.graph.node_of(term)?)));
        truth.or_else(root).unwrap_or(term)
    }

    /// The true literals that make two terms of one class equal.
    fn explain_equal(&mut self, (a, b): Equation) -> Vec<Lit> {
        let true_literal = |term| self.atoms.find(term).and_then(|lit| Some(lit.signed(self.sat.value(lit)?)));
        let mut reasons: Vec<Lit> = [a, b].into_iter().filter_map(true_literal).collect();
        if let (Some(a), Some(b), []) = (self.graph.node_of(a), self.graph.node_of(b), &reasons[..]) {
            self.graph.explain(a, b, &|_| false, &mut reasons);
        }
        reasons
    }

    /// `solve(T, x = y, S)`, for each known equality that the solution set does not have yet.
    fn solve_all(&mut self, turn: Turn<'_>, variables: [MetaVariable; 3]) -> Result<(), Stop> {
        let (set, start) = (turn.set, self.trace.len());
        let mut firsts = IndexMap::<TermId, TermId, FxBuildHasher>::default();
        for &term in turn.seen {
            let sides = (term, *firsts.entry(self.class_of(term)).or_insert(term));
            if sides.0 == sides.1 || self.form(set, sides.0)? == self.form(set, sides.1)? {
                continue;
            }
            let (step, reasons) = (set.size(), self.explain_equal(sides));
            let conflict = set.solve(&mut self.terms, sides, reasons, &self.budget)?;
            let mut found = TermId::from_bool(conflict.is_none());
            if self.config.trace && conflict.is_none() {
                let equations = self.solved_form(set, step)?;
                found = self.terms.and(&equations);
            }
            self.note_use(turn.rule, set, variables, sides, found);
            if let Some(conflict) = conflict {
                self.log_implication(Ground::Solver(set.theory.name()), &conflict, Lit::FALSE);
                return Err(Stop::against(conflict));
            }
        }
        if self.trace.len() > start {
            let equations = self.solved_form(set, 0)?;
            self.record(|_| Some(Event::SolvedForm { theory: set.theory.name(), equations }));
        }
        Ok(())
    }

    /// `canon(T, x) = canon(T, y)`, for each pair that is not known to be equal yet.
    fn canonize_all(&mut self, turn: Turn<'_>, variables: [MetaVariable; 3]) -> Result<(), Unknown> {
        let mut firsts = IndexMap::<TermId, TermId, FxBuildHasher>::default();
        let mut joined = IndexSet::<Equation, FxBuildHasher>::default();
        for &term in turn.seen {
            if self.graph.node_of(term).is_none() && self.atoms.find(term).is_none() {
                continue;
            }
            let first = *firsts.entry(self.form(turn.set, term)?).or_insert(term);
            let classes = (self.class_of(first), self.class_of(term));
            if classes.0 == classes.1 || !joined.insert(classes) {
                continue;
            }
            let equality = self.terms.equal(first, term);
            let conclusion = self.literal(equality);
            self.grow();
            if self.sat.value(conclusion) != Some(true) {
                let reasons = turn.set.reasons(&self.terms, &[first, term]);
                self.log_implication(Ground::Solver(turn.set.theory.name()), &reasons, conclusion);
                self.clauses.push_back(reasons.into_iter().map(|lit| !lit).chain([conclusion]).collect::<Lemma>());
                self.note_use(turn.rule, turn.set, variables, (first, term), equality);
            }
        }
        Ok(())
    }

    pub fn form(&mut self, set: &mut SolutionSet, term: TermId) -> Result<TermId, Unknown> {
        set.form(&mut self.terms, term, &self.budget)
    }

    fn solved_form(&mut self, set: &mut SolutionSet, from: usize) -> Result<Vec<TermId>, Unknown> {
        let equations = set.solved_form(&mut self.terms, from, &self.budget)?;
        Ok(equations.into_iter().map(|(variable, value)| self.terms.app(OpId::EQ, &[variable, value])).collect())
    }

    fn note_use(
        &mut self,
        (number, rule): (usize, &MetaRule),
        set: &SolutionSet,
        variables: [MetaVariable; 3],
        (x, y): Equation,
        formula: TermId,
    ) {
        self.count_use(number);
        self.record(|_| {
            let [theory, left, right] = variables.map(|variable| rule.variables[variable].clone());
            let (theories, bindings) = (vec![(theory, set.theory.name())], vec![(left, x), (right, y)]);
            Some(Event::Combination { rule: rule.name.clone(), theories, bindings, formula, guess: false })
        });
    }
}
