//! The state of one search, and how it is set up for the theories in play.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::axiom::Axiom;
use super::dilemma::MAX_CASES;
use super::egraph::{EGraph, NodeId, OracleSet};
use super::exchange::Oracles;
use super::instances::Instances;
use super::log::Log;
use super::membership::Membership;
use super::passive::Passive;
use super::prepare::{Choices, break_symmetry};
use super::sat::{FalseClause, Sat};
use super::shostak::Solutions;
use super::sizes::Sizes;
use super::{Config, Event, Stats};
use crate::kernel::{Atoms, Budget, Lemma, Lit, Outbox, Play, ROOM, Unknown, axioms_of, roomy};
use crate::term::{OpId, TermId, Terms};
use crate::theory::{Body, Module, RuleId};

/// Why propagation cannot go on.
pub enum Stop {
    Conflict(FalseClause),
    Unknown(Unknown),
}

impl Stop {
    /// The conflict between these true literals.
    pub fn against(mut lits: Vec<Lit>) -> Stop {
        lits.iter_mut().for_each(|lit| *lit = !*lit);
        Stop::Conflict(lits)
    }
}

impl From<FalseClause> for Stop {
    fn from(clause: FalseClause) -> Stop {
        Stop::Conflict(clause)
    }
}

impl From<Unknown> for Stop {
    fn from(reason: Unknown) -> Stop {
        Stop::Unknown(reason)
    }
}

/// Who must hear of a variable's value.
#[derive(Clone, Debug, Default)]
pub struct Links {
    pub nodes: SmallVec<[NodeId; 2]>,
    pub oracles: OracleSet,
    /// The node whose class implied the value, if the e-graph did.
    pub implied_by: Option<NodeId>,
    /// Made only to carry an equality to an oracle, so search need not decide it.
    pub optional: bool,
    /// Search tries its last value first, whatever an oracle's model says.
    pub keeps_phase: bool,
}

/// What is known of a node's term.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    pub depth: u32,
    /// It is an argument of an operator that the oracle of its sort does not interpret.
    pub foreign: bool,
}

pub struct Solver {
    /// The module's terms, lent for the length of a call.
    pub terms: Terms,
    pub config: Config,
    pub budget: Budget,
    pub play: Play,
    /// Why a checked model would still not justify `sat`.
    pub doubt: Option<String>,
    pub sizes: Sizes,

    pub sat: Sat,
    pub atoms: Atoms,
    pub graph: EGraph,
    pub oracles: Oracles,
    pub instances: Instances,
    pub passive: Passive,
    pub membership: Membership,
    pub solutions: Solutions,

    /// By variable.
    pub links: Vec<Links>,
    /// By node.
    pub facts: Vec<Facts>,
    /// By term: in how many places of the input it stands, up to two.
    pub occurrences: Vec<u8>,
    pub assertions: Vec<TermId>,
    /// Whether the input has an `if` with a value for a branch.
    has_choices: bool,
    choices: Choices,

    pub outbox: Outbox,
    /// Clauses that wait to be added.
    pub clauses: VecDeque<Lemma>,
    /// Short disjunctions of the input whose cases have yet to be compared.
    pub dilemmas: Vec<Lemma>,
    /// Literals to decide before any other.
    pub hints: VecDeque<Lit>,
    /// How many variables have been defined, and how much of the trail has been passed on.
    pub defined: usize,
    pub notified: usize,
    pub refuted: bool,
    /// It has assumed something that more assertions could make wrong.
    pub spent: bool,
    /// A limit stopped it in the middle of a step.
    pub abandoned: bool,

    pub stats: Stats,
    pub trace: Vec<Event>,
    pub log: Option<Box<Log>>,
}

/// Counts the occurrences of the subterms of `roots`, and returns those that had none.
fn count_occurrences(occurrences: &mut Vec<u8>, terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
    occurrences.resize(terms.count(), 0);
    let (mut new, mut stack) = (roomy(), SmallVec::<[TermId; ROOM]>::from_slice(roots));
    while let Some(term) = stack.pop() {
        let count = &mut occurrences[term.index()];
        *count = 2.min(*count + 1);
        if *count == 1 {
            new.push(term);
            terms.args(term).iter().for_each(|&arg| stack.push(arg));
        }
    }
    new
}

fn has_choices(terms: &Terms, subterms: &[TermId]) -> bool {
    subterms.iter().any(|&term| terms.op(term) == OpId::ITE && terms.as_number(terms.args(term)[1]).is_some())
}

