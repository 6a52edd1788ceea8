//! The rule schemas of `theories/datatypes.rules`, and their copies for each datatype.

use super::{Body, Condition, Module, Rule, Trigger, Variable};
use crate::term::{Args, Op, OpId, Role, Sort, SortId, SortKind, TermId, Terms, TheoryId};

/// The schemas, and the symbols in them that stand for the parts of a datatype.
#[derive(Clone)]
pub struct Schemas {
    pub rules: Vec<Rule>,
    pub fields_sort: SortId,
    pub constructor: OpId,
    pub tester: OpId,
    pub selectors: OpId,
    pub own_label: OpId,
    pub label: OpId,
    pub some: OpId,
    pub small: OpId,
}

/// What the symbols of the schemas stand for in one datatype.
struct Expansion<'a> {
    schemas: &'a Schemas,
    terms: &'a mut Terms,
    sort: SortId,
    is_small: bool,
    constructors: Vec<OpId>,
    label: OpId,
    /// For each variable of the schema at hand, those of its copy.
    variables: Vec<Args>,
}

impl Schemas {
    /// Adds the axioms of a datatype to a theory.
    pub fn expand(&self, module: &mut Module, sort: SortId, is_small: bool, theory: TheoryId) {
        let terms = &mut module.terms;
        let SortKind::Datatype(constructors) = terms.signature.sort(sort).kind.clone() else { return };
        let labels = terms.signature.add_sort(Sort::free("Label"));
        let label = Op { role: Role::Internal, theory: Some(theory), ..Op::free("label", vec![sort], labels) };
        let label = terms.signature.add_op(label);
        let mut expansion =
            Expansion { schemas: self, terms, sort, is_small, constructors, label, variables: Vec::new() };
        for schema in &self.rules {
            let is_for_each = schema.terms().into_iter().any(|term| self.needs_constructor(expansion.terms, term));
            for position in 0..if is_for_each { expansion.constructors.len() } else { 1 } {
                for rule in expansion.copies(schema, position) {
                    module.theories.add_rule(Rule { theory, ..rule });
                }
            }
        }
    }

    fn needs_constructor(&self, terms: &Terms, term: TermId) -> bool {
        let op = terms.op(term);
        [self.constructor, self.tester, self.selectors, self.own_label].contains(&op)
            || op != self.some && terms.args(term).iter().any(|&arg| self.needs_constructor(terms, arg))
    }
}

impl Expansion<'_> {
    /// The rules that a schema gives for the constructor at this position.
    fn copies(&mut self, schema: &Rule, position: usize) -> Vec<Rule> {
        let (Body::Axiom(conclusion), &[Trigger::Term(trigger)]) = (schema.body, &schema.triggers[..]) else {
            unreachable!("a schema is a `rule` with one trigger")
        };
        let variables = self.declare_variables(schema, position);
        let mut conditions = Vec::new();
        for condition in &schema.conditions {
            let Condition::Formula(formula) = condition else { unreachable!("a schema asks no oracle") };
            match self.items(*formula, position)[0] {
                TermId::FALSE => return Vec::new(),
                TermId::TRUE => {}
                formula => conditions.push(Condition::Formula(formula)),
            }
        }
        let body = Body::Axiom(self.items(conclusion, position)[0]);
        let copy = Rule { variables, conditions, body, ..schema.clone() };
        let triggers = self.items(trigger, position).into_iter();
        triggers.map(|trigger| Rule { triggers: vec![Trigger::Term(trigger)], ..copy.clone() }).collect()
    }

    /// A list of fields becomes one variable for each, named after its selector.
    fn declare_variables(&mut self, schema: &Rule, position: usize) -> Vec<Variable> {
        let mut declared = Vec::new();
        self.variables.clear();
        for variable in &schema.variables {
            let start = declared.len();
            if variable.sort == self.schemas.fields_sort {
                let selectors = self.destructors(position).1.into_iter().map(|op| self.terms.signature.op(op));
                declared.extend(selectors.map(|op| Variable { name: op.name.clone(), sort: op.ranks[0].result }));
            } else {
                declared.push(Variable { name: variable.name.clone(), sort: self.sort });
            }
            self.variables.push((start..declared.len()).map(|at| self.terms.variable(at, declared[at].sort)).collect());
        }
        declared
    }

    fn destructors(&self, position: usize) -> (OpId, Vec<OpId>) {
        match &self.terms.signature.op(self.constructors[position]).role {
            Role::DatatypeConstructor { selectors, tester } => (*tester, selectors.clone()),
            _ => unreachable!("the constructor of a datatype"),
        }
    }

    /// The terms that a term of a schema stands for: one, unless it is a list of fields.
    fn items(&mut self, term: TermId, position: usize) -> Args {
        let (schemas, op, parts) = (self.schemas, self.terms.op(term), self.terms.copy_args(term));
        if let Some(variable) = self.terms.as_variable(term) {
            return self.variables[variable].clone();
        }
        if op == schemas.some {
            let cases: Args = (0..self.constructors.len()).flat_map(|other| self.items(parts[0], other)).collect();
            return Args::from_elem(self.terms.or(&cases), 1);
        }
        let args: Args = parts.iter().flat_map(|&part| self.items(part, position)).collect();
        let (tester, selectors) = self.destructors(position);
        let terms = &mut *self.terms;
        let single = match op {
            _ if op == schemas.selectors => return selectors.iter().map(|&op| terms.app(op, &args)).collect(),
            _ if op == schemas.constructor => terms.app(self.constructors[position], &args),
            _ if op == schemas.tester => terms.app(tester, &args),
            _ if op == schemas.label => terms.app(self.label, &args),
            _ if op == schemas.own_label => terms.element(position, terms.signature.op(self.label).ranks[0].result),
            _ if op == schemas.small => TermId::from_bool(self.is_small),
            OpId::EQ => {
                let (left, right) = args.split_at(args.len() / 2);
                let equalities: Args = left.iter().zip(right).map(|(&a, &b)| terms.equal(a, b)).collect();
                terms.and(&equalities)
            }
            _ => terms.make(op, &args),
        };
        Args::from_elem(single, 1)
    }
}
