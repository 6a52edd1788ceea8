//! One theory, set apart from the others of its file.

use super::bench::Bench;
use crate::kernel::Budget;
use crate::solve::Config;
use crate::syntax::{Result, Span, show_name};
use crate::term::{Name, SortId, TheoryId};
use crate::theory::{Body, Completeness, Definition, Loader, Rule};

pub struct Subject {
    pub bench: Bench,
    /// Absent when the subject is all that a file uses.
    pub theory: Option<TheoryId>,
    /// The theories of the file that are studied together: it, and those that it rests on.
    pub members: Vec<TheoryId>,
    /// The rules of the members, its own first.
    pub rules: Vec<Rule>,
    /// Where it says `complete`.
    pub claim: Option<Span>,
}

impl Subject {
    /// Its sort parameters are free sorts, or `Bool` if `finite`.
    pub fn of_definition(
        loader: &Loader,
        definition: &Definition,
        finite: bool,
        config: &Config,
        budget: &Budget,
    ) -> Result<Subject> {
        let mut loader = loader.clone();
        loader.use_theory(&definition.name)?;
        let (mut preamble, mut sorts) = (Vec::new(), Vec::new());
        for parameter in &definition.sort_parameters {
            let mut names = (0..).map(|primes| format!("{parameter}{}", "'".repeat(primes)));
            let name = names.find(|name| !loader.has_sort(name)).unwrap_or_default();
            sorts.push(if finite { SortId::BOOL } else { loader.declare_sort(&name)? });
            preamble.extend((!finite).then(|| format!("sort {}", show_name(&name))));
        }
        let theory = loader.sample_instance(definition, &sorts)?;
        let mut subject = Subject::of_theory(loader, theory, config, budget);
        preamble.push(format!("use {}", subject.name()));
        subject.bench.preamble = preamble;
        Ok(subject)
    }

    pub fn of_theory(loader: Loader, theory: TheoryId, config: &Config, budget: &Budget) -> Subject {
        let (terms, theories) = (&loader.module.terms, &loader.module.theories);
        let mut reached = indexmap::IndexSet::from([theory]);
        let mut done = 0;
        while let Some(&next) = reached.get_index(done) {
            let written: Vec<_> =
                theories.theory(next).rules.iter().flat_map(|&id| theories.rule(id).terms()).collect();
            reached.extend(terms.subterms(&written).into_iter().filter_map(|term| terms.head(term).theory));
            reached.extend(theories.theory(next).uses.iter().chain(&theories.theory(next).within));
            done += 1;
        }
        let defined = loader.defined_theories();
        let members = reached.into_iter().filter(|member| defined.contains(member)).collect();
        Subject::new(loader, Some(theory), members, config, budget)
    }

    /// The theories of the file that are in force at its end.
    pub fn of_all_in_use(loader: &Loader, config: &Config, budget: &Budget) -> Subject {
        let mut members = loader.defined_theories();
        members.retain(|&member| loader.is_in_force(member));
        Subject::new(loader.clone(), None, members, config, budget)
    }

    fn new(
        mut loader: Loader,
        theory: Option<TheoryId>,
        members: Vec<TheoryId>,
        config: &Config,
        budget: &Budget,
    ) -> Subject {
        let claim = loader.notes.claims.iter().find(|claim| Some(claim.0) == theory).map(|claim| claim.1.clone());
        for other in loader.defined_theories().into_iter().filter(|other| !members.contains(other)) {
            loader.module.theories.theory_mut(other).rules.clear();
        }
        // The claim is tested as it is written, even if a rule has been left out.
        if let Some(theory) = theory.filter(|_| claim.is_some()) {
            loader.module.theories.theory_mut(theory).completeness = Completeness::Claimed;
        }
        let theories = &loader.module.theories;
        let rules = members
            .iter()
            .flat_map(|&member| &theories.theory(member).rules)
            .map(|&id| theories.rule(id).clone())
            .collect();
        let has_generated = members.iter().any(|&member| theories.theory(member).is_generated());
        let mut bench = Bench::new(loader, config, budget);
        for &member in &members {
            // Where constructors build all values, the equations on them say what the values are.
            let (terms, theories) = (&bench.loader.module.terms, &bench.loader.module.theories);
            let is_on_constructor =
                |rule: &Rule| matches!(rule.body, Body::Equation { left, .. } if terms.head(left).is_constructor());
            let member = bench.bare.theory_mut(member);
            member.rules.retain(|&id| has_generated && is_on_constructor(theories.rule(id)));
            member.completeness = Completeness::Claimed;
        }
        Subject { bench, theory, members, rules, claim }
    }

    pub fn name(&self) -> Name {
        self.theory.map(|theory| self.bench.bare.theory(theory).name.clone()).unwrap_or_default()
    }

    /// The rules that the theory itself states.
    pub fn own_rules(&self) -> Vec<Rule> {
        self.rules.iter().filter(|rule| Some(rule.theory) == self.theory).cloned().collect()
    }

    /// The name of the oracle of a theory.
    pub fn oracle_of(&self, theory: TheoryId) -> Option<&str> {
        self.bench.loader.module.theories.theory(theory).oracle.as_ref().map(|oracle| &*oracle.name)
    }

    /// The rules of the members that `check` takes as true. An oracle may give equations a meaning of its own.
    pub fn axioms(&self) -> Vec<Rule> {
        let is_axiom = |rule: &&Rule| match rule.body {
            Body::Axiom(_) => true,
            Body::Equation { otherwise, .. } => !otherwise && self.oracle_of(rule.theory) != Some("shostak"),
            Body::Step { .. } => false,
        };
        self.rules.iter().filter(is_axiom).cloned().collect()
    }
}
