//! Why a rule did not fire: which trigger found no match, or which condition failed on which terms.

use super::Outcome;
use super::axiom::triggers_of;
use super::instances::bindings_of;
use super::solver::Solver;
use crate::kernel::{Budget, Pattern, Premise, Unknown};
use crate::syntax::show;
use crate::term::{Args, Name, TermId, Terms};
use crate::theory::{Rule, Theories, Trigger};

/// How many matches are explained.
pub const MATCHES_SHOWN: usize = 5;

pub fn did_fire(instances: u64) -> String {
    format!("it did fire; instances: {instances}")
}

pub fn no_match(terms: &Terms, triggers: &[TermId], variables: &[Name]) -> String {
    let shown: Vec<String> = triggers.iter().map(|&it| show(terms, it).with_variables(variables).to_string()).collect();
    format!("no term matches its trigger {}", shown.join(", "))
}

impl Solver {
    /// What became of the rules of this name in the search that has just ended, a line for each finding.
    pub fn why_not(&mut self, name: &str, theories: &Theories, outcome: &Outcome) -> Vec<String> {
        let budget = self.budget.without_canceller();
        if self.abandoned {
            return vec!["a limit was reached in the middle of a step".into()];
        }
        let found = budget.enforce(|| self.findings(name, theories, outcome));
        found.unwrap_or_else(|reason| vec![format!("{reason} before the cause was found")])
    }

    fn findings(&mut self, name: &str, theories: &Theories, outcome: &Outcome) -> Vec<String> {
        let numbers: Vec<usize> =
            (0..self.instances.axioms.len()).filter(|&number| &*self.instances.axioms[number].name == name).collect();
        let counted = self.instances.stats.iter().chain(&self.stats.rules).filter(|stats| &*stats.name == name);
        let finding = match counted.map(|stats| stats.instances).sum::<u64>() {
            0 if !numbers.is_empty() => {
                let rules = numbers.into_iter().map(|number| (number, theories.rule(self.instances.axioms[number].id)));
                return rules
                    .collect::<Vec<_>>()
                    .into_iter()
                    .flat_map(|(number, rule)| self.obstacles(number, rule, outcome))
                    .collect();
            }
            0 if self.config.combination.rules.iter().all(|rule| &*rule.name != name) => {
                "it does not run here: no term of the query brings its theory into play, or it is only for rewriting"
                    .into()
            }
            0 if self.stats.final_checks == 0 => "search ended before the oracles had models to combine".into(),
            0 => "no oracle had an answer for it that an earlier rule of the combination had not settled".into(),
            count => did_fire(count),
        };
        vec![finding]
    }

    /// The bindings of the first few matches on the e-graph.
    fn some_matches(&mut self, number: usize, triggers: &[Trigger]) -> Vec<Args> {
        let (axiom, mut found) = (&self.instances.axioms[number], Vec::new());
        let pattern = Pattern::new(&self.terms, triggers, axiom.variables.len());
        let _ = self.instances.matcher.search(&self.graph, &pattern, None, &Budget::default(), |registers| {
            found.push(bindings_of(&self.graph, axiom, registers));
            if found.len() < MATCHES_SHOWN { Ok(()) } else { Err(Unknown::Cancelled) }
        });
        found.dedup();
        found
    }

    fn obstacles(&mut self, number: usize, rule: &Rule, outcome: &Outcome) -> Vec<String> {
        let (triggers, names) = (triggers_of(rule, &mut self.terms), self.instances.axioms[number].variables.clone());
        for trigger in &triggers {
            match *trigger {
                Trigger::Pair(..) => {
                    return vec!["no two terms that may have to differ violated it in a candidate model".into()];
                }
                Trigger::Term(term) if self.some_matches(number, &[*trigger]).is_empty() => {
                    return vec![no_match(&self.terms, &[term], &names)];
                }
                Trigger::Term(_) => {}
            }
        }
        let matches = self.some_matches(number, &triggers);
        if matches.is_empty() {
            return vec![
                "each trigger has a match, but no matches agree on the variables that the triggers share".into(),
            ];
        }
        matches.iter().map(|bindings| self.obstacle_at(number, bindings, outcome)).collect()
    }

    fn obstacle_at(&mut self, number: usize, bindings: &[TermId], outcome: &Outcome) -> String {
        let axiom = &self.instances.axioms[number];
        let bound = axiom.bound.iter().map(|&variable| {
            format!("{} := {}", axiom.variables[variable], show(&self.terms, bindings[variable]).brief())
        });
        let place = bound.collect::<Vec<String>>().join(", ");
        if axiom.premises.iter().any(|premise| !matches!(premise, Premise::Formula(..))) {
            return format!("with {place}: its question to an oracle got no answer that a model violated");
        }
        let (conditions, conclusion) = self.instance_formulas(number, bindings);
        for condition in conditions {
            let known =
                self.atoms.find(condition).and_then(|lit| self.sat.assignment().get(lit.index()).copied().flatten());
            let modelled = if let Outcome::Sat(model) = outcome {
                model.evaluate(&mut self.terms, condition, &mut |_, _, _| None)
            } else {
                None
            };
            let standing = match (known, modelled.and_then(TermId::as_bool)) {
                (Some(true), _) | (None, Some(true)) => continue,
                (Some(false), _) => "is false",
                (None, Some(false)) => "is false in the model",
                (None, None) => "is not known to hold",
            };
            return format!("with {place}: the condition {} {standing}", show(&self.terms, condition).brief());
        }
        format!(
            "with {place}: the conditions hold, and search had no need of {}",
            show(&self.terms, conclusion).brief()
        )
    }
}
