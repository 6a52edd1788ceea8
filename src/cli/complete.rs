//! `eqloom complete`.

use std::io::{self, Write};
use std::path::Path;

use eqloom::{Answer, Module, Options};

use crate::Status;
use crate::arguments::Setup;
use crate::failure::Failure;

/// Standard output gets only what loads, so that it can be saved as a rule file.
pub fn run(file: &Path, theory: Option<&str>, setup: &Setup) -> Result<Status, Failure> {
    let mut status = Status::Done;
    for report in setup.load(Module::new, &setup.read(file)?)?.complete(theory, &Options::default())? {
        if let Answer::Unknown(_) = report.answer {
            writeln!(io::stderr(), "{report}")?;
            status = Status::Failed;
        } else {
            writeln!(io::stdout(), "{}", report.details.join("\n"))?;
        }
    }
    Ok(status)
}
