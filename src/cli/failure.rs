//! Why a command, or its work on one file, failed.

use std::io::{self, Write};

use eqloom::{Error, Unknown};

use crate::Status;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{reason} while {doing}")]
    Limit { reason: Unknown, doing: String },
    #[error(transparent)]
    Input(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Io(cause) => Failure::Output(cause),
            other => Failure::Input(other),
        }
    }
}

impl Failure {
    /// Tells the user. If even that fails, the exit status still does.
    pub fn report(&self) -> Status {
        let _ = writeln!(io::stderr(), "error: {self}");
        Status::BadInput
    }
}
