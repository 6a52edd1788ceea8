//! Making a module as the options say.

use std::fmt;
use std::panic::UnwindSafe;
use std::path::Path;

use eqloom::{Allowance, Canceller, Error, Input, Limits, Module, Options};

use crate::Status;
use crate::arguments::{Detail, Setup};
use crate::failure::Failure;

pub const STDIN: &str = "<stdin>";

pub fn read(path: &Path) -> Result<Input, Error> {
    if path == Path::new("-") { Input::from_reader(STDIN, std::io::stdin().lock()) } else { Input::from_file(path) }
}

/// `doing` says what the work is.
fn within<T>(
    allowance: &Allowance,
    doing: fmt::Arguments<'_>,
    work: impl FnOnce() -> Result<T, Error> + UnwindSafe,
) -> Result<T, Failure> {
    Ok(allowance.enforce(work).map_err(|reason| Failure::Limit { reason, doing: doing.to_string() })??)
}

impl Setup {
    /// The module of these rule files and bundles. The options win over what a bundle says.
    pub fn module(&self, inputs: &[Input]) -> Result<Module, Error> {
        self.fill(Module::new(), inputs)
    }

    /// Reads a file or standard input within the limit on memory. Waiting for it takes none of the time.
    pub fn read(&self, path: &Path) -> Result<Input, Failure> {
        let mut limits = self.limits(Limits::default());
        limits.time = None;
        within(&limits.for_loading(&[]), format_args!("reading `{}`", path.display()), || read(path))
    }

    /// Works on an input within the limits, and gives those that are left for its queries.
    pub fn within_limits<T>(
        &self,
        verb: &str,
        input: &Input,
        work: impl FnOnce() -> Result<T, Error> + UnwindSafe,
    ) -> Result<(T, Limits), Failure> {
        let allowance = self.limits(Limits::default()).for_loading(std::slice::from_ref(input));
        Ok((within(&allowance, format_args!("{verb} `{}`", input.name()), work)?, allowance.left()))
    }

    /// Loads a rule file or bundle into a new module, within the limits.
    pub fn load(&self, new: fn() -> Module, input: &Input) -> Result<Module, Failure> {
        let (mut module, left) =
            self.within_limits("loading", input, || self.fill(new(), std::slice::from_ref(input)))?;
        module.set_limits(left.time.map_or(module.limits(), |time| module.limits().with_time(time)));
        Ok(module)
    }

    /// The module for a script, within the limits.
    pub fn theories(&self) -> Result<Module, Failure> {
        let allowance = self.limits(Limits::default()).for_loading(&[]);
        within(&allowance, format_args!("loading the files of `--theory`"), || self.module(&[]))
    }

    fn fill(&self, mut module: Module, inputs: &[Input]) -> Result<Module, Error> {
        self.theory.iter().try_for_each(|path| module.load_theories(&read(path)?))?;
        inputs.iter().try_for_each(|input| module.load(input))?;
        self.combine.iter().try_for_each(|method| module.set_combination(method))?;
        self.why_not.iter().try_for_each(|rule| module.ask_why_not(rule))?;
        self.without.iter().try_for_each(|rule| module.leave_out(rule))?;
        self.oracle.iter().try_for_each(|(theory, solver)| module.set_solver(theory, solver.clone()))?;
        module.set_limits(self.limits(module.limits()));
        Ok(module)
    }

    /// These limits, but for those that the options set.
    pub fn limits(&self, mut limits: Limits) -> Limits {
        limits.time = self.timeout.or(limits.time);
        limits.megabytes = self.memory.map(usize::from).or(limits.megabytes);
        if limits.megabytes.is_some() {
            crate::allocator::keep_no_spare_memory();
        }
        limits
    }
}

impl Detail {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.trace, options.model, options.core) = (self.trace, self.model, self.core);
        (options.stats, options.dot) = (self.stats, self.dot.is_some());
        options.proof = self.proof.is_some();
        options
    }
}

/// Makes Ctrl-C stop the running queries, and a second one the process. This costs a thread, so a run
/// with nothing to save does without it.
pub fn cancel_on_interrupt(canceller: &Canceller) {
    let canceller = canceller.clone();
    // If this fails, Ctrl-C just ends the process.
    let _ = ctrlc::set_handler(move || {
        if canceller.is_cancelled() {
            std::process::exit(Status::Interrupted as i32);
        }
        canceller.cancel();
    });
}
