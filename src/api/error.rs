//! What can go wrong in a call to the library.

use crate::kernel::Unknown;
use crate::syntax::{Diagnostic, Span};

/// Why a call failed. A query that is merely left open is no error: its answer is `unknown`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, or a text or term is not well formed.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Output could not be written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A handle comes from another context, or from a scope that has been popped.
    #[error("the handle belongs to another context, or to a scope that has been popped")]
    StaleHandle,
    /// `pop` has no matching `push`.
    #[error("there is no scope to pop")]
    NoScope,
    /// The last check did not end with a model, or the assertions have changed since.
    #[error("there is no model: the last check of these assertions did not find one")]
    NoModel,
    /// The last check did not end with a refutation, or the assertions have changed since.
    #[error("there is no core: the last check of these assertions did not refute them")]
    NoCore,
    /// The rules and the assertions make two different values equal, so every term would simplify to any other.
    #[error("{message}")]
    Inconsistent {
        /// The two values, and the names of the rules.
        message: String,
        /// The steps that make them equal.
        steps: Vec<super::Step>,
    },
    /// A call that must give a term could not finish.
    #[error(transparent)]
    Unfinished(#[from] Unknown),
}

/// A fault in the input. It displays as a message with the source line and a caret.
///
/// ```
/// let Err(eqloom::Error::Input(fault)) = eqloom::Module::from_text("use Real\ncheck q: y < 1") else { panic!() };
/// assert_eq!(fault.position(), Some((2, 10)));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct InputError(Diagnostic);

impl InputError {
    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The name of the file or text that it is in.
    pub fn file(&self) -> Option<&str> {
        self.0.span.as_ref().map(|span| span.source.name.as_str())
    }

    /// Its line and column, which count from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.span.as_ref().map(|span| span.position())
    }
}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Input(InputError(diagnostic))
    }
}

impl Error {
    /// Gives a fault in the input this place, if it has none.
    pub(super) fn or_at(self, span: &Span) -> Error {
        match self {
            Error::Input(InputError(diagnostic)) => diagnostic.or_at(span).into(),
            other => other,
        }
    }
}
