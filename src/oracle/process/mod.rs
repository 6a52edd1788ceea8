//! An SMT-LIB solver in another process, as an oracle.

mod child;
mod script;
mod solver;
mod values;

use rustc_hash::FxHashMap;

use child::{Child, Failure};
use script::Script;
pub use solver::ExternalSolver;
use values::ModelReader;

use super::conjunction::{Conjunction, ConjunctionOracle, Decision, Procedure, Valuation};
use super::division;
use crate::kernel::{Budget, Host, Unknown};
use crate::syntax::sexp::{Kind, Reader};
use crate::term::{TermId, Terms, TheoryId};

/// A solver that has been given a logic and the start of the script.
struct Running {
    child: Child,
    logic: String,
    sent: usize,
}

/// The process starts with the first question and lives as long as the oracle. It is told each
/// literal once, behind a switch, so a question only lists switches and it keeps what it learns.
pub struct Process {
    solver: ExternalSolver,
    script: Script,
    running: Option<Running>,
    /// Until the solver refuses, as Yices does in nonlinear logics.
    gives_cores: bool,
}

impl Procedure for Process {
    /// What the solver makes of a division by zero must be what the model has for it.
    fn define(&mut self, term: TermId, host: &mut Host<'_>) {
        division::define_by_zero(term, host);
    }

    fn decide(
        &mut self,
        conjunction: Conjunction<'_>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        conjunction.seen.iter().for_each(|&term| self.script.declare(terms, term));
        let switches: Vec<String> =
            conjunction.literals.iter().map(|&literal| self.script.switch(terms, literal)).collect();
        let mut answer = self.ask(&switches, terms, budget);
        if matches!(answer, Err(Failure::Error(_))) && std::mem::take(&mut self.gives_cores) {
            answer = self.ask(&switches, terms, budget);
        }
        answer.map_err(|failure| match failure {
            Failure::Interrupted(reason) => reason,
            _ => Unknown::Oracle(format!("the solver `{}` {failure}", self.solver)),
        })
    }
}

impl Process {
    /// An oracle that leaves the operators of these theories to the solver.
    pub fn oracle(solver: ExternalSolver, theories: Vec<TheoryId>) -> ConjunctionOracle<Process> {
        let process = Process { solver, script: Script::new(theories), running: None, gives_cores: true };
        ConjunctionOracle::new(process, Vec::new())
    }

    /// Decides whether the switches can all be on.
    /// A failure ends the process, since its next reply could belong to any command.
    fn ask(&mut self, switches: &[String], terms: &mut Terms, budget: &Budget) -> Result<Decision, Failure> {
        let (mut running, mut commands) = self.resume()?;
        commands += &self.script.text[std::mem::replace(&mut running.sent, self.script.text.len())..];
        commands += &match switches {
            [] => "(check-sat)\n".into(),
            _ => format!("(check-sat-assuming ({}))\n", switches.join(" ")),
        };
        let child = &mut running.child;
        let decision = match &*child.ask(commands, budget)? {
            "sat" => {
                let (script, solver_name) = (&self.script, self.solver.to_string());
                let values = ModelReader { child, script, solver_name, terms, budget }.read()?;
                Decision::Model(Valuation { values, doubt: None })
            }
            "unsat" if self.gives_cores && !switches.is_empty() => {
                let reply = child.ask("(get-unsat-assumptions)\n".into(), budget)?;
                Decision::Refuted(positions(&reply, switches).ok_or_else(|| Failure::nonsense(&reply))?)
            }
            "unsat" => Decision::Refuted((0..switches.len()).collect()),
            "unknown" => return Err(Failure::Unknown),
            other => return Err(Failure::nonsense(other)),
        };
        self.running = Some(running);
        Ok(decision)
    }

    /// The process, and the commands that it needs first. A new term that needs a wider logic restarts it.
    fn resume(&mut self) -> Result<(Running, String), Failure> {
        let logic = self.script.logic();
        if let Some(running) = self.running.take().filter(|running| running.logic == logic) {
            return Ok((running, String::new()));
        }
        let cores = if self.gives_cores { "(set-option :produce-unsat-assumptions true)\n" } else { "" };
        let opening = format!("(set-option :produce-models true)\n{cores}(set-logic {logic})\n");
        Ok((Running { child: Child::start(self.solver.command())?, logic, sent: 0 }, opening))
    }
}

/// Where the names of a list stand among the switches, if all of them do.
fn positions(reply: &str, switches: &[String]) -> Option<Vec<usize>> {
    let by_name: FxHashMap<&str, usize> = switches.iter().map(String::as_str).zip(0..).collect();
    let mut reader = Reader::new(reply);
    let names = reader.read().ok().flatten().filter(|names| names.kind() == Kind::List)?;
    names.items().map(|name| by_name.get(name.symbol().ok()?).copied()).collect()
}
