//! What the linter reports.

use std::fmt;

use crate::syntax::{Diagnostic, Span};
use crate::theory::Rule;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The file gives wrong answers, or a part of it cannot do what it is written for.
    Fault,
    /// It may be meant.
    Warning,
    /// A search for a fault found none, which proves nothing.
    Note,
}

/// One result of [`Module::lint`](crate::Module::lint). It displays with its source line and its witness.
#[derive(Clone, Debug)]
pub struct Finding {
    severity: Severity,
    diagnostic: Diagnostic,
    witness: Option<String>,
}

impl Finding {
    pub(super) fn new(severity: Severity, diagnostic: Diagnostic) -> Finding {
        Finding { severity, diagnostic, witness: None }
    }

    pub(super) fn fault(diagnostic: Diagnostic) -> Finding {
        Finding::new(Severity::Fault, diagnostic)
    }

    pub(super) fn warning(diagnostic: Diagnostic) -> Finding {
        Finding::new(Severity::Warning, diagnostic)
    }

    pub(super) fn with_witness(self, witness: String) -> Finding {
        Finding { witness: Some(witness), ..self }
    }

    pub(super) fn is_fault_at(&self, span: Option<&Span>) -> bool {
        let place = |span: &Span| (span.source.name.clone(), span.start);
        self.severity == Severity::Fault && self.diagnostic.span.as_ref().map(place) == span.map(place)
    }

    /// Orders findings by their place, and those with none last.
    pub(super) fn key(&self) -> (bool, Option<(String, usize)>, String) {
        let place = self.diagnostic.span.as_ref().map(|span| (span.source.name.clone(), span.start));
        (place.is_none(), place, self.diagnostic.message.clone())
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What was found, without its place.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The name of the file that it is in.
    pub fn file(&self) -> Option<&str> {
        self.diagnostic.span.as_ref().map(|span| span.source.name.as_str())
    }

    /// Its line and column, which count from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.diagnostic.span.as_ref().map(Span::position)
    }

    /// Statements that show it when they are added to the end of the file.
    pub fn witness(&self) -> Option<&str> {
        self.witness.as_deref()
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Fault => "fault",
            Severity::Warning => "warning",
            Severity::Note => "note",
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.severity, &self.diagnostic.span) {
            (Severity::Note, Some(span)) => write!(f, "note: {span}: {}", self.diagnostic.message)?,
            _ => write!(f, "{}: {}", self.severity, self.diagnostic)?,
        }
        if let Some(witness) = &self.witness {
            f.write_str("\n witness:")?;
            witness.lines().try_for_each(|line| write!(f, "\n   {line}"))?;
        }
        Ok(())
    }
}

/// A message about a rule, at its name.
pub fn about(rule: &Rule, predicate: impl fmt::Display) -> Diagnostic {
    Diagnostic::at(rule.span.clone(), format!("`{}` {predicate}", rule.name))
}

/// The names in backquotes, as a phrase: `a`, `b` and `c`.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: indexmap::IndexSet<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    let mut names: Vec<String> = names.into_iter().collect();
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
