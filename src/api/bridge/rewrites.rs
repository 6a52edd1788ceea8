//! The equations of a module as rewrites of egg.

use std::fmt::Display;

use egg::{Analysis, ConditionalApplier, ENodeOrVar, FromOp, Id, Pattern, PatternAst, Rewrite, Var};
use rustc_hash::FxHashMap;

use super::guard::variable;
use super::{Bridge, Guard};
use crate::api::Error;
use crate::syntax::Diagnostic;
use crate::term::{Args, Law, OpId, SortId, TermId, Terms};
use crate::theory::{Body, Condition, Module, Rule};

/// An equation, with the names of its variables.
struct Equation<'a> {
    name: String,
    sides: [TermId; 2],
    variables: Vec<Var>,
    rule: Option<&'a Rule>,
}

pub fn of<L, N>(bridge: &Bridge) -> Result<Vec<Rewrite<L, N>>, Error>
where
    L: FromOp + Display + Send + Sync + 'static,
    N: Analysis<L>,
{
    let reader = &mut *bridge.reader();
    let Module { terms, theories } = &mut reader.context.loader.module;
    let mut equations = Vec::new();
    for rule in theories.rule_ids().map(|id| theories.rule(id)) {
        if let Body::Equation { left, right, otherwise: false } = rule.body {
            let variables = rule.variables.iter().map(|it| variable(&it.name)).collect::<Result<_, _>>()?;
            equations.push(Equation { name: rule.name.to_string(), sides: [left, right], variables, rule: Some(rule) });
        }
    }
    for op in terms.signature.op_ids() {
        equations.extend(attributes(terms, op)?);
    }
    let mut rewrites = Vec::new();
    for equation in &equations {
        let writer = Writer { terms, names: &reader.names, variables: &equation.variables };
        if writer.has_operator::<L>(equation.sides[0]) {
            let patterns = equation.sides.map(|side| writer.pattern(side));
            let fault =
                |cause| Diagnostic::new(format!("the equation `{}` cannot be a rewrite: {cause}", equation.name));
            let located = |cause| equation.rule.iter().fold(fault(cause), |fault, rule| fault.or_at(&rule.span));
            rewrites.push(rewrite(bridge, terms, reader.sort, equation, patterns).map_err(located)?);
        }
    }
    Ok(rewrites)
}

/// The equations that an operator's attributes stand for, since a plain e-graph has no normal forms.
fn attributes(terms: &mut Terms, op: OpId) -> Result<Vec<Equation<'static>>, Error> {
    let directed = |(law, [left, right]): (Law, [TermId; 2])| match law {
        Law::Assoc => vec![("assoc-right", [left, right]), ("assoc-left", [right, left])],
        Law::Comm => vec![("comm", [left, right])],
        Law::LeftId => vec![("id-left", [left, right])],
        Law::RightId => vec![("id-right", [left, right])],
    };
    let laws = terms.laws(op).into_iter().flat_map(directed);
    let variables = vec![variable("a")?, variable("b")?, variable("c")?];
    let equation = |(law, sides)| Equation {
        name: format!("{}-{law}", terms.signature.op(op).name),
        sides,
        variables: variables.clone(),
        rule: None,
    };
    Ok(laws.map(equation).collect())
}

fn rewrite<L, N>(
    bridge: &Bridge,
    terms: &mut Terms,
    usual: SortId,
    equation: &Equation<'_>,
    [left, right]: [Result<Pattern<L>, String>; 2],
) -> Result<Rewrite<L, N>, String>
where
    L: FromOp + Display + Send + Sync + 'static,
    N: Analysis<L>,
{
    let stated = |condition: &Condition| match *condition {
        Condition::Formula(formula) | Condition::Entails(_, formula) => Ok(formula),
        _ => Err("one of its conditions is not a formula"),
    };
    let conditions = equation.rule.iter().flat_map(|rule| &rule.conditions).map(stated);
    let formula = terms.and(&conditions.collect::<Result<Args, _>>()?);
    let confined = confined_variables(terms, equation.sides[0], usual);
    if formula == TermId::TRUE && confined.is_empty() {
        return Rewrite::new(&equation.name, left?, right?);
    }
    let named = |part| Some((equation.variables[terms.as_variable(part)?], part));
    let variables = terms.subterms(&[&confined[..], &[formula]].concat()).into_iter().filter_map(named).collect();
    let condition = Guard { bridge: bridge.clone(), formula, variables };
    Rewrite::new(&equation.name, left?, ConditionalApplier { condition, applier: right? })
}

