//! Checks rules, equations, steps and their conditions.

use super::Loader;
use super::construct::Variables;
use crate::syntax::ast::{self, Reference, Word};
use crate::syntax::tree::{Head, NodeId, Tree};
use crate::syntax::{Diagnostic, Result};
use crate::term::{SortId, TermId, Terms, TheoryId};
use crate::theory::{Body, Condition, Rule, Trigger};

impl Loader {
    pub(super) fn declare_rule(&mut self, written: &ast::Rule) -> Result<()> {
        let (tree, theory) = (&written.tree, self.owner(&written.span));
        let mut variables = self.variables_for(tree, &written.conditions);
        let mut triggers = written
            .triggers
            .iter()
            .map(|&node| self.trigger(tree, node, &mut variables))
            .collect::<Result<Vec<_>>>()?;
        let is_unknown = |node| tree.as_name(node).is_some_and(|name| &**name == "unknown" && !self.has_symbol(name));
        let gives_up = matches!(written.body, ast::Body::Axiom(node) if is_unknown(node));
        let body = match written.body {
            ast::Body::Axiom(_) if gives_up => Body::Axiom(TermId::TRUE),
            ast::Body::Axiom(node) => Body::Axiom(self.formula(tree, node, &mut variables)?),
            ast::Body::Equation { left, right, otherwise } => {
                let (left, right) = self.pair(tree, [left, right], &mut variables)?;
                Body::Equation { left, right, otherwise }
            }
            ast::Body::Step { left, right } => {
                let (left, right) = self.pair(tree, [left, right], &mut variables)?;
                Body::Step { left, right }
            }
        };
        if let Body::Equation { left, .. } | Body::Step { left, .. } = body {
            triggers.push(Trigger::Term(left));
        }
        let mut conditions = self.conditions(tree, &written.conditions, &mut variables)?;
        conditions.retain(|condition| !matches!(condition, Condition::Formula(TermId::TRUE)));
        // `then unknown` is a last question that nothing answers, so no model passes where the others hold.
        conditions.extend(gives_up.then(|| Condition::Custom { name: "unknown".into(), args: Vec::new() }));
        let (name, span) = (written.name.clone(), written.span.clone());
        let rule = Rule { name, theory, span, variables: variables.list.clone(), triggers, conditions, body };
        // A variable that only the right side of a step has is a fresh symbolic input.
        if !matches!(body, Body::Step { .. }) {
            let patterns: Vec<TermId> = rule.trigger_terms().collect();
            let binder = if matches!(body, Body::Axiom(_)) { "no trigger" } else { "nothing on the left" };
            match check_bound(&self.module.terms, &patterns, &rule.conditions, tree, &variables, binder) {
                Err(fault) if self.notes.tolerant => {
                    self.notes.faults.push(fault);
                    return Ok(());
                }
                checked => checked?,
            }
        }
        if rule.conditions.iter().any(|condition| matches!(condition, Condition::Formula(TermId::FALSE))) {
            // With other arguments for the theory, they may hold.
            if self.instances.get(&theory).is_none_or(|instance| instance.arguments.is_empty()) {
                let message = format!("`{}` can never match: its conditions cannot hold", rule.name);
                self.notes.faults.push(Diagnostic::at(rule.span, message));
            }
            return Ok(());
        }
        self.use_datatypes_of(&rule);
        match self.instances.get_mut(&theory).and_then(|instance| instance.dormant.as_mut()) {
            Some(dormant) => dormant.push(rule),
            None => drop(self.module.theories.add_rule(rule)),
        }
        Ok(())
    }

    fn trigger(&mut self, tree: &Tree, node: NodeId, variables: &mut Variables) -> Result<Trigger> {
        let Some(("=", &[left, right])) = tree.as_call(node) else {
            return self.term(tree, node, None, variables).map(Trigger::Term);
        };
        let (left, right) = self.pair(tree, [left, right], variables)?;
        if left == right || [left, right].iter().any(|&side| self.module.terms.as_variable(side).is_none()) {
            return Err(tree
                .error(node, "an equality in a trigger must be between two different variables")
                .with_help("put the terms after `on`, and their equality after `when`"));
        }
        Ok(Trigger::Pair(left, right))
    }

