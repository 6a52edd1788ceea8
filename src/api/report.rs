//! What a query gives back.

use std::fmt;
use std::time::Duration;

use super::Core;
use crate::kernel::Unknown;

/// The answer to a query. It displays as the word or term that `expect` takes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// `check`: the formula has a model.
    Sat,
    /// `check`: the formula has no model.
    Unsat,
    /// `prove`: the formula holds in every model.
    Valid,
    /// `prove`: the formula has a counterexample.
    Invalid,
    /// `search`: a matching state can be reached.
    Found,
    /// `search`: every reachable state was seen, and none matches.
    Unreachable,
    /// `reduce` and `simplify`: the result, in the syntax of rule files.
    Term(String),
    /// How many variants, unifiers or completed rules there are.
    Count(usize),
    /// There is no answer, for this reason.
    Unknown(Unknown),
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Valid => "valid",
            Answer::Invalid => "invalid",
            Answer::Found => "found",
            Answer::Unreachable => "unreachable",
            Answer::Term(text) => text,
            Answer::Count(count) => return count.fmt(f),
            Answer::Unknown(_) => "unknown",
        })
    }
}

/// What one rule, oracle or engine did for a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Work {
    /// Whose work it is, such as `search`, `rule monotone` or `oracle linear`.
    pub name: String,
    /// What was counted, and how many there were.
    pub counts: Vec<(&'static str, u64)>,
    /// The time that it took, where that is measured.
    pub time: Option<Duration>,
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.counts.iter().map(|(what, count)| format!("{what} {count}"));
        let time = self.time.map(|time| format!("{:.3} ms", time.as_secs_f64() * 1e3));
        write!(f, "{}: {}", self.name, counts.chain(time).collect::<Vec<_>>().join(", "))
    }
}

/// All that is known of one query, as text in the user's own names. [`Options`](crate::Options) says
/// which parts are filled in. It displays as `eqloom run` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The query's name.
    pub name: String,
    /// Its answer.
    pub answer: Answer,
    /// What follows its `expect`.
    pub expected: Option<String>,
    /// Lines that belong to the answer, such as the path that a search found.
    pub details: Vec<String>,
    /// The model or counterexample: each constant and application with its value.
    pub model: Option<Vec<(String, String)>>,
    /// What the refutation needs.
    pub core: Option<Core<String>>,
    /// The derivation, a step a line.
    pub trace: Vec<String>,
    /// The work done.
    pub stats: Vec<Work>,
    /// The e-graph and the tree of splits, in Graphviz's language.
    pub dot: Option<String>,
    /// The text of a proof. Those of several reports, one after another, make a proof file too.
    pub proof: Option<String>,
}

impl Report {
    pub(super) fn new(answer: Answer) -> Report {
        Report {
            name: String::new(),
            answer,
            expected: None,
            details: Vec::new(),
            model: None,
            core: None,
            trace: Vec::new(),
            stats: Vec::new(),
            dot: None,
            proof: None,
        }
    }

    /// A part of the report, unless a limit stopped the work on it, which is then noted.
    pub(super) fn part<T>(&mut self, name: &str, made: Result<T, Unknown>) -> Option<T> {
        made.inspect_err(|reason| self.details.push(format!("the {name} is left out: {reason}"))).ok()
    }

    /// Whether the limit on memory cost it the answer or a detail.
    pub(super) fn lacked_memory(&self) -> bool {
        let limit = Unknown::Memory.to_string();
        matches!(&self.answer, Answer::Unknown(reason) if reason.to_string().starts_with(&limit))
            || self.details.iter().any(|line| line.ends_with(&limit))
    }

    /// Whether the answer is the expected one, or none is expected.
    pub fn passed(&self) -> bool {
        self.expected.as_ref().is_none_or(|expected| *expected == self.answer.to_string())
    }
}

fn section(f: &mut fmt::Formatter<'_>, title: &str, lines: impl IntoIterator<Item: fmt::Display>) -> fmt::Result {
    write!(f, "\n  {title}")?;
    lines.into_iter().try_for_each(|line| write!(f, "\n    {line}"))
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.answer)?;
        if let Answer::Unknown(reason) = &self.answer {
            reason.to_string().lines().try_for_each(|line| write!(f, "\n  {line}"))?;
        }
        if let Some(expected) = self.expected.as_ref().filter(|_| !self.passed()) {
            write!(f, "\n  FAILED: expected {expected}")?;
        }
        self.details.iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        if !self.trace.is_empty() {
            section(f, "derivation", &self.trace)?;
        }
        if let Some(model) = &self.model {
            let title = if self.answer == Answer::Invalid { "counterexample" } else { "model" };
            section(f, title, model.iter().map(|(term, value)| format!("{term} = {value}")))?;
        }
        if let Some(core) = &self.core {
            let rules = core.rules.iter().map(|rule| format!("rule {rule}"));
            section(f, "core", core.formulas.iter().cloned().chain(rules))?;
        }
        if !self.stats.is_empty() {
            section(f, "statistics", &self.stats)?;
        }
        Ok(())
    }
}