/// The variables whose sorts a guard must check, since egg matches by names alone: those of a subsort, and those
/// of another than the bridge's `usual` sort under a name that has several meanings.
fn confined_variables(terms: &Terms, pattern: TermId, usual: SortId) -> Vec<TermId> {
    let (signature, mut confined) = (&terms.signature, Vec::new());
    for part in terms.subterms(&[pattern]) {
        let op = terms.op(part);
        let is_namesake = |other| other != op && signature.op(other).name == signature.op(op).name;
        let is_shared = matches!(op, OpId::EQ | OpId::DISTINCT | OpId::ITE) || signature.op_ids().any(is_namesake);
        let is_confined = |&&arg: &&TermId| {
            let sort = terms.sort(arg);
            terms.as_variable(arg).is_some() && (!signature.supersorts(sort).is_empty() || is_shared && sort != usual)
        };
        confined.extend(terms.args(part).iter().skip(usize::from(op == OpId::ITE)).filter(is_confined));
    }
    confined
}

/// Writes terms as patterns of a language.
struct Writer<'a> {
    terms: &'a Terms,
    names: &'a [(String, String)],
    variables: &'a [Var],
}

impl Writer<'_> {
    fn node<L: FromOp>(&self, ours: &str, children: &[Id]) -> Option<L> {
        let renamed = self.names.iter().filter(|pair| pair.1 == ours).map(|pair| &*pair.0);
        let kept = self.names.iter().all(|pair| pair.0 != ours).then_some(ours);
        renamed.chain(kept).find_map(|name| L::from_op(name, children.to_vec()).ok())
    }

    fn name(&self, term: TermId) -> String {
        self.terms.as_number(term).map_or_else(|| self.terms.head(term).name.to_string(), ToString::to_string)
    }

    fn has_operator<L: FromOp>(&self, term: TermId) -> bool {
        let arity = if self.terms.head(term).is_variadic() { 2 } else { self.terms.args(term).len() };
        self.node::<L>(&self.name(term), &vec![Id::default(); arity]).is_some()
    }

    fn pattern<L: FromOp>(&self, root: TermId) -> Result<Pattern<L>, String> {
        let mut ast = PatternAst::default();
        // The term that could not be written, where one could not.
        let mut written: FxHashMap<TermId, Result<Id, TermId>> = FxHashMap::default();
        for term in self.terms.subterms(&[root]) {
            let args: Vec<_> = self.terms.args(term).iter().map(|arg| written[arg]).collect();
            let id = self.quotient(&mut ast, term, &args).map_or_else(|| self.write(&mut ast, term, &args), Ok);
            written.insert(term, id);
        }
        let lacking = |term| format!("the language has nothing for `{}`", self.name(term));
        written[&root].map(|_| Pattern::new(ast)).map_err(lacking)
    }

    fn write<L: FromOp>(
        &self,
        ast: &mut PatternAst<L>,
        term: TermId,
        args: &[Result<Id, TermId>],
    ) -> Result<Id, TermId> {
        if let Some(index) = self.terms.as_variable(term) {
            return Ok(ast.add(ENodeOrVar::Var(self.variables[index])));
        }
        let (name, args) = (self.name(term), args.iter().copied().collect::<Result<Vec<Id>, _>>()?);
        let mut add =
            |children: &[Id]| self.node(&name, children).map(|node| ast.add(ENodeOrVar::ENode(node))).ok_or(term);
        match args.split_first() {
            None if self.terms.as_number(term).is_some() && !self.has_numeral::<L>(&name) => Err(term),
            Some((&first, rest)) if self.terms.head(term).is_variadic() => {
                rest.iter().try_fold(first, |left, &right| add(&[left, right]))
            }
            _ => add(&args),
        }
    }

    /// A language with symbols would take any numeral that it lacks for one.
    fn has_numeral<L: FromOp>(&self, text: &str) -> bool {
        let variant = |text| self.node::<L>(text, &[]).map(|node| std::mem::discriminant(&node));
        variant(text).is_some() && variant(text) == variant("1")
    }

    /// `p / 2` is kept as `1/2 * p`, and goes back to how it is usually written.
    fn quotient<L: FromOp>(&self, ast: &mut PatternAst<L>, term: TermId, args: &[Result<Id, TermId>]) -> Option<Id> {
        let (&[factor, _], &[_, Ok(dividend)]) = (self.terms.args(term), args) else { return None };
        let factor =
            self.terms.as_number(factor).filter(|it| self.terms.op(term) == OpId::REAL_SCALE && !it.is_integer())?;
        let divisor = Some(factor.inverse()).filter(|it| it.is_integer() && self.has_numeral::<L>(&it.to_string()))?;
        let divisor = ast.add(ENodeOrVar::ENode(self.node(&divisor.to_string(), &[])?));
        Some(ast.add(ENodeOrVar::ENode(self.node("/", &[dividend, divisor])?)))
    }
}
