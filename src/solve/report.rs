//! What one check found, and how.

use std::cmp::Reverse;
use std::time::Duration;

use super::Model;
use crate::kernel::Unknown;
use crate::term::{Name, TermId};

/// How many rules a query that hit a limit names.
const BUSIEST_RULES: usize = 3;

/// The answer to one check.
#[derive(Clone, Debug)]
pub enum Outcome {
    Sat(Model),
    /// With the assumptions that the refutation used.
    Unsat(Vec<TermId>),
    Unknown(Unknown),
}

/// One step of a derivation.
#[derive(Clone, Debug)]
pub enum Event {
    /// The atoms that one theory sees, and the foreign terms that are variables to it.
    /// The part of free functions and theories in rules has no name.
    PurePart { theory: Option<Name>, literals: Vec<TermId>, aliens: Vec<TermId> },
    /// A rule of a theory fired.
    Instance { rule: Name, bindings: Vec<(Name, TermId)>, formula: TermId },
    /// A rule of the combination fired. `theories` binds its variables of sort `Theory`.
    Combination { rule: Name, theories: Vec<(Name, Name)>, bindings: Vec<(Name, TermId)>, formula: TermId, guess: bool },
    /// A theory's solution set, after a rule has added to it.
    SolvedForm { theory: Name, equations: Vec<TermId> },
    /// Two applications became equal because their arguments are.
    Congruence(TermId, TermId),
    /// Search opened a case; `level` counts the open cases, this one included.
    Case { level: usize, formula: TermId },
    /// These literals cannot all hold, by the named theory or else by equality and logic alone.
    /// Search goes back to `back_to` open cases; with `None`, no case is left.
    Conflict { theory: Option<Name>, literals: Vec<TermId>, back_to: Option<usize> },
    /// The trace was cut here, at its limit.
    Truncated,
}

/// The work of one rule.
#[derive(Clone, Debug, Default)]
pub struct RuleStats {
    pub name: Name,
    pub matches: u64,
    pub instances: u64,
    pub time: Duration,
}

impl RuleStats {
    /// The names of the few of these rules that did most.
    pub fn busiest<'a>(rules: impl Iterator<Item = &'a RuleStats>) -> Vec<&'a str> {
        let mut rules: Vec<&RuleStats> = rules.collect();
        rules.sort_by_key(|rule| Reverse((rule.instances, rule.matches)));
        rules.iter().take(BUSIEST_RULES).map(|rule| &*rule.name).collect()
    }
}

/// The work of one oracle.
#[derive(Clone, Debug, Default)]
pub struct OracleStats {
    pub name: Name,
    pub checks: u64,
    pub conflicts: u64,
    pub time: Duration,
}

/// The work of one check. Times are taken only if the configuration asks for them.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub decisions: u64,
    pub conflicts: u64,
    pub propagations: u64,
    pub final_checks: u64,
    pub nodes: usize,
    pub rules: Vec<RuleStats>,
    pub oracles: Vec<OracleStats>,
}

/// All that one check gives back.
#[derive(Clone, Debug)]
pub struct Report {
    pub outcome: Outcome,
    pub stats: Stats,
    /// Empty unless the configuration asks for a trace, as is `classes`.
    pub trace: Vec<Event>,
    /// The classes of the e-graph when search ended.
    pub classes: Vec<Vec<TermId>>,
    /// What became of the rule that the configuration asks about.
    pub why_not: Vec<String>,
    /// For `Unsat`, if the configuration asks for a proof.
    pub refutation: Option<super::Refutation>,
}

impl From<Unknown> for Report {
    fn from(reason: Unknown) -> Report {
        let (outcome, stats) = (Outcome::Unknown(reason), Stats::default());
        Report { outcome, stats, trace: Vec::new(), classes: Vec::new(), why_not: Vec::new(), refutation: None }
    }
}
