//! The `eqloom` command. It uses the library's public API and nothing else of it.

mod allocator;
mod arguments;
mod complete;
mod failure;
mod json;
mod lint;
mod output;
mod repl;
mod run;
mod setup;
mod verify;
mod whole_file;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use failure::Failure;

/// How a command ended. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

fn execute(command: Command) -> Result<Status, Failure> {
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

/// Prints the help, the version or a fault in the arguments. A reader may stop before the end of the help.
fn reply(message: &clap::Error) -> Result<Status, Failure> {
    match message.print() {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(if message.use_stderr() { Status::BadInput } else { Status::Done }),
    }
}

fn main() -> ExitCode {
    let outcome = Arguments::try_parse().map_or_else(|message| reply(&message), |arguments| execute(arguments.command));
    let status = outcome.unwrap_or_else(|failure| failure.report());
    ExitCode::from(status as u8)
}
