//! Another solver, kept running to give second opinions.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Peer {
    pub name: &'static str,
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Peer {
    /// z3 or cvc5, if it is installed.
    pub fn start(name: &'static str) -> Option<Peer> {
        let args = if name == "z3" { ["-in", "-t:5000"] } else { ["--incremental", "--tlimit-per=5000"] };
        let program = crate::tool(name)?;
        let mut child = Command::new(program).args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"(set-logic ALL)\n").unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap());
        Some(Peer { name, child, replies })
    }

    /// Its answer on these declarations and assertions, or else its complaint.
    pub fn check(&mut self, script: &str) -> String {
        let commands = format!("(push 1)\n{script}(check-sat)\n(pop 1)\n(echo \"done\")\n");
        self.child.stdin.as_mut().unwrap().write_all(commands.as_bytes()).unwrap();
        let lines = self.replies.by_ref().lines().map(Result::unwrap);
        lines.take_while(|line| line.trim_matches('"') != "done").collect::<Vec<_>>().join("\n")
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
