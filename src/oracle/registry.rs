//! Which decision procedure answers for which theories.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::acyclic::Acyclic;
use super::bits::Bits;
use super::black_box::BlackBox;
use super::conjunction::ConjunctionOracle;
use super::equational::foundations;
use super::linear::Linear;
use super::polynomial::Nonlinear;
use super::process::{ExternalSolver, Process};
use super::shostak;
use crate::kernel::{Attachment, Oracle, OracleSource, Solvable, Unknown};
use crate::term::{Name, TermId, Terms, TheoryId};
use crate::theory::{Theories, Theory};

type Question = Arc<dyn Fn(&[TermId], &Terms) -> Option<bool> + Send + Sync>;

/// The oracles that a rule file can name, and the theories that the user has given to external solvers.
#[derive(Clone, Default)]
pub struct Registry {
    solvers: Vec<(Name, ExternalSolver)>,
    /// A library user's own oracles and conditions.
    procedures: IndexMap<Name, BlackBox, FxBuildHasher>,
    conditions: IndexMap<Name, Question, FxBuildHasher>,
    ignores_path: bool,
}

/// Theories with the same key are decided together.
#[derive(PartialEq, Eq, Hash)]
enum GroupKey<'a> {
    Procedure(&'a str),
    Alone(TheoryId),
}

fn group_key(id: TheoryId, theory: &Theory) -> GroupKey<'_> {
    match theory.oracle.as_ref().map(|oracle| &*oracle.name) {
        Some(name @ ("bits" | "variants" | "completion")) => GroupKey::Procedure(name),
        Some("linear" | "integer" | "polynomial") => GroupKey::Procedure("arithmetic"),
        _ => GroupKey::Alone(id),
    }
}

fn arithmetic(group: &[TheoryId], theories: &Theories, ignores_path: bool) -> Box<dyn Oracle> {
    let mut oracles = group.iter().filter_map(|&theory| theories.theory(theory).oracle.as_ref());
    if oracles.any(|oracle| &*oracle.name == "polynomial") {
        let oracle = Nonlinear::new(group.to_vec());
        Box::new(if ignores_path { oracle.without_external_solver() } else { oracle })
    } else {
        Box::new(Linear::new())
    }
}

impl Registry {
    /// Lets a solver decide the theory of this name, or all its instances, in place of its own oracle.
    /// It then also decides the theories that the same oracle would.
    pub fn set_solver(&mut self, theory: &str, solver: ExternalSolver) {
        self.solvers.insert(0, (theory.into(), solver));
    }

    /// The same oracles, but no external solver runs unless the user has named it.
    pub fn ignoring_path(&self) -> Registry {
        Registry { ignores_path: true, ..self.clone() }
    }

    pub fn add_procedure(&mut self, name: &str, procedure: BlackBox) {
        self.procedures.insert(name.into(), procedure);
    }

    pub fn add_condition(&mut self, name: &str, question: Question) {
        self.conditions.insert(name.into(), question);
    }

    fn solver_for(&self, theory: &Theory) -> Option<&ExternalSolver> {
        let generic = theory.name.split('[').next().unwrap_or_default();
        self.solvers.iter().find(|(name, _)| *name == theory.name || &**name == generic).map(|(_, solver)| solver)
    }

    fn attach_group(
        &self,
        group: Vec<TheoryId>,
        theories: &Theories,
        terms: &mut Terms,
    ) -> Result<Attachment, Unknown> {
        let solver = group.iter().find_map(|&theory| self.solver_for(theories.theory(theory)));
        let name = theories.theory(group[0]).oracle.as_ref().map_or("", |oracle| &oracle.name);
        let (oracle, decides_equations): (Box<dyn Oracle>, bool) = match (solver, name) {
            (Some(solver), _) => (Box::new(Process::oracle(solver.clone(), group.clone())), true),
            _ if self.procedures.contains_key(name) => {
                (Box::new(ConjunctionOracle::new(self.procedures[name].clone(), Vec::new())), false)
            }
            (_, "acyclic") => (Box::new(Acyclic::default()), false),
            (_, "bits") => (Box::new(Bits::new(&group, theories, terms)?), true),
            (_, "linear" | "integer" | "polynomial") => (arithmetic(&group, theories, self.ignores_path), false),
            (_, "variants") => return super::variants::attach(group, theories, terms),
            (_, "completion") => return Ok(super::completion::attach(group, theories, terms)),
            (_, "shostak") => return shostak::attach(group[0], theories, terms),
            (_, "ac") => return super::ac::attach(group[0], theories, terms),
            _ => return Err(Unknown::Oracle(format!("there is no oracle `{name}`"))),
        };
        Ok(Attachment { theories: group, decides_equations, oracle })
    }
}

impl OracleSource for Registry {
    fn condition(&self, name: &str, args: &[TermId], terms: &mut Terms) -> Option<bool> {
        self.conditions.get(name)?(args, terms)
    }

    fn attach(&self, in_play: &[TheoryId], theories: &Theories, terms: &mut Terms) -> Result<Vec<Attachment>, Unknown> {
        let mut groups: IndexMap<GroupKey<'_>, Vec<TheoryId>, FxBuildHasher> = IndexMap::default();
        let mut absorbed: Vec<TheoryId> = Vec::new();
        for &id in in_play {
            if let key @ GroupKey::Procedure("variants" | "completion") = group_key(id, theories.theory(id)) {
                let mut members = [vec![id], foundations(id, theories, terms)].concat();
                members.retain(|member| !absorbed.contains(member));
                absorbed.extend(&members);
                groups.entry(key).or_default().extend(members);
            }
        }
        for (id, theory) in in_play.iter().filter(|id| !absorbed.contains(id)).map(|&id| (id, theories.theory(id))) {
            if theory.oracle.is_some() || self.solver_for(theory).is_some() {
                groups.entry(group_key(id, theory)).or_default().push(id);
            }
        }
        groups.into_values().map(|group| self.attach_group(group, theories, terms)).collect()
    }

    fn solvable(
        &self,
        in_play: &[TheoryId],
        theories: &Theories,
        terms: &Terms,
    ) -> Result<Vec<Box<dyn Solvable>>, Unknown> {
        shostak::solvable(in_play, theories, terms)
    }
}
