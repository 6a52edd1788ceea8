//! Another solver, which gives second opinions.

use std::path::PathBuf;
use std::process::Command;

/// The response that ends those to one problem.
const END: &str = "\"end\"";

/// The commands for one problem, in a scope of their own.
pub fn scoped(commands: &str) -> String {
    format!("(push 1)\n{commands}(pop 1)\n(echo {END})\n")
}

/// The responses to each of some [`scoped`] problems, and last what follows them.
pub fn responses(output: &str) -> Vec<String> {
    let output = output.replace("\nend\n", &format!("\n{END}\n"));
    output.split(END).map(|text| text.trim().to_owned()).collect()
}

pub struct Peer {
    pub name: &'static str,
    program: PathBuf,
}

impl Peer {
    /// z3 or cvc5, if it is installed.
    pub fn find(name: &'static str) -> Option<Peer> {
        Some(Peer { name, program: crate::tool(name)? })
    }

    /// Its answer on each list of declarations and assertions, or else its complaint.
    pub fn check(&self, preamble: &str, problems: &[String]) -> Vec<String> {
        let mut answers = Vec::new();
        while answers.len() < problems.len() {
            let mut more = self.run(preamble, &problems[answers.len()..]);
            // cvc5 ends at an error, and sometimes crashes. It starts again with the next problem.
            let last = more.pop().unwrap_or_default();
            answers.append(&mut more);
            answers.push(if last.is_empty() || last.contains("not yet support") { "unknown".into() } else { last });
        }
        answers.truncate(problems.len());
        answers
    }

    fn run(&self, preamble: &str, problems: &[String]) -> Vec<String> {
        let limit = if self.name == "z3" { &["-t:500"][..] } else { &["--incremental", "--rlimit-per=20000"] };
        let checks: String = problems.iter().map(|problem| scoped(&format!("{problem}(check-sat)\n"))).collect();
        let script = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
        std::fs::write(&script, format!("(set-logic ALL)\n{preamble}{checks}")).unwrap();
        let output = Command::new(&self.program).args(limit).arg(script.path()).output().unwrap();
        responses(&String::from_utf8_lossy(&output.stdout))
    }
}
