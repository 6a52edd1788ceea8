//! Running SMT-LIB scripts.

use std::fmt;
use std::io::{self, BufRead, Write};

use super::decide::{Goal, Run};
use super::{Error, Input, Module, Options, Report};
use crate::smtlib::{Check, Client, Interpreter, Reading, Summary};

type Observer<'a> = &'a mut dyn FnMut(Report) -> io::Result<()>;

/// One run of the SMT-LIB 2.6 solver, which knows the module's theories besides the standard's.
///
/// ```
/// use eqloom::{Input, Module, Script};
///
/// let text = "(declare-const i Int) (assert (< 0 i 2)) (check-sat) (get-value (i))";
/// let mut responses = Vec::new();
/// Script::new(&Module::new(), &mut responses).run(&Input::from_text("one.smt2", text))?;
/// assert_eq!(responses, b"sat\n((i 1))\n");
/// # Ok::<(), eqloom::Error>(())
/// ```
pub struct Script<'a> {
    module: &'a Module,
    responses: &'a mut dyn Write,
    remarks: Option<&'a mut dyn Write>,
    options: Options,
    observer: Option<Observer<'a>>,
}

impl fmt::Debug for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script").field("module", self.module).field("options", &self.options).finish_non_exhaustive()
    }
}

impl<'a> Script<'a> {
    /// A solver that writes the standard's responses there.
    pub fn new(module: &'a Module, responses: &'a mut dyn Write) -> Script<'a> {
        Script { module, responses, remarks: None, options: Options::default(), observer: None }
    }

    /// Sets the standard's diagnostic channel, which gets the reason for each `unknown`.
    pub fn with_remarks(self, remarks: &'a mut dyn Write) -> Script<'a> {
        Script { remarks: Some(remarks), ..self }
    }

    /// Sets the canceller, and what the observer's reports hold.
    pub fn with_options(self, options: &Options) -> Script<'a> {
        Script { options: options.clone(), ..self }
    }

    /// Hands over a report after each check, named `check-1`, `check-2` and so on. An error ends the script.
    pub fn with_observer(self, observer: Observer<'a>) -> Script<'a> {
        Script { observer: Some(observer), ..self }
    }

    /// Runs a whole script. A bad command gets an `(error …)` response, and the script goes on.
    pub fn run(self, input: &Input) -> Result<Summary, Error> {
        let size = self.module.limits().time.map(|_| (input.estimated_queries(), input.source.text.len()));
        self.drive(size, |interpreter| interpreter.run_source(&input.source))
    }

    /// Answers each command of a stream as soon as it has arrived.
    pub fn serve(self, name: &str, commands: &mut dyn BufRead) -> Result<Summary, Error> {
        self.drive(None, |interpreter| interpreter.run_stream(name, commands))
    }

    fn drive(
        self,
        size: Option<(usize, usize)>,
        run: impl FnOnce(Interpreter<'_>) -> io::Result<Summary>,
    ) -> Result<Summary, Error> {
        let Script { module, responses, remarks, options, mut observer } = self;
        let config = options.configure(module.config());
        let budget = || module.limits().start(&options.canceller);
        let mut checks = 0;
        let mut observe = |check: Check<'_>| {
            let Some(observer) = &mut observer else { return Ok(()) };
            checks += 1;
            let formulas = [check.assertions, check.assumptions].concat();
            let run = Run { goal: Goal::Check, formulas: &formulas, found: check.report, config: &config };
            observer(run.describe(&format!("check-{checks}"), check.module, &options, &budget()))
        };
        let mut sink = io::sink();
        let stderr: &mut dyn Write = if let Some(remarks) = remarks { remarks } else { &mut sink };
        let client = Client { stdout: responses, stderr, budget: &budget, observe: &mut observe };
        let reading = Reading::new(module.limits().time, module.limits().bytes(), size);
        Ok(run(Interpreter::new(module.loader.clone(), config.clone(), client).within(reading))?)
    }
}
