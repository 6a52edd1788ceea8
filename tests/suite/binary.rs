//! Running the binary.

use std::io::Write;
use std::process::{Child, Command, Stdio};

/// `EQLOOM_BINARY` names another build to test, such as an optimised one.
pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("EQLOOM_BINARY").unwrap_or(env!("CARGO_BIN_EXE_eqloom").into()));
    command.args(args).current_dir(crate::root()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A finished run of the binary.
pub struct Ran {
    pub out: String,
    pub err: String,
    /// -1 if a signal ended it.
    pub status: i32,
}

pub fn finish(mut child: Child, input: &[u8]) -> Ran {
    // It may rightly end before it has read anything.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input));
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
}

pub fn eqloom(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    finish(command(args).spawn().unwrap(), input.as_ref())
}

impl Ran {
    /// The answer to the query of this name, and then the lines below it.
    pub fn report(&self, name: &str) -> Vec<&str> {
        let mut lines = self.out.lines();
        let answer = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        let details = lines.take_while(|line| line.starts_with(' ')).map(str::trim);
        std::iter::once(answer.unwrap_or_else(|| panic!("no {name} in\n{}{}", self.out, self.err)))
            .chain(details)
            .collect()
    }
}