impl Solver {
    /// A solver with no assertions, for the theories that these formulas bring into play.
    pub fn new(module: &mut Module, config: &Config, formulas: &[TermId]) -> Result<Solver, Unknown> {
        let Module { terms, theories } = module;
        let mut occurrences = Vec::new();
        let occurring = count_occurrences(&mut occurrences, terms, formulas);
        let mut play = Play::new(theories, terms);
        play.extend(&occurring, theories, terms);
        let in_play = play.theories();
        let oracles = Oracles::new(config.oracles.attach(&in_play, theories, terms)?, theories)?;

        let runs = |id: RuleId| {
            let rule = theories.rule(id);
            !matches!(rule.body, Body::Equation { .. }) || !oracles.decides_equations_of(rule.theory)
        };
        let running = in_play.iter().flat_map(|&theory| axioms_of(theories, theory)).filter(|&id| runs(id));
        let running: Vec<RuleId> = running.collect();
        let rules: Vec<_> = running.iter().map(|&id| theories.rule(id)).collect();
        let membership = Membership::new(&occurring, &rules, &in_play, terms)?;
        let guarded: Vec<_> = rules.iter().map(|rule| membership.guard(rule, terms)).collect();
        let (mut instances, unusable) =
            Instances::new(running.into_iter().zip(guarded.iter().map(AsRef::as_ref)), terms);
        instances.note_input(&occurring, terms);
        let doubt = play.doubt(theories, terms, runs).or(unusable).or_else(|| membership.doubt(&terms.signature));

        let passive =
            Passive::new(!terms.signature.has_subsorts() && !instances.axioms.iter().any(Axiom::reads_values));
        let mut graph = EGraph::new(oracles.count());
        graph.news.congruences = config.trace.then(Vec::new);
        let log = config.proof.then(|| Box::new(Log::new(membership.predicates())));
        let mut facts = roomy();
        facts.resize(graph.count(), Facts::default());
        let mut solver = Solver {
            terms: Terms::default(),
            config: config.clone(),
            budget: Budget::default(),
            play,
            doubt,
            sizes: Sizes::new(&in_play, theories, terms),
            sat: Sat::default(),
            atoms: Atoms::default(),
            facts,
            graph,
            oracles,
            instances,
            passive,
            membership,
            solutions: Solutions::new(config, &in_play, theories, terms)?,
            links: roomy(),
            occurrences,
            assertions: Vec::new(),
            outbox: Outbox { claims: config.proof.then(Vec::new), ..Outbox::default() },
            clauses: roomy().into(),
            dilemmas: Vec::new(),
            hints: VecDeque::new(),
            defined: 1,
            notified: 0,
            refuted: false,
            spent: false,
            abandoned: false,
            has_choices: has_choices(terms, &occurring),
            choices: Choices::default(),
            stats: Stats::default(),
            trace: Vec::new(),
            log,
        };
        solver.grow();
        Ok(solver)
    }

    /// Prepares for more formulas. False if they bring another theory into play, which takes a new solver.
    pub fn admit(&mut self, module: &Module, formulas: &[TermId]) -> bool {
        let occurring = count_occurrences(&mut self.occurrences, &module.terms, formulas);
        self.instances.note_input(&occurring, &module.terms);
        self.has_choices |= has_choices(&module.terms, &occurring);
        !self.play.extend(&occurring, &module.theories, &module.terms)
            && self.membership.admits(&occurring, &module.terms)
    }

    /// Encodes more assertions, and gives the literals of the assumptions.
    pub fn take_input(&mut self, assertions: &[TermId], assumptions: &[TermId]) -> Result<Vec<Lit>, Unknown> {
        let is_all = self.assertions.is_empty() && assumptions.is_empty();
        self.assertions.extend_from_slice(assertions);
        let mut formulas = [assumptions, assertions].concat();
        // Rules must see the terms as they were written, and a trace must show them.
        if self.instances.axioms.is_empty() && !self.config.trace {
            if self.has_choices && !self.is_logging() {
                for formula in &mut formulas {
                    *formula = self.choices.rewrite(&mut self.terms, *formula, &self.budget)?;
                }
                self.occurrences.clear();
                count_occurrences(&mut self.occurrences, &self.terms, &formulas);
            }
            if is_all && self.oracles.count() == 0 {
                let restrictions = break_symmetry(&mut self.terms, &formulas);
                self.spent = !restrictions.is_empty();
                restrictions.iter().for_each(|restriction| self.log_restriction(restriction));
                formulas.extend(restrictions.iter().map(|restriction| restriction.formula));
            }
        }
        formulas[assumptions.len()..].iter().try_for_each(|&formula| self.assert_unless(&[], formula))?;
        if self.instances.axioms.iter().any(|axiom| axiom.joins && !axiom.premises.is_empty()) && !self.config.trace {
            self.dilemmas.extend(self.clauses.iter().filter(|clause| (2..=MAX_CASES).contains(&clause.len())).cloned());
        }
        let assumed = formulas[..assumptions.len()].iter().map(|&formula| self.literal(formula)).collect();
        self.define_new()?;
        self.instances.fit_limits(self.graph.count(), self.facts.iter().map(|facts| facts.depth));
        Ok(assumed)
    }

    /// Makes room for the variables that have been made.
    #[inline]
    pub fn grow(&mut self) {
        if self.links.len() < self.atoms.count() {
            self.sat.grow(self.atoms.count());
            self.links.resize_with(self.atoms.count(), Links::default);
        }
    }

    pub fn literal(&mut self, formula: TermId) -> Lit {
        self.atoms.literal(&mut self.terms, formula)
    }

    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.clauses.push_back(Lemma::from_slice(lits));
    }

    /// Makes search give the literal a value, trying true first.
    pub fn hint(&mut self, lit: Lit) {
        self.grow();
        self.sat.need(lit.var());
        self.sat.prefer(lit);
        self.hints.push_back(lit);
    }
}
