//! The programs that can be asked.

use std::fmt;
use std::path::Path;
use std::process::Command;

/// An SMT-LIB 2.6 solver that runs as another process.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExternalSolver {
    /// `z3`, found on `PATH`.
    Z3,
    /// `cvc5`, found on `PATH`.
    Cvc5,
    /// `yices-smt2`, found on `PATH`.
    Yices,
    /// A program that answers each command of its standard input as it comes.
    Command {
        /// A path, or a name to find on `PATH`.
        program: String,
        /// Its arguments.
        arguments: Vec<String>,
    },
}

const KNOWN: [ExternalSolver; 3] = [ExternalSolver::Z3, ExternalSolver::Cvc5, ExternalSolver::Yices];

impl ExternalSolver {
    /// Reads `z3`, `cvc5` or `yices`, or else a command whose words are split and quoted as in a shell,
    /// though no shell runs it. There is no solver if it has no word or leaves a quote open.
    pub fn parse(text: &str) -> Option<ExternalSolver> {
        if let Some(known) = KNOWN.into_iter().find(|known| text.trim().eq_ignore_ascii_case(&known.to_string())) {
            return Some(known);
        }
        let mut words = shlex::split(text)?.into_iter();
        let (program, mut arguments): (String, Vec<String>) = (words.next()?, words.collect());
        let is_program = |known: &ExternalSolver| Path::new(&program).file_stem() == Some(known.program().as_ref());
        if let Some(known) = KNOWN.into_iter().find(is_program).filter(|_| arguments.is_empty()) {
            arguments = known.arguments();
        }
        Some(ExternalSolver::Command { program, arguments })
    }

    /// The first of z3, cvc5 and Yices that is on `PATH`.
    pub fn first_on_path() -> Option<ExternalSolver> {
        KNOWN.into_iter().find(|known| which::which(known.program()).is_ok())
    }

    fn program(&self) -> &str {
        match self {
            ExternalSolver::Z3 => "z3",
            ExternalSolver::Cvc5 => "cvc5",
            ExternalSolver::Yices => "yices-smt2",
            ExternalSolver::Command { program, .. } => program,
        }
    }

    fn arguments(&self) -> Vec<String> {
        match self {
            ExternalSolver::Z3 => vec!["-smt2".into(), "-in".into()],
            ExternalSolver::Cvc5 => vec!["--lang=smt2".into(), "--incremental".into()],
            ExternalSolver::Yices => vec!["--incremental".into()],
            ExternalSolver::Command { arguments, .. } => arguments.clone(),
        }
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(self.program());
        command.args(self.arguments());
        command
    }
}

/// The solver's name, or the file name of its program.
impl fmt::Display for ExternalSolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ExternalSolver::Yices => f.write_str("Yices"),
            _ => f.write_str(self.program().rsplit(['/', '\\']).next().unwrap_or_default()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_paths_and_commands_are_told_apart() {
        let arguments = |text| ExternalSolver::parse(text).map(|solver| solver.arguments().join("|"));
        assert_eq!(ExternalSolver::parse("yices"), Some(ExternalSolver::Yices));
        assert_eq!(arguments("/opt/bin/z3").as_deref(), Some("-smt2|-in"));
        assert_eq!(arguments("z3 -in 'a b'").as_deref(), Some("-in|a b"));
        assert_eq!((arguments(" "), arguments("solve 'open")), (None, None));
    }
}
