//! Reads the statements of a file or theory, in an order in which each finds what it needs.

use super::Loader;
use crate::syntax::ast::{Reference, Statement, Word};
use crate::syntax::{Diagnostic, Result, Span, show_sort};
use crate::term::{Cardinality, TheoryId};
use crate::theory::{Combination, Completeness, OracleUse, Query, Theory};

fn is_declaration(statement: &Statement) -> bool {
    use Statement::*;
    matches!(statement, Sorts(..) | Subsorts(_) | Datatype(_) | Ops(_))
}

impl Loader {
    /// A file is read from top to bottom, but adjacent declarations may stand in any order.
    pub(super) fn file_statements(&mut self, statements: &[Statement]) -> Result<Vec<Query>> {
        self.context.file_theory = None;
        let mut queries = Vec::new();
        for run in statements.chunk_by(|a, b| is_declaration(a) && is_declaration(b)) {
            match run {
                [Statement::Query(query)] => queries.push(self.query(query)?),
                _ => self.statements(run)?,
            }
        }
        if let Some(theory) = self.context.file_theory {
            self.module.theories.theory_mut(theory).uses = self.context.uses.iter().copied().collect();
        }
        Ok(queries)
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        self.sorts_and_imports(statements)?;
        self.operators(statements)?;
        for statement in statements {
            match statement {
                Statement::Theory(block) => self.define_theory(block)?,
                Statement::View(view) => self.define_view(view)?,
                Statement::Combination(block) => {
                    let method = Combination::from_block(block, &self.context.methods, &self.context.directory)?;
                    self.context.methods.push(method);
                }
                Statement::Variables(names, sort) => {
                    self.sort(sort).and_then(|sort| self.declare_variables(names, sort))?
                }
                Statement::Define(definition) => self.define(definition)?,
                Statement::Cost(name, cost) => self.set_cost(name, *cost)?,
                Statement::Rule(rule) => self.declare_rule(rule)?,
                Statement::Complete(span, infinite) => self.claim_complete(span, infinite)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn sorts_and_imports(&mut self, statements: &[Statement]) -> Result<()> {
        let constrains = |statement: &Statement| matches!(statement, Statement::Rule(_) | Statement::Oracle { .. });
        let cardinality =
            if statements.iter().any(constrains) { Cardinality::Unknown } else { Cardinality::AtLeast(1) };
        for statement in statements {
            match statement {
                Statement::Sorts(names, attributes) => self.declare_sorts(names, attributes, cardinality)?,
                Statement::Oracle { name, convex } => self.attach_oracle(name, *convex)?,
                _ => {}
            }
        }
        let mut datatypes = Vec::new();
        for statement in statements {
            match statement {
                Statement::Datatype(datatype) => datatypes.push(datatype),
                Statement::Use(import) => {
                    self.declare_datatypes(&std::mem::take(&mut datatypes))?;
                    self.import(import)?;
                }
                _ => {}
            }
        }
        self.declare_datatypes(&datatypes)
    }

    fn operators(&mut self, statements: &[Statement]) -> Result<()> {
        let (mut declared, mut identities, mut reordered) = (Vec::new(), Vec::new(), None);
        for statement in statements {
            if let Statement::Subsorts(groups) = statement {
                self.declare_subsorts(groups)?;
                reordered = Some(&groups[0][0].span);
            }
        }
        for statement in statements {
            if let Statement::Ops(ops) = statement {
                declared.extend(self.declare_ops(ops, &mut identities)?);
            }
        }
        for statement in statements {
            if let Statement::Sorts(names, attributes) = statement {
                names.iter().try_for_each(|name| self.declare_table(name, attributes))?;
            }
        }
        for (op, span) in declared.iter().rev() {
            self.check_least_sorts(*op).map_err(|error| error.or_at(span))?;
        }
        if let Some(span) = reordered {
            let mut all = self.module.terms.signature.op_ids();
            all.try_for_each(|op| self.check_least_sorts(op)).map_err(|error| error.or_at(span))?;
        }
        identities.into_iter().try_for_each(|identity| self.set_identity(identity))
    }

    /// The theory that a rule here belongs to: the current one, else the implicit one of the file.
    pub(super) fn owner(&mut self, span: &Span) -> TheoryId {
        self.context.theory.unwrap_or_else(|| {
            let implicit = || Theory { span: Some(span.clone()), ..Theory::named(&*span.source.name) };
            *self.context.file_theory.get_or_insert_with(|| self.module.theories.add_theory(implicit()))
        })
    }

    fn attach_oracle(&mut self, name: &Word, convex: bool) -> Result<()> {
        let error = |message| Err(Diagnostic::at(name.span.clone(), message));
        let Some(theory) = self.context.theory else { return error("an `oracle` belongs inside a theory") };
        match self.module.theories.theory_mut(theory).oracle.replace(OracleUse { name: name.text.clone(), convex }) {
            Some(_) => error("a theory has at most one oracle"),
            None => Ok(()),
        }
    }

    fn claim_complete(&mut self, span: &Span, infinite: &[Reference]) -> Result<()> {
        let mut claim = Completeness::Claimed;
        let theory = self.owner(span);
        for reference in infinite {
            let sort = self.sort(reference)?;
            self.module.theories.theory_mut(theory).infinite.push(sort);
            let signature = &self.module.terms.signature;
            let verdict = match signature.sort(sort).cardinality {
                cardinality if cardinality.may_be_infinite() => continue,
                Cardinality::Finite(_) => "is finite",
                _ => "may be finite",
            };
            claim = Completeness::Denied(format!(
                "its claim needs an infinite sort, and {} {verdict}",
                show_sort(signature, sort)
            ));
        }
        self.notes.claims.extend((claim == Completeness::Claimed).then(|| (theory, span.clone())));
        let completeness = &mut self.module.theories.theory_mut(theory).completeness;
        if !matches!(completeness, Completeness::Denied(_)) {
            *completeness = claim;
        }
        Ok(())
    }
}
