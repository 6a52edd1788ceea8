//! `eqloom repl`: declarations and queries, typed one at a time.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use eqloom::{Error, Input, Module, Options};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Editor};

use crate::arguments::Setup;
use crate::failure::Failure;
use crate::{Status, setup};

const HELP: &str = "\
Type any statement of a rule file. It goes on while a bracket is open, or a line ends in an operator or `\\`.
  :load FILE    load a file and answer its queries
  :reload       start afresh from the files as they now are, and what was typed
  :reset        the same, and forget what was typed
  :model, :core, :trace, :stats    switch that detail on or off
  :why-not RULE say why that rule does not fire, until the next :reload
  :help, :quit";

const COMMANDS: &str = ":core :help :load :model :quit :reload :reset :stats :trace :why-not";
const KEYWORDS: &str = "assuming check complete const datatype define distinct expect oracle prove reduce rule search \
    simplify sort step subsort then theory unify use variants view when";

struct Repl<'a> {
    setup: &'a Setup,
    files: Vec<PathBuf>,
    /// The lines that loaded, to be replayed after the files.
    typed: Vec<Input>,
    module: Module,
    options: Options,
}

pub fn run(files: Vec<PathBuf>, setup: &Setup) -> Result<Status, Failure> {
    let mut repl = Repl { setup, files, typed: Vec::new(), module: Module::new(), options: Options::default() };
    repl.options.model = true;
    setup::cancel_on_interrupt(&repl.options.canceller);
    forgive(repl.reload())?;
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor: Editor<Helper, DefaultHistory> = Editor::with_config(config).map_err(io::Error::other)?;
    let history = std::env::home_dir().filter(|_| io::stdin().is_terminal()).map(|home| home.join(".eqloom_history"));
    if let Some(history) = &history {
        // The first session has none, and a read-only home keeps none.
        let _ = editor.load_history(history);
        writeln!(io::stdout(), "eqloom {}. Type :help for help.", env!("CARGO_PKG_VERSION"))?;
    }
    loop {
        editor.set_helper(Some(Helper { names: repl.module.names() }));
        match editor.readline("> ") {
            Ok(line) if matches!(line.trim(), ":quit" | ":q" | "quit" | "exit") => break,
            Ok(line) => forgive(repl.execute(line.trim()))?,
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(error) => Err(io::Error::other(error))?,
        }
        let _ = history.as_ref().map(|history| editor.append_history(history));
    }
    Ok(Status::Done)
}

/// Bad input is told and the session goes on.
fn forgive(result: Result<(), Error>) -> Result<(), Error> {
    match result {
        Err(error @ Error::Input(_)) => {
            Failure::from(error).report();
            Ok(())
        }
        other => other,
    }
}

impl Repl<'_> {
    fn execute(&mut self, line: &str) -> Result<(), Error> {
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let switch = match command {
            ":model" => &mut self.options.model,
            ":core" => &mut self.options.core,
            ":trace" => &mut self.options.trace,
            ":stats" => &mut self.options.stats,
            ":load" | ":l" if !argument.is_empty() => return self.load(argument.trim().trim_matches('"').into()),
            ":why-not" if !argument.is_empty() => return self.module.ask_why_not(argument.trim()),
            ":reload" | ":r" => return self.reload(),
            ":reset" => {
                self.typed.clear();
                return self.reload();
            }
            _ if command.starts_with(':') || line == "help" => return Ok(writeln!(io::stdout(), "{HELP}")?),
            _ => return self.enter(line),
        };
        *switch = !*switch;
        Ok(writeln!(io::stdout(), "{} {}", &command[1..], if *switch { "on" } else { "off" })?)
    }

    fn enter(&mut self, line: &str) -> Result<(), Error> {
        let input = Input::from_text("typed.rules", &line.replace("\\\n", "\n"));
        self.extend(&input)?;
        self.typed.push(input);
        self.answer()
    }

    fn load(&mut self, path: PathBuf) -> Result<(), Error> {
        if self.files.contains(&path) {
            return self.reload();
        }
        self.extend(&Input::from_file(&path)?)?;
        self.files.push(path);
        self.answer()
    }

    /// Loads all of the input or none of it.
    fn extend(&mut self, input: &Input) -> Result<(), Error> {
        let mut extended = self.module.clone();
        extended.load(input)?;
        self.module = extended;
        Ok(())
    }

    fn reload(&mut self) -> Result<(), Error> {
        let inputs = self.files.iter().map(Input::from_file).collect::<Result<Vec<_>, _>>()?;
        self.module = self.setup.module(&inputs)?;
        self.answer()?;
        for input in std::mem::take(&mut self.typed) {
            forgive(self.extend(&input).map(|()| self.typed.push(input)))?;
            self.module.discard_queries();
        }
        Ok(())
    }

    fn answer(&mut self) -> Result<(), Error> {
        let printed = self.module.answer_each(&self.options, |report| writeln!(io::stdout(), "{report}"));
        self.options.canceller.reset();
        Ok(printed?)
    }
}

/// Completes names, and knows when a statement goes on.
struct Helper {
    names: Vec<String>,
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, at: usize, _: &rustyline::Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") || line[..at].matches('"').count() % 2 == 1 {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let is_command = line.starts_with(':');
        let start = line[..at].trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_').len();
        let start = if is_command { 0 } else { start };
        let words =
            if is_command { COMMANDS } else { KEYWORDS }.split(' ').chain(self.names.iter().map(String::as_str));
        let fitting = words.filter(|word| word.starts_with(&line[start..at]));
        Ok((start, fitting.map(|word| Pair { display: word.into(), replacement: word.into() }).collect()))
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let code: String =
            context.input().lines().filter_map(|line| line.split('#').next()).flat_map(|it| [it, " "]).collect();
        let is_open = code.matches(['(', '[', '{']).count() > code.matches([')', ']', '}']).count();
        let last_word = code.split_whitespace().next_back().unwrap_or_default();
        let dangles = last_word.ends_with(['\\', ',', '=', '<', '>', '+', '-', '*', '/', '|', ':'])
            || matches!(last_word, "and" | "or" | "not" | "if" | "then" | "else" | "when" | "assuming");
        let goes_on = (is_open || dangles) && !code.starts_with(':');
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}

impl rustyline::Helper for Helper {}
