//! `eqloom run` and `eqloom smt`.

use std::path::{Path, PathBuf};

use eqloom::{Error, Input, Options};

use crate::arguments::{Detail, Setup};
use crate::output::{Output, Progress};
use crate::{Status, complain, setup};

/// Runs each file by itself. Bad input in one does not keep the others from running.
pub fn files(paths: &[PathBuf], setup: &Setup, detail: &Detail, jobs: usize) -> Result<Status, Error> {
    let mut runner = Runner { setup, options: detail.options(), output: Output::new(detail)? };
    runner.options.jobs = jobs;
    for (index, path) in paths.iter().enumerate() {
        match runner.file(path, index + 1 == paths.len()) {
            Err(error @ Error::Io(_)) => return Err(error),
            Err(error) => runner.output.note(complain(&error)),
            Ok(()) => {}
        }
        if runner.options.canceller.is_cancelled() {
            runner.output.note(Status::Interrupted);
            break;
        }
    }
    Ok(runner.output.finish()?)
}

pub fn server(setup: &Setup, detail: &Detail) -> Result<Status, Error> {
    files(&["-".into()], setup, detail, 1)
}

struct Runner<'a> {
    setup: &'a Setup,
    options: Options,
    output: Output,
}

impl Runner<'_> {
    fn file(&mut self, path: &Path, is_last: bool) -> Result<(), Error> {
        let input = setup::read(path)?;
        self.queries(input, is_last)
    }

    fn queries(&mut self, input: Input, is_last: bool) -> Result<(), Error> {
        let mut module = self.setup.module(std::slice::from_ref(&input))?;
        let options = &self.options;
        // Answers are written as they come, so Ctrl-C can lose only these.
        if options.jobs > 1 || options.stats || options.trace || options.dot {
            setup::cancel_on_interrupt(&options.canceller);
        }
        let progress = Progress::new(module.query_count());
        module.answer_each(options, |report| progress.print(&self.output.record(input.name(), &report)?))?;
        if is_last {
            // The process is about to end, which frees it sooner.
            std::mem::forget(module);
        }
        Ok(())
    }
}
