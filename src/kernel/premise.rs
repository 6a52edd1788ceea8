//! The conditions of a rule, compiled for an engine that matches on an e-graph.

use super::{Pattern, Program};
use crate::term::{Name, TermId, Terms, TheoryId};
use crate::theory::{Condition, Rule};

/// One condition of a rule.
pub enum Premise {
    /// With the theory whose oracle is to prove it, if the rule asks that.
    Formula(Program, Option<TheoryId>),
    Value {
        term: Program,
        variable: usize,
        /// Whether a trigger or an earlier condition has bound the variable, so that this one only compares.
        is_bound: bool,
    },
    Custom {
        name: Name,
        args: Vec<Program>,
    },
}

impl Premise {
    /// The conditions of a rule whose triggers make this pattern. Fails with the reason why matching cannot run it.
    pub fn all_of(rule: &Rule, pattern: &Pattern, terms: &Terms) -> Result<Vec<Premise>, &'static str> {
        let mut bound: Vec<bool> = (0..rule.variables.len()).map(|variable| pattern.binds(variable)).collect();
        let program = |&term: &TermId| Program::new(terms, term);
        let premise = |condition: &Condition| match condition {
            Condition::Formula(formula) => Some(Premise::Formula(program(formula), None)),
            Condition::Entails(theory, formula) => Some(Premise::Formula(program(formula), Some(*theory))),
            &Condition::Value { term, variable } => {
                let is_bound = std::mem::replace(&mut bound[variable], true);
                Some(Premise::Value { term: program(&term), variable, is_bound })
            }
            Condition::Custom { name, args } => {
                Some(Premise::Custom { name: name.clone(), args: args.iter().map(program).collect() })
            }
            Condition::Match { .. } => None,
        };
        let premises: Vec<Option<Premise>> = rule.conditions.iter().map(premise).collect();
        if terms.subterms(&rule.terms()).into_iter().filter_map(|term| terms.as_variable(term)).any(|used| !bound[used])
        {
            return Err("has a variable that no trigger binds");
        }
        // Any other value is an element of one candidate model, and means nothing in the next.
        let is_abstract = |condition: &Condition| matches!(*condition, Condition::Value { term, .. } if !terms.signature.holds_literals(terms.sort(term)));
        if rule.conditions.iter().any(is_abstract) {
            return Err("asks for the value of a term that is no number");
        }
        premises.into_iter().collect::<Option<_>>().ok_or("has a matching condition, which is only for rewriting")
    }
}
