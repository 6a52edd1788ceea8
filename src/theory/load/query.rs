//! Checks queries and what they expect.

use super::Loader;
use super::construct::Variables;
use super::rule::check_bound;
use crate::syntax::Result;
use crate::syntax::ast::{self, Question};
use crate::syntax::tree::{Head, NodeId, Tree};
use crate::term::TermId;
use crate::theory::{Arrow, Expectation, Query, QueryKind, Search};

impl Loader {
    pub(super) fn query(&mut self, written: &ast::Query) -> Result<Query> {
        let tree = &written.tree;
        let mut expected = written.expected.map(|node| self.stated(written, node)).transpose()?.flatten();
        if let (Some(&first), false) =
            (written.assumptions.first(), matches!(written.question, Question::Simplify(_) | Question::Search(_)))
        {
            return Err(tree
                .error(first, "only `simplify` and `search` take `assuming`")
                .with_help("write `premise => claim`"));
        }
        // A variable in a ground query stands for an arbitrary value, as a constant does.
        let mut ground = Variables { frozen_before: NodeId::MAX, ..Variables::default() };
        let mut open = Variables::default();
        let mut subject = |loader: &mut Loader, node: NodeId, ground: &mut Variables| match written.expected {
            Some(result) if expected.is_none() => {
                let (term, result) = loader.pair(tree, [node, result], ground)?;
                expected = Some(Expectation::Term(result));
                Ok(term)
            }
            _ => loader.term(tree, node, None, ground),
        };
        let kind = match &written.question {
            Question::Check(node) => QueryKind::Check(self.formula(tree, *node, &mut ground)?),
            Question::Prove(node) => QueryKind::Prove(self.formula(tree, *node, &mut ground)?),
            Question::Reduce(node) => QueryKind::Reduce(subject(self, *node, &mut ground)?),
            Question::Simplify(node) => {
                let term = subject(self, *node, &mut ground)?;
                QueryKind::Simplify { term, assumptions: self.assumptions(written, &mut ground)? }
            }
            Question::Search(search) => QueryKind::Search(self.search(written, search)?),
            &Question::Variants(node, first) => {
                QueryKind::Variants { term: self.term(tree, node, None, &mut open)?, variables: open.list, first }
            }
            Question::Unify(nodes, first) => QueryKind::Unify {
                equations: self.equations(tree, nodes, &mut open)?,
                variables: open.list,
                first: *first,
            },
            Question::Completion { theory, ordering } => {
                let theory = self.theory(theory)?;
                let named = |loader: &mut Loader| {
                    ordering.iter().map(|name| loader.ops_named(name)).collect::<Result<Vec<_>>>()
                };
                QueryKind::Completion { theory, precedence: self.with_names(&self.names_of(theory), named)?.concat() }
            }
        };
        Ok(Query { name: written.name.clone(), kind, expected, horizon: self.module.theories.horizon() })
    }

    /// The word or count after `expect`; nothing, if it is a term.
    fn stated(&self, query: &ast::Query, node: NodeId) -> Result<Option<Expectation>> {
        let name = query.tree.as_name(node).map_or("", |name| name);
        let words: &[&'static str] = match query.question {
            Question::Check(_) => &["sat", "unsat", "unknown"],
            Question::Prove(_) => &["valid", "invalid", "unknown"],
            Question::Search(_) => &["found", "unreachable", "unknown"],
            Question::Reduce(_) | Question::Simplify(_) if name != "unknown" || self.has_symbol(name) => {
                return Ok(None);
            }
            _ => &["unknown"],
        };
        let count = match query.tree.head(node) {
            Head::Literal(literal) if words.len() == 1 => {
                literal.value.to_i64().and_then(|count| count.try_into().ok())
            }
            _ => None,
        };
        let word = words.iter().find(|&&word| word == name).map(|&word| Expectation::Word(word));
        let answers =
            if words.len() == 1 { "a count or `unknown`".into() } else { format!("`{}`", words.join("` or `")) };
        let error = || query.tree.error(node, format!("this query answers {answers}"));
        word.or(count.map(Expectation::Count)).map(Some).ok_or_else(error)
    }

    fn assumptions(&mut self, query: &ast::Query, ground: &mut Variables) -> Result<Vec<TermId>> {
        query.assumptions.iter().map(|&node| self.formula(&query.tree, node, ground)).collect()
    }

    fn search(&mut self, query: &ast::Query, written: &ast::Search) -> Result<Search> {
        let tree = &query.tree;
        let mut variables =
            Variables { frozen_before: written.start + 1, ..self.variables_for(tree, &written.conditions) };
        let (start, pattern) = self.pair(tree, [written.start, written.pattern], &mut variables)?;
        let conditions = self.conditions(tree, &written.conditions, &mut variables)?;
        check_bound(&self.module.terms, &[pattern], &conditions, tree, &variables, "nothing in the pattern")?;
        let mut ground = Variables { frozen_before: NodeId::MAX, frozen: variables.frozen, ..Variables::default() };
        let arrow = match &*written.arrow.text {
            "~>*" => Arrow::Any,
            "~>+" => Arrow::Some,
            "~>!" => Arrow::Final,
            _ => Arrow::One,
        };
        let (assumptions, &ast::Search { max_depth, max_states, .. }) =
            (self.assumptions(query, &mut ground)?, written);
        Ok(Search { start, arrow, pattern, variables: variables.list, assumptions, conditions, max_depth, max_states })
    }

    /// The sides of equations that are joined by commas or `and`.
    fn equations(&mut self, tree: &Tree, nodes: &[NodeId], variables: &mut Variables) -> Result<Vec<(TermId, TermId)>> {
        let (mut pending, mut equations) = (nodes.iter().rev().collect::<Vec<_>>(), Vec::new());
        while let Some(&node) = pending.pop() {
            match tree.as_call(node) {
                Some(("and", parts)) => pending.extend(parts.iter().rev()),
                Some(("=", &[left, right])) => equations.push(self.pair(tree, [left, right], variables)?),
                _ => return Err(tree.error(node, "expected an equation")),
            }
        }
        Ok(equations)
    }
}
