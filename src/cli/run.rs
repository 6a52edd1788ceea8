//! `eqloom run` and `eqloom smt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use eqloom::{Answer, Error, Format, Input, Module, Options, Rec, Report, Script, Summary};

use crate::arguments::{Detail, Setup};
use crate::failure::Failure;
use crate::output::{Comments, Output, Progress};
use crate::setup::STDIN;
use crate::{Status, setup};

/// Runs each file by itself. Bad input in one does not keep the others from running.
pub fn files(paths: &[PathBuf], setup: &Setup, detail: &Detail, jobs: usize) -> Result<Status, Failure> {
    protect_inputs(paths.iter().chain(&setup.theory), detail)?;
    let mut runner = Runner { setup, options: detail.options(), output: Output::new(detail)? };
    runner.options.jobs = jobs;
    // Answers are written as they come, so only with these is there anything that Ctrl-C could lose.
    if jobs > 1 || detail.stats || detail.trace || detail.dot.is_some() || detail.proof.is_some() {
        setup::cancel_on_interrupt(&runner.options.canceller);
    }
    for (index, path) in paths.iter().enumerate() {
        match runner.file(path, index + 1 == paths.len()) {
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => runner.output.note(failure.report()),
            Ok(()) => {}
        }
        if runner.options.canceller.is_cancelled() {
            runner.output.note(Status::Interrupted);
            break;
        }
    }
    Ok(runner.output.finish()?)
}

fn protect_inputs<'a>(inputs: impl Iterator<Item = &'a PathBuf>, detail: &Detail) -> io::Result<()> {
    let outputs: Vec<PathBuf> =
        detail.proof.iter().chain(&detail.dot).filter_map(|it| it.canonicalize().ok()).collect();
    let mut inputs = inputs.take_while(|_| !outputs.is_empty());
    let endangered = inputs.find(|input| input.is_file() && input.canonicalize().is_ok_and(|it| outputs.contains(&it)));
    endangered.map_or(Ok(()), |input| Err(io::Error::other(format!("`{}` is also an input", input.display()))))
}

pub fn server(setup: &Setup, detail: &Detail) -> Result<Status, Failure> {
    let mut runner = Runner { setup, options: detail.options(), output: Output::new(detail)? };
    // A client reads each line of standard output as a response.
    runner.script(&mut io::stdout(), &mut io::stderr(), |script| script.serve(STDIN, &mut io::stdin().lock()))?;
    Ok(runner.output.finish()?)
}

struct Runner<'a> {
    setup: &'a Setup,
    options: Options,
    output: Output,
}

impl Runner<'_> {
    fn file(&mut self, path: &Path, is_last: bool) -> Result<(), Failure> {
        let input = self.setup.read(path)?;
        self.output.file = input.name().into();
        match input.format() {
            Format::SmtLib if self.output.json => {
                self.script(&mut io::stderr(), &mut io::stdout(), |it| it.run(&input))
            }
            Format::SmtLib => self.script(&mut io::stdout(), &mut io::stdout(), |script| script.run(&input)),
            Format::Rec => self.normal_forms(&input),
            _ => self.queries(input, is_last),
        }
    }

    /// Standard output has a line for each term and no more, so all else goes to standard error.
    fn normal_forms(&mut self, input: &Input) -> Result<(), Failure> {
        let (problem, limits) = self.setup.within_limits("loading", input, || Rec::new(input))?;
        for report in problem.answers(limits, &self.options) {
            if self.output.json {
                self.output.record(&report, io::stdout())?;
            } else {
                writeln!(io::stdout(), "{}", report.answer)?;
                report.stats.iter().try_for_each(|work| writeln!(io::stderr(), "{}: {work}", report.name))?;
            }
            if let Answer::Unknown(reason) = report.answer {
                writeln!(io::stderr(), "{}: {reason}", report.name)?;
                self.output.note(Status::Failed);
            }
        }
        Ok(())
    }

    /// What the options ask about each check goes to `reports`, as comments or as JSON.
    fn script(
        &mut self,
        responses: &mut dyn Write,
        reports: &mut dyn Write,
        run: impl FnOnce(Script<'_>) -> Result<Summary, Error>,
    ) -> Result<(), Failure> {
        let (module, json, remarks) = (self.setup.theories()?, self.output.json, &mut io::stderr());
        let mut observer = |report: Report| match json {
            true => self.output.record(&report, &mut *reports),
            false => self.output.record(&report, Comments::new(&mut *reports)),
        };
        let Options { model, core, trace, stats, dot, proof, .. } = self.options;
        let script = Script::new(&module, responses).with_remarks(remarks).with_options(&self.options);
        let is_observed = json || model || core || trace || stats || dot || proof || self.setup.why_not.is_some();
        let summary = run(if is_observed { script.with_observer(&mut observer) } else { script })?;
        if summary.errors > 0 {
            self.output.note(Status::BadInput);
        } else if summary.contradictions > 0 {
            self.output.note(Status::Failed);
        }
        Ok(())
    }

    fn queries(&mut self, input: Input, is_last: bool) -> Result<(), Failure> {
        let mut module = self.setup.load(Module::new, &input)?;
        let progress = Progress::new(module.query_count());
        module.answer_each(&self.options, |report| progress.advance(|| self.output.record(&report, io::stdout())))?;
        if is_last {
            // The process is about to end, which frees it sooner.
            std::mem::forget(module);
        }
        Ok(())
    }
}
