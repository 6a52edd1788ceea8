//! The `eqloom` command. It uses the library's public API and nothing else of it.

mod allocator;
mod arguments;
mod complete;
mod json;
mod lint;
mod output;
mod repl;
mod run;
mod setup;
mod verify;
mod watchdog;
mod whole_file;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use eqloom::Error;

use arguments::{Arguments, Command};

/// How a command ended. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// Tells the user of an error. If even that fails, the exit status still does.
fn complain(error: &Error) -> Status {
    let _ = match error {
        Error::Io(cause) => writeln!(io::stderr(), "error: cannot write the output: {cause}"),
        _ => writeln!(io::stderr(), "error: {error}"),
    };
    Status::BadInput
}

fn execute(command: Command) -> Result<Status, Error> {
    match command {
        Command::Run { files, setup, detail, jobs } => run::files(&files, &setup, &detail, jobs.get()),
        Command::Smt { setup, detail } => run::server(&setup, &detail),
        Command::Lint { files, setup } => lint::run(&files, &setup),
        Command::Verify { file, proof, setup } => verify::run(&file, &proof, &setup),
        Command::Complete { file, name, setup } => complete::run(&file, name.as_deref(), &setup),
        Command::Repl { files, setup } => repl::run(files, &setup),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "eqloom", &mut script);
            io::stdout().write_all(&script)?;
            Ok(Status::Done)
        }
    }
}

fn main() -> ExitCode {
    let status = execute(Arguments::parse().command).unwrap_or_else(|error| complain(&error));
    ExitCode::from(status as u8)
}