    /// The question that a condition asks and its arguments, unless it is an ordinary formula.
    fn question<'t>(&self, tree: &'t Tree, node: NodeId) -> Option<(&'t str, &'t [NodeId])> {
        let (name, args) = tree.as_call(node)?;
        let mut ranks = self.context.scope.lookup(name).flat_map(|(meaning, _)| self.ranks(meaning).0);
        let is_predicate = ranks.any(|rank| rank.args.len() == args.len() && rank.result == SortId::BOOL);
        let is_question = matches!((name, args.len()), (":=" | "value" | "entails", 2))
            || self.custom_conditions.iter().any(|known| **known == *name);
        (is_question && !is_predicate).then_some((name, args))
    }

    /// No variables yet, but knowing which of them the conditions make numerals.
    pub(super) fn variables_for(&self, tree: &Tree, conditions: &[NodeId]) -> Variables {
        let bound = |&node: &NodeId| match self.question(tree, node)? {
            ("value", &[_, variable]) => tree.as_name(variable).cloned(),
            _ => None,
        };
        Variables { numeric: conditions.iter().filter_map(bound).collect(), ..Variables::default() }
    }

    pub(super) fn conditions(
        &mut self,
        tree: &Tree,
        nodes: &[NodeId],
        variables: &mut Variables,
    ) -> Result<Vec<Condition>> {
        nodes.iter().map(|&node| self.condition(tree, node, variables)).collect()
    }

    fn condition(&mut self, tree: &Tree, node: NodeId, variables: &mut Variables) -> Result<Condition> {
        Ok(match self.question(tree, node) {
            None => Condition::Formula(self.formula(tree, node, variables)?),
            Some((":=", &[pattern, subject])) => {
                let (pattern, subject) = self.pair(tree, [pattern, subject], variables)?;
                Condition::Match { pattern, subject }
            }
            Some(("entails", &[theory, formula])) => {
                Condition::Entails(self.theory_at(tree, theory)?, self.formula(tree, formula, variables)?)
            }
            Some(("value", &[term, named])) => {
                let (variable, term) = self.pair(tree, [named, term], variables)?;
                let variable = self.module.terms.as_variable(variable);
                Condition::Value { term, variable: variable.ok_or_else(|| tree.error(named, "expected a variable"))? }
            }
            Some((name, args)) => {
                let args = args.iter().map(|&arg| self.term(tree, arg, None, variables)).collect::<Result<_>>()?;
                Condition::Custom { name: name.into(), args }
            }
        })
    }

    /// The theory that stands where a term could.
    pub(super) fn theory_at(&mut self, tree: &Tree, node: NodeId) -> Result<TheoryId> {
        match (tree.head(node), tree.children(node), tree.span(node)) {
            (Head::Name(name), [], Some(span)) => self.theory(&Reference::from(Word { text: name.clone(), span })),
            (Head::Qualified(reference), [], _) if reference.member.is_none() => self.theory(reference),
            _ => Err(tree.error(node, "expected a theory")),
        }
    }
}

/// Checks that the patterns, or a condition before its first use, give every variable a value.
pub fn check_bound(
    terms: &Terms,
    patterns: &[TermId],
    conditions: &[Condition],
    tree: &Tree,
    variables: &Variables,
    binder: &str,
) -> Result<()> {
    let occurring = |roots: &[TermId]| -> Vec<usize> {
        terms.subterms(roots).into_iter().filter_map(|term| terms.as_variable(term)).collect()
    };
    let unbound = |index: usize| -> Diagnostic {
        let message = format!("{binder} binds the variable `{}`", variables.list[index].name);
        tree.error(variables.first_uses[index], message)
    };
    let mut bound = vec![false; variables.list.len()];
    occurring(patterns).into_iter().for_each(|index| bound[index] = true);
    for condition in conditions {
        let (needed, given) = match condition {
            Condition::Formula(term) | Condition::Entails(_, term) => (occurring(&[*term]), Vec::new()),
            Condition::Value { term, variable } => (occurring(&[*term]), vec![*variable]),
            Condition::Match { pattern, subject } => (occurring(&[*subject]), occurring(&[*pattern])),
            Condition::Custom { args, .. } => (occurring(args), Vec::new()),
        };
        if let Some(index) = needed.into_iter().find(|&index| !bound[index]) {
            return Err(unbound(index));
        }
        given.into_iter().for_each(|index| bound[index] = true);
    }
    bound.iter().position(|&is_bound| !is_bound).map_or(Ok(()), |index| Err(unbound(index)))
}
