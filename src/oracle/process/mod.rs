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

use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, Unknown, Var, Verdict};
use crate::syntax::sexp::{Kind, Reader};
use crate::term::{TermId, TheoryId};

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
    terms: Vec<TermId>,
    atoms: FxHashMap<Var, TermId>,
    asserted: Vec<Lit>,
    levels: Vec<usize>,
    model: FxHashMap<TermId, TermId>,
}

impl Process {
    /// An oracle that leaves the operators of these theories to the solver.
    pub fn new(solver: ExternalSolver, theories: Vec<TheoryId>) -> Process {
        let (terms, atoms, asserted, levels, model) = Default::default();
        let script = Script::new(theories);
        Process { solver, script, running: None, gives_cores: true, terms, atoms, asserted, levels, model }
    }

    fn decide(&mut self, assumptions: &[Assumption], host: &mut Host<'_>) -> Probe {
        for term in self.terms.drain(..) {
            self.script.declare(host.terms, term);
        }
        let asserted = self.asserted.iter().map(|lit| (self.atoms[&lit.var()], lit.is_positive()));
        let literals = asserted.chain(assumptions.iter().copied());
        let switches: Vec<String> = literals.map(|literal| self.script.switch(host.terms, literal)).collect();
        let mut answer = self.find_core(&switches, host);
        if matches!(answer, Err(Failure::Error(_))) && std::mem::take(&mut self.gives_cores) {
            answer = self.find_core(&switches, host);
        }
        match answer {
            Ok(None) => Probe::Model,
            Ok(Some(core)) => {
                let reasons = core.iter().filter_map(|&position| self.asserted.get(position).copied()).collect();
                let used = core.iter().filter_map(|position| position.checked_sub(self.asserted.len())).collect();
                Probe::Refuted { reasons, used }
            }
            Err(Failure::Interrupted(reason)) => Probe::Unknown(reason),
            Err(failure) => Probe::Unknown(Unknown::Oracle(format!("the solver `{}` {failure}", self.solver))),
        }
    }

    /// The positions of switches that cannot all be on; if there are none, it reads the model.
    /// A failure ends the process, since its next reply could belong to any command.
    fn find_core(&mut self, switches: &[String], host: &mut Host<'_>) -> Result<Option<Vec<usize>>, Failure> {
        let (mut running, mut commands) = self.resume()?;
        commands += &self.script.text[std::mem::replace(&mut running.sent, self.script.text.len())..];
        commands += &match switches {
            [] => "(check-sat)\n".into(),
            _ => format!("(check-sat-assuming ({}))\n", switches.join(" ")),
        };
        let child = &mut running.child;
        let core = match &*child.ask(commands, host.budget)? {
            "sat" => {
                let (script, solver_name) = (&self.script, self.solver.to_string());
                self.model =
                    ModelReader { child, script, solver_name, terms: host.terms, budget: host.budget }.read()?;
                None
            }
            "unsat" if self.gives_cores && !switches.is_empty() => {
                let reply = child.ask("(get-unsat-assumptions)\n".into(), host.budget)?;
                Some(positions(&reply, switches).ok_or_else(|| Failure::nonsense(&reply))?)
            }
            "unsat" => Some((0..switches.len()).collect()),
            "unknown" => return Err(Failure::Unknown),
            other => return Err(Failure::nonsense(other)),
        };
        self.running = Some(running);
        Ok(core)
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

impl Oracle for Process {
    fn add_term(&mut self, term: TermId, _host: &mut Host<'_>) {
        self.terms.push(term);
    }

    fn add_atom(&mut self, atom: TermId, lit: Lit, _host: &mut Host<'_>) {
        self.atoms.insert(lit.var(), atom);
    }

    fn assert(&mut self, lit: Lit, _host: &mut Host<'_>) -> Result<(), Conflict> {
        self.asserted.push(lit);
        Ok(())
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        match self.decide(&[], host) {
            Probe::Model => Verdict::Model,
            Probe::Refuted { reasons, .. } => Verdict::Conflict(reasons),
            Probe::Continue => Verdict::Continue,
            Probe::Unknown(reason) => Verdict::Unknown(reason),
        }
    }

    fn push(&mut self) {
        self.levels.push(self.asserted.len());
    }

    fn pop(&mut self, levels: usize) {
        if let Some(size) = self.levels.drain(self.levels.len() - levels..).next() {
            self.asserted.truncate(size);
        }
    }

    fn values(&mut self, terms: &[TermId], _host: &mut Host<'_>) -> Vec<TermId> {
        terms.iter().map(|&term| self.model.get(&term).copied().unwrap_or(term)).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], _may_branch: bool, host: &mut Host<'_>) -> Probe {
        self.decide(assumptions, host)
    }
}
