//! `eqloom lint`.

use std::io::{self, Write};
use std::path::PathBuf;

use eqloom::{Module, Severity};

use crate::Status;
use crate::arguments::Setup;
use crate::failure::Failure;

pub fn run(files: &[PathBuf], setup: &Setup) -> Result<Status, Failure> {
    let (mut status, mut out) = (Status::Done, io::stdout().lock());
    for file in files {
        let findings = match setup.read(file).and_then(|input| setup.load(Module::for_lint, &input)) {
            Ok(module) => module.lint(),
            Err(failure) => {
                status = failure.report();
                continue;
            }
        };
        findings.iter().try_for_each(|finding| writeln!(out, "{finding}\n"))?;
        let count = |severity| findings.iter().filter(|finding| finding.severity() == severity).count();
        let tally = |severity| format!("{} {severity}{}", count(severity), if count(severity) == 1 { "" } else { "s" });
        writeln!(out, "{}: {}, {}", file.display(), tally(Severity::Fault), tally(Severity::Warning))?;
        if count(Severity::Fault) > 0 {
            status = status.max(Status::Failed);
        }
    }
    Ok(status)
}
