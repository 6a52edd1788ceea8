//! From the grammar's pairs to statements.

use std::sync::Arc;

use super::ast::{self, Attribute, Block, Body, Field, Import, Parameter, Question, Reference, Statement};
use super::expression::only;
use super::grammar::{self, Pair, Rule};
use super::token::{Reader, optional, part, parts};
use super::tree::{NodeId, Tree};
use super::{Diagnostic, Result, Source, Span};
use crate::term::Name;

pub fn parse_file(source: &Arc<Source>) -> Result<Vec<Statement>> {
    Reader::new(source).statements(&grammar::parse(Rule::file, source)?, Rule::statement)
}

pub fn parse_term(source: &Arc<Source>) -> Result<(Tree, NodeId)> {
    let (pair, mut tree) = (grammar::parse(Rule::lone_term, source)?, Tree::of(source));
    let root = Reader::new(source).term(part(&pair, Rule::expression), &mut tree)?;
    Ok((tree, root))
}

pub fn parse_reference(source: &Arc<Source>) -> Result<Reference> {
    Ok(Reader::new(source).reference(&part(&grammar::parse(Rule::lone_sort, source)?, Rule::reference)))
}

impl<'a> Reader<'a> {
    fn statements(&mut self, pair: &Pair<'a>, wrapper: Rule) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        for pair in parts(pair, wrapper).flat_map(Pair::into_inner) {
            match pair.as_rule() {
                Rule::import => statements.extend(self.imports(pair)),
                Rule::datatype => statements.extend(self.datatype(&pair, wrapper == Rule::statement)?),
                _ => statements.push(self.statement(&pair)?),
            }
        }
        Ok(statements)
    }

    fn statement(&mut self, pair: &Pair<'a>) -> Result<Statement> {
        Ok(match pair.as_rule() {
            Rule::theory => Statement::Theory(Arc::new(self.block(pair)?)),
            Rule::combination => Statement::Combination(Arc::new(self.block(pair)?)),
            Rule::view => Statement::View(self.view(pair)?),
            Rule::sorts => Statement::Sorts(self.words(pair), self.attributes(pair)?),
            Rule::subsorts => {
                Statement::Subsorts(parts(pair, Rule::references).map(|group| self.references(&group)).collect())
            }
            Rule::ops => Statement::Ops(ast::Ops {
                names: self.words(pair),
                args: optional(pair, Rule::references).map(|args| self.references(&args)).unwrap_or_default(),
                result: self.reference(&part(pair, Rule::reference)),
                attributes: self.attributes(pair)?,
                is_const: optional(pair, Rule::kw_const).is_some(),
            }),
            Rule::variables => Statement::Variables(self.words(pair), self.reference(&part(pair, Rule::reference))),
            Rule::define => {
                let mut tree = Tree::of(self.source);
                let body = self.term(part(pair, Rule::expression), &mut tree)?;
                let (name, result) = (self.first_word(pair), self.references(pair).pop());
                Statement::Define(ast::Define { name, parameters: self.fields(pair), result, tree, body })
            }
            Rule::cost => Statement::Cost(self.first_word(pair), self.count(&part(pair, Rule::number))?),
            Rule::complete => {
                let sorts = parts(pair, Rule::infinite).flat_map(|condition| self.references(&condition)).collect();
                Statement::Complete(self.span(&part(pair, Rule::kw_complete)), sorts)
            }
            Rule::oracle => Statement::Oracle {
                name: self.word(&part(pair, Rule::label)),
                convex: optional(pair, Rule::kw_convex).is_some(),
            },
            Rule::query => Statement::Query(self.query(pair)?),
            _ => Statement::Rule(self.rule(pair)?),
        })
    }

    fn imports(&mut self, pair: Pair<'a>) -> Vec<Statement> {
        let import = |part: Pair<'a>| match part.as_rule() {
            Rule::path => Statement::Use(Import::Path(self.word(&part))),
            _ => Statement::Use(Import::Named(self.reference(&part))),
        };
        pair.into_inner().skip(1).map(import).collect()
    }

    fn block(&mut self, pair: &Pair<'a>) -> Result<Block> {
        let body = self.statements(&part(pair, Rule::block), Rule::member)?;
        Ok(Block { name: self.first_word(pair), parameters: self.parameters(pair), body })
    }

    fn parameters(&mut self, pair: &Pair<'a>) -> Vec<Parameter> {
        let parameters = parts(pair, Rule::parameters).flat_map(|list| parts(&list, Rule::parameter));
        parameters.map(|pair| Parameter { name: self.first_word(&pair), bound: self.references(&pair).pop() }).collect()
    }

    fn view(&mut self, pair: &Pair<'a>) -> Result<ast::View> {
        let mappings = parts(pair, Rule::mapping).map(|pair| Ok((self.first_word(&pair), self.image(&pair)?)));
        let mappings = mappings.collect::<Result<_>>()?;
        let [source, target] = self.references(pair).try_into().expect("two theories, by the grammar");
        Ok(ast::View { name: self.first_word(pair), source, target, mappings })
    }

    fn attributes(&mut self, pair: &Pair<'a>) -> Result<Vec<Attribute>> {
        let attribute = |pair: Pair<'a>| {
            let value = (pair.clone().into_inner().len() > 1).then(|| self.image(&pair)).transpose()?;
            Ok(Attribute { name: self.first_word(&pair), value })
        };
        parts(pair, Rule::attribute).map(attribute).collect()
    }

    fn fields(&mut self, pair: &Pair<'a>) -> Vec<Field> {
        let field = |pair: Pair<'a>| Field {
            name: self.words(&pair).pop(),
            sort: self.reference(&part(&pair, Rule::reference)),
        };
        parts(pair, Rule::fields).flat_map(|list| parts(&list, Rule::field)).map(field).collect()
    }

    /// One with parameters is short for a theory that holds it, and a `use` of that theory.
    fn datatype(&mut self, pair: &Pair<'a>, at_top: bool) -> Result<Vec<Statement>> {
        let constructors = parts(pair, Rule::constructor).map(|pair| (self.first_word(&pair), self.fields(&pair)));
        let constructors = constructors.collect();
        let (name, parameters) = (self.first_word(pair), self.parameters(pair));
        let body = vec![Statement::Datatype(ast::Datatype { name: name.clone(), constructors })];
        match parameters.first() {
            None => Ok(body),
            Some(_) if at_top => Ok(vec![
                Statement::Theory(Arc::new(Block { name: name.clone(), parameters, body })),
                Statement::Use(Import::Named(name.into())),
            ]),
            Some(first) => Err(Diagnostic::at(first.name.span.clone(), "a datatype in a theory takes no parameters")
                .with_help("give the parameters to the theory")),
        }
    }

    /// The label of a rule or query, else its keyword and line.
    fn heading(&mut self, pair: &Pair<'a>) -> (Name, Span) {
        if let Some(label) = optional(pair, Rule::label) {
            return (label.as_str().into(), self.span(&label));
        }
        let keyword = pair.clone().into_inner().next().expect("a keyword, by the grammar");
        (format!("{}-{}", keyword.as_str(), keyword.line_col().0).into(), self.span(&keyword))
    }

    /// The terms after the keyword of a section, if the statement has that section.
    fn section(&mut self, pair: &Pair<'a>, section: Rule, tree: &mut Tree) -> Result<Vec<NodeId>> {
        let Some(section) = optional(pair, section) else { return Ok(Vec::new()) };
        Ok(self.terms(part(&section, Rule::expression), &[], tree)?.list)
    }

    /// The terms on the two sides of an arrow.
    fn sides(&mut self, pair: &Pair<'a>, tree: &mut Tree) -> Result<(NodeId, NodeId)> {
        let sides = parts(pair, Rule::expression).map(|side| self.term(side, tree)).collect::<Result<Vec<_>>>()?;
        Ok((sides[0], sides[1]))
    }

    fn rule(&mut self, pair: &Pair<'a>) -> Result<ast::Rule> {
        let (name, span) = self.heading(pair);
        let mut tree = Tree::of(self.source);
        let body = match pair.as_rule() {
            Rule::axiom => return self.axiom(pair, name, span),
            Rule::step => self.sides(pair, &mut tree).map(|(left, right)| Body::Step { left, right })?,
            _ => {
                let sides = self.terms(part(pair, Rule::expression), &["=", "<=>"], &mut tree)?;
                let left = only(&sides.list, &tree)?;
                let right = sides.rest.ok_or_else(|| tree.error(left, "an equation has the form `left = right`"))?;
                Body::Equation { left, right, otherwise: optional(pair, Rule::kw_otherwise).is_some() }
            }
        };
        let conditions = self.section(pair, Rule::conditions, &mut tree)?;
        Ok(ast::Rule { name, span, tree, triggers: Vec::new(), conditions, body })
    }

    fn axiom(&mut self, pair: &Pair<'a>, name: Name, span: Span) -> Result<ast::Rule> {
        let mut tree = Tree::of(self.source);
        let mut conclusions = self.section(pair, Rule::conclusion, &mut tree)?;
        let [mut triggers, mut conditions] = [Vec::new(), Vec::new()];
        for (section, list) in [(Rule::triggers, &mut triggers), (Rule::conditions, &mut conditions)] {
            if let Some(section) = optional(pair, section) {
                let terms = self.terms(part(&section, Rule::expression), &["then"], &mut tree)?;
                *list = terms.list;
                conclusions.extend(terms.rest);
            }
        }
        if conclusions.is_empty() {
            return Err(Diagnostic::at(span, "this rule has no `then`"));
        }
        let body = Body::Axiom(only(&conclusions, &tree)?);
        Ok(ast::Rule { name, span, tree, triggers, conditions, body })
    }

    fn query(&mut self, pair: &Pair<'a>) -> Result<ast::Query> {
        let (name, _) = self.heading(pair);
        let mut tree = Tree::of(self.source);
        let question = if let Some(verb) = optional(pair, Rule::verb) {
            let list = self.terms(part(pair, Rule::expression), &[], &mut tree)?.list;
            let first = optional(pair, Rule::number).map(|number| self.count(&number)).transpose()?;
            match verb.as_str() {
                "check" => Question::Check(only(&list, &tree)?),
                "prove" => Question::Prove(only(&list, &tree)?),
                "reduce" => Question::Reduce(only(&list, &tree)?),
                "simplify" => Question::Simplify(only(&list, &tree)?),
                "variants" => Question::Variants(only(&list, &tree)?, first),
                _ => Question::Unify(list, first),
            }
        } else if let Some(theory) = self.references(pair).pop() {
            Question::Completion { theory, ordering: self.words(pair) }
        } else {
            Question::Search(self.search(pair, &mut tree)?)
        };
        let assumptions = self.section(pair, Rule::assumptions, &mut tree)?;
        let expected = self.section(pair, Rule::expectation, &mut tree)?;
        let expected = (!expected.is_empty()).then(|| only(&expected, &tree)).transpose()?;
        Ok(ast::Query { name, tree, question, assumptions, expected })
    }

    fn search(&mut self, pair: &Pair<'a>, tree: &mut Tree) -> Result<ast::Search> {
        let (start, pattern) = self.sides(pair, tree)?;
        let limit = |unit: Rule| {
            let bound = parts(pair, Rule::bound).find(|bound| optional(bound, unit).is_some());
            bound.map(|bound| self.count(&part(&bound, Rule::number))).transpose()
        };
        let (max_depth, max_states) = (limit(Rule::kw_steps)?, limit(Rule::kw_states)?);
        let arrow = self.word(&part(pair, Rule::reaches));
        let conditions = self.section(pair, Rule::conditions, tree)?;
        Ok(ast::Search { start, arrow, pattern, conditions, max_depth, max_states })
    }
}
