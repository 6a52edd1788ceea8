//! Declarations of operators and macros.

use super::Loader;
use super::attribute::{BUILTINS, Effect, OpAttributes, bad_cost};
use super::construct::Variables;
use super::scope::{Meaning, Origin, Scope};
use crate::syntax::ast::{self, Image, Word};
use crate::syntax::tree::Tree;
use crate::syntax::{Diagnostic, Result, Span, show_sort};
use crate::term::{Axioms, Meta, Name, Op, OpId, Rank, Role, SortId, TermId};
use crate::theory::{Body, Completeness, Condition, OracleUse, Rule, Trigger, Variable};

/// An operator whose `id` is still to be read, as it may name a constant further down.
pub type Identity<'a> = (OpId, &'a Image);

impl Loader {
    pub fn declare_op(&mut self, name: &str, args: &[SortId], result: SortId) -> Result<OpId> {
        self.add_op(&name.into(), Rank { args: args.to_vec(), result }, &OpAttributes::default(), None)
    }

    /// Returns the operators, each with where it is named.
    pub(super) fn declare_ops<'a>(
        &mut self,
        written: &'a ast::Ops,
        identities: &mut Vec<Identity<'a>>,
    ) -> Result<Vec<(OpId, Span)>> {
        let attributes = OpAttributes::read(&written.attributes)?;
        let args = written.args.iter().map(|arg| self.sort(arg)).collect::<Result<_>>()?;
        let rank = Rank { args, result: self.sort(&written.result)? };
        if let (true, Some(arg)) = (written.is_const, written.args.first()) {
            return Err(
                Diagnostic::at(arg.span.clone(), "a constant takes no arguments").with_help("declare it with `op`")
            );
        }
        let mut declared = Vec::new();
        for Word { text, span } in &written.names {
            let op = match attributes.builtin {
                None if matches!(&**text, ">" | ">=") => Err(mirrored_comparison(text)),
                _ if written.is_const && self.has_nullary(text) => Err(declared_twice(text)),
                Some(meaning) if &*meaning.text == "bits" => self.claim_bits_op(text, &rank),
                Some(meaning) => self.claim_op(text, meaning, &rank),
                None => self.add_op(text, rank.clone(), &attributes, Some(span)),
            };
            let op = op.map_err(|error| error.or_at(span))?;
            if self.module.terms.signature.has_subsorts() {
                self.tie_to_fixed(op, &rank, span)?;
            }
            identities.extend(attributes.identity.map(|image| (op, image)));
            declared.push((op, span.clone()));
        }
        Ok(declared)
    }

    fn add_op(&mut self, name: &Name, rank: Rank, attributes: &OpAttributes<'_>, span: Option<&Span>) -> Result<OpId> {
        self.check_new_symbol(name, &rank)?;
        self.check_axioms(name, &rank, attributes)?;
        let axioms = Axioms { assoc: attributes.assoc, comm: attributes.comm, identity: None };
        let id = match self.overloaded(name, &rank) {
            Some(id) => id,
            None => {
                let theory = match self.context.theory {
                    _ if axioms.assoc && !self.has_oracle() => {
                        let theory = self.implicit_theory(format!("assoc {name}"), span.cloned());
                        self.module.theories.theory_mut(theory).oracle =
                            Some(OracleUse { name: "ac".into(), convex: true });
                        Some(theory)
                    }
                    declaring => declaring,
                };
                let free = Op::free(name.clone(), Vec::new(), rank.result);
                self.module.terms.signature.add_op(Op { ranks: Vec::new(), axioms, theory, ..free })
            }
        };
        let op = self.module.terms.signature.op_mut(id);
        if !axioms.is_empty() && axioms != (Axioms { identity: None, ..op.axioms }) {
            return Err(Diagnostic::new(format!(
                "the overloads of `{name}` on connected sorts must have the same axioms"
            )));
        }
        // The arguments of a commutative operator are kept in one order, whichever its rank has.
        let mirrored = Rank { args: rank.args.iter().rev().copied().collect(), result: rank.result };
        for rank in [Some(rank), op.axioms.comm.then_some(mirrored)].into_iter().flatten() {
            if !op.ranks.contains(&rank) {
                op.ranks.push(rank);
            }
        }
        op.cost = attributes.cost.unwrap_or(op.cost);
        if attributes.ctor {
            op.role = Role::Constructor;
        } else if attributes.private {
            op.role = Role::Internal;
        }
        self.notes.partial.extend(attributes.partial.then_some(id));
        self.scope_mut().bind(name, Meaning::Op(id), Origin::Declared);
        Ok(id)
    }

    fn has_oracle(&self) -> bool {
        self.context.theory.is_some_and(|theory| self.module.theories.theory(theory).oracle.is_some())
    }

    /// The operator that this is one more rank of: that of the same name on the same connected components.
    fn overloaded(&self, name: &str, rank: &Rank) -> Option<OpId> {
        let signature = &self.module.terms.signature;
        let components = |rank: &Rank| -> Vec<SortId> {
            rank.args.iter().chain([&rank.result]).map(|&sort| signature.component(sort)).collect()
        };
        let near = self.context.scope.lookup(name).filter(|(_, distance)| distance.0 == 0);
        near.filter_map(|(meaning, (_, origin))| Some((meaning.as_op()?, origin))).find_map(|(id, origin)| {
            let op = signature.op(id);
            let is_open = op.builtin.is_none() && matches!(op.role, Role::Plain | Role::Constructor);
            let hides = origin != Origin::Declared && (rank.args.is_empty() || op.ranks.contains(rank));
            (is_open && !hides && components(&op.ranks[0]) == components(rank)).then_some(id)
        })
    }

    fn has_nullary(&self, name: &str) -> bool {
        self.context.scope.declared(name).any(|known| self.ranks(known).0.iter().any(|rank| rank.args.is_empty()))
    }

    pub(super) fn check_new_symbol(&self, name: &str, rank: &Rank) -> Result<()> {
        let is_mirrored =
            |op: OpId| self.module.terms.signature.op(op).axioms.comm && rank.args.first() != rank.args.last();
        let clashes = |known: Meaning| match known {
            Meaning::Variable(_) => rank.args.is_empty(),
            Meaning::Op(op) if is_mirrored(op) => false,
            _ => self.ranks(known).0.contains(rank),
        };
        if self.context.scope.declared(name).any(clashes) { Err(declared_twice(name)) } else { Ok(()) }
    }

    fn check_axioms(&self, name: &str, rank: &Rank, attributes: &OpAttributes<'_>) -> Result<()> {
        let signature = &self.module.terms.signature;
        let connected = |a, b| signature.component(a) == signature.component(b);
        let nests = attributes.assoc || attributes.identity.is_some();
        let demand = match rank.args[..] {
            _ if !nests && !attributes.comm => return Ok(()),
            [a, b] if connected(a, b) && (!nests || connected(a, rank.result)) => return Ok(()),
            _ if nests => "two arguments of the sort of its result",
            _ => "two arguments of one sort",
        };
        Err(Diagnostic::new(format!("with these axioms, `{name}` must take {demand}")))
    }

    fn claim_op(&mut self, name: &Name, meaning: &Word, rank: &Rank) -> Result<OpId> {
        let error = |message: String| Diagnostic::at(meaning.span.clone(), message);
        if let Some((meta, arity)) = Meta::named(&meaning.text) {
            if arity != rank.args.len() || self.module.terms.signature.meta_op(meta).is_some() {
                return Err(error(format!("the built-in operator `{}` belongs to the theory `Meta`", meaning.text)));
            }
            let op = self.add_op(name, rank.clone(), &OpAttributes::default(), None)?;
            self.module.terms.signature.op_mut(op).role = Role::Meta(meta);
            return Ok(op);
        }
        let Some(&(_, ops, effect)) = BUILTINS.iter().find(|builtin| builtin.0 == &*meaning.text) else {
            let unknown = error(format!("there is no built-in operator `{}`", meaning.text));
            return Err(unknown.suggesting(&meaning.text, BUILTINS.iter().map(|builtin| builtin.0)));
        };
        let signature = &mut self.module.terms.signature;
        let op = ops.iter().copied().find(|&op| signature.op(op).ranks.contains(rank));
        let op = op.ok_or_else(|| error(format!("the built-in operator `{}` has other sorts", meaning.text)))?;
        if effect != Effect::Name {
            signature.op_mut(op).theory = signature.op(op).theory.or(self.context.theory);
        }
        if effect != Effect::Own {
            self.scope_mut().bind(name, Meaning::Op(op), Origin::Declared);
        }
        Ok(op)
    }

    pub(super) fn set_identity(&mut self, (id, image): Identity<'_>) -> Result<()> {
        let Op { name, ranks, axioms, .. } = self.module.terms.signature.op(id).clone();
        let signature = &self.module.terms.signature;
        let sorts = ranks.iter().flat_map(|rank| rank.args.iter().chain([&rank.result]));
        let widest = sorts.fold(ranks[0].result, |widest, &sort| signature.join(widest, sort).unwrap_or(widest));
        let (tree, root) = Tree::application(image.into(), &[]);
        let identity = self.ground_term(&tree, root, Some(widest)).map_err(|error| error.or_at(image.span()))?;
        match self.module.terms.signature.op_mut(id).axioms.identity.replace(identity) {
            None if !axioms.assoc && !self.has_oracle() => self.identity_rules(id, identity, widest, image.span()),
            Some(earlier) if earlier != identity => {
                return Err(Diagnostic::at(image.span().clone(), format!("`{name}` already has another identity")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Terms are kept without an identity that is written out. These rules find one that is only equal to it.
    fn identity_rules(&mut self, op: OpId, identity: TermId, sort: SortId, span: &Span) {
        let name = self.module.terms.signature.op(op).name.clone();
        let theory = self.implicit_theory(format!("id {name}"), Some(span.clone()));
        self.module.theories.theory_mut(theory).completeness = Completeness::Claimed;
        let terms = &mut self.module.terms;
        let (x, y) = (terms.variable(0, sort), terms.variable(1, sort));
        let application = terms.app(op, &[x, y]);
        for (side, unit, other) in [("left", x, y), ("right", y, x)] {
            self.module.theories.add_rule(Rule {
                name: format!("{name}-{side}-identity").into(),
                theory,
                span: span.clone(),
                variables: ["x", "y"].map(|name| Variable { name: name.into(), sort }).to_vec(),
                triggers: vec![Trigger::Term(application)],
                conditions: vec![Condition::Formula(terms.equal(unit, identity))],
                body: Body::Axiom(terms.equal(application, other)),
            });
        }
    }

    /// A built-in operator, or one of a datatype, takes no more ranks. So one that is declared again on subsorts is
    /// an operator of its own, and these rules make the two agree.
    fn tie_to_fixed(&mut self, op: OpId, rank: &Rank, span: &Span) -> Result<()> {
        let (signature, declared) = (&self.module.terms.signature, self.module.terms.signature.op(op));
        let is_above = |&other: &OpId| {
            let other = signature.op(other);
            let is_wider = |wider: &Rank| {
                wider.args.len() == rank.args.len()
                    && wider.args != rank.args
                    && rank.args.iter().zip(&wider.args).all(|(&lower, &upper)| signature.is_subsort(lower, upper))
                    && signature.is_subsort(rank.result, wider.result)
            };
            is_fixed(other) && other.ranks.iter().any(is_wider)
        };
        let name = declared.name.clone();
        let Some(fixed) = self
            .context
            .scope
            .lookup(&name)
            .filter_map(|(it, _)| it.as_op())
            .find(is_above)
            .filter(|_| !is_fixed(declared))
        else {
            return Ok(());
        };
        let terms = &mut self.module.terms;
        let args: Vec<TermId> = rank.args.iter().enumerate().map(|(at, &sort)| terms.variable(at, sort)).collect();
        let (narrow, wide) = (terms.app(op, &args), self.make(fixed, &args, &mut Variables::default())?);
        let theory = self.implicit_theory(format!("overload {name}"), Some(span.clone()));
        self.module.theories.theory_mut(theory).completeness = Completeness::Claimed;
        let terms = &mut self.module.terms;
        let variable = |(at, &sort)| Variable { name: format!("x{}", at + 1_usize).into(), sort };
        for trigger in [narrow].into_iter().chain((terms.sort(wide) != rank.result).then_some(wide)) {
            self.module.theories.add_rule(Rule {
                name: "overload".into(),
                theory,
                span: span.clone(),
                variables: rank.args.iter().enumerate().map(variable).collect(),
                triggers: vec![Trigger::Term(trigger)],
                conditions: Vec::new(),
                body: Body::Axiom(terms.equal(narrow, wide)),
            });
        }
        Ok(())
    }

    /// `cost NAME N`, for all the operators of that name in scope.
    pub(super) fn set_cost(&mut self, name: &Word, cost: usize) -> Result<()> {
        let cost = cost.try_into().map_err(|_| bad_cost().or_at(&name.span))?;
        let ops = self.ops_named(name)?;
        let signature = &mut self.module.terms.signature;
        let twins = BUILTINS.iter().flat_map(|builtin| builtin.1).filter(|&&op| signature.op(op).name == name.text);
        for op in twins.chain(&ops).copied().collect::<Vec<_>>() {
            signature.op_mut(op).cost = cost;
        }
        Ok(())
    }

    pub(super) fn ops_named(&self, name: &Word) -> Result<Vec<OpId>> {
        let scope = &self.context.scope;
        let ops: Vec<OpId> = scope.lookup(&name.text).filter_map(|(meaning, _)| meaning.as_op()).collect();
        if ops.is_empty() {
            let known = scope.names(|meaning| meaning.as_op().is_some()).map(|known| &**known);
            let error = Diagnostic::at(name.span.clone(), format!("there is no operator `{}`", name.text));
            return Err(error.suggesting(&name.text, known));
        }
        Ok(ops)
    }

    pub(super) fn declare_variables(&mut self, names: &[Word], sort: SortId) -> Result<()> {
        for name in names {
            if self.has_nullary(&name.text) {
                return Err(declared_twice(&name.text).or_at(&name.span));
            }
            self.scope_mut().bind(&name.text, Meaning::Variable(sort), Origin::Declared);
        }
        Ok(())
    }

    pub(super) fn define(&mut self, written: &ast::Define) -> Result<()> {
        let (mut names, mut variables) = (Scope::default(), Variables::default());
        for parameter in &written.parameters {
            let nameless = || Diagnostic::at(parameter.sort.span.clone(), "a parameter is written `name : Sort`");
            let (name, sort) = (parameter.name.as_ref().ok_or_else(nameless)?, self.sort(&parameter.sort)?);
            if names.has(&name.text, Meaning::is_symbol) {
                return Err(declared_twice(&name.text).or_at(&name.span));
            }
            names.bind(&name.text, Meaning::Variable(sort), Origin::Declared);
            variables.list.push(Variable { name: name.text.clone(), sort });
        }
        let args = variables.list.iter().map(|parameter| parameter.sort).collect();
        let due = written.result.as_ref().map(|sort| self.sort(sort)).transpose()?;
        let body = self.with_names(&names, |loader| loader.term(&written.tree, written.body, due, &mut variables));
        let body = body.map_err(|error| match &error.span {
            Some(span) if span.text() == &*written.name.text && error.message.starts_with("there is no") => {
                error.with_help("a macro cannot use itself; declare an `op` and give it equations")
            }
            _ => error,
        })?;
        if let Some(&stray) = variables.first_uses.first() {
            return Err(written.tree.error(stray, "a macro may use no variable but its parameters"));
        }
        let rank = Rank { args, result: due.unwrap_or(self.module.terms.sort(body)) };
        self.check_new_symbol(&written.name.text, &rank).map_err(|error| error.or_at(&written.name.span))?;
        let id = self.add_macro(rank.args, rank.result, body, false);
        self.scope_mut().bind(&written.name.text, Meaning::Macro(id), Origin::Declared);
        Ok(())
    }

    pub(super) fn show_rank(&self, rank: &Rank) -> String {
        let signature = &self.module.terms.signature;
        let args: Vec<_> = rank.args.iter().map(|&arg| show_sort(signature, arg)).collect();
        format!("{}{}{}", args.join(", "), if args.is_empty() { "" } else { " -> " }, show_sort(signature, rank.result))
    }
}

fn is_fixed(op: &Op) -> bool {
    op.builtin.is_some()
        || matches!(op.role, Role::DatatypeConstructor { .. } | Role::Selector { .. } | Role::Tester { .. })
}

pub fn declared_twice(name: &str) -> Diagnostic {
    Diagnostic::new(format!("`{name}` is declared twice"))
}

fn mirrored_comparison(name: &str) -> Diagnostic {
    let mirror = name.replace('>', "<");
    Diagnostic::new(format!("`a {name} b` is always read as `b {mirror} a`"))
        .with_help(format!("declare `({mirror})`, which gives both"))
}
