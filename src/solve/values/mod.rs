//! A model as users see it: total, and with proper values for the elements of datatypes and tables.

mod naming;
mod supply;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::model::is_final;
use super::{Config, Model, Outcome, Session};
use crate::kernel::{Budget, Unknown, axioms_of, is_commutative};
use crate::term::{Args, OpId, Role, TermId, Terms};
use crate::theory::Module;
use supply::Supply;

type Rows = IndexMap<Args, TermId, FxBuildHasher>;

/// A value, or else why there is none, if that is known.
type Found = Result<TermId, Option<Unknown>>;

/// A model whose values are ground terms, such as `cons(1, nil)`. Different terms are different values.
pub struct Values {
    tables: IndexMap<OpId, Rows, FxBuildHasher>,
    /// For the built-in terms over values that an oracle can only name.
    model: Model,
    supply: Supply,
    /// What [`linked_ops`] gave for each operator that lacked a row.
    linked: FxHashMap<OpId, FxHashSet<OpId>>,
}

/// Whether values alone say what the operator gives, as they do for `select`, so that its table is of no interest.
fn is_structural(terms: &Terms, op: OpId) -> bool {
    let op = terms.signature.op(op);
    let mut sorts = op.ranks.iter().flat_map(|rank| rank.args.iter().chain([&rank.result]));
    matches!(op.role, Role::DatatypeConstructor { .. } | Role::Selector { .. } | Role::Tester { .. })
        || op.theory.is_some()
            && sorts.any(|&sort| {
                terms.signature.sort(sort).table.is_some() && terms.signature.sort(sort).theory == op.theory
            })
}

/// The operator, and those whose rows bear on its own by way of a theory or a rule. None if it is free.
fn linked_ops(Module { terms, theories }: &Module, op: OpId) -> FxHashSet<OpId> {
    if is_structural(terms, op) {
        return FxHashSet::from_iter([op]);
    }
    let has_rows = |&op: &OpId| terms.signature.op(op).builtin.is_none() && !is_structural(terms, op);
    let of_theory = |theory| {
        let declared = terms.signature.op_ids().filter(|&op| terms.signature.op(op).theory == Some(theory));
        let of_rule = |rule| terms.subterms(&theories.rule(rule).terms()).into_iter().map(|part| terms.op(part));
        declared.chain(axioms_of(theories, theory).flat_map(of_rule)).filter(has_rows).collect()
    };
    let (mut groups, mut linked): (Vec<Vec<OpId>>, FxHashSet<OpId>) =
        (theories.theory_ids().map(of_theory).collect(), FxHashSet::default());
    while let Some(next) = groups.iter().position(|group| group.iter().any(|it| *it == op || linked.contains(it))) {
        linked.extend(groups.swap_remove(next));
    }
    linked
}

impl Values {
    pub fn new(module: &mut Module, model: &Model) -> Values {
        let (tables, supply, linked) = Default::default();
        let mut values = Values { tables, model: model.clone(), supply, linked };
        values.absorb(&mut module.terms, model, |_| true);
        values
    }

    fn absorb(&mut self, terms: &mut Terms, model: &Model, is_wanted: impl Fn(OpId) -> bool) {
        let names = naming::name_elements(terms, model, &mut self.supply);
        let proper = |value: &TermId| *names.get(value).unwrap_or(value);
        for op in model.ops().into_iter().filter(|&op| is_wanted(op)) {
            let rows = self.tables.entry(op).or_default();
            for (args, result) in model.rows(op) {
                rows.entry(args.iter().map(proper).collect()).or_insert(proper(&result));
            }
        }
    }

    /// The operators whose tables a reader of the model needs, in the order of their declaration.
    pub fn ops(&self, terms: &Terms) -> Vec<OpId> {
        let is_shown = |&op: &OpId| terms.signature.op(op).role != Role::Internal && !is_structural(terms, op);
        self.tables.keys().copied().filter(is_shown).collect()
    }

    /// The arguments and the result of each row of an operator's table.
    pub fn rows(&self, op: OpId) -> impl Iterator<Item = (&[TermId], TermId)> {
        self.tables.get(&op).into_iter().flatten().map(|(args, &result)| (&args[..], result))
    }

    /// The result of a free operator on the arguments that have no row. For a constant, it is its value.
    pub fn otherwise(&mut self, module: &mut Module, op: OpId) -> TermId {
        let sort = module.terms.signature.op(op).ranks[0].result;
        let last = self.tables.get(&op).and_then(|rows| rows.last()).map(|(_, &result)| result);
        last.unwrap_or_else(|| self.supply.nth(&mut module.terms, sort, 0))
    }

    /// The value of a ground term. Where an operator that is not free has no row, the rules are asked, within the budget.
    pub fn evaluate(&mut self, module: &mut Module, root: TermId, config: &Config, budget: &Budget) -> Found {
        let mut known: FxHashMap<TermId, Found> = FxHashMap::default();
        for term in module.terms.subterms(&[root]) {
            let args: Result<Args, _> = module.terms.args(term).iter().map(|arg| known[arg].clone()).collect();
            let value = match args {
                _ if is_final(&module.terms, term) => Ok(term),
                Ok(args) => {
                    budget.afford_numerals(&module.terms, &args)?;
                    self.apply(module, module.terms.op(term), &args, config, budget)
                }
                Err(cause) => Err(cause),
            };
            let vouched = |cause| self.model.evaluate(&mut module.terms, term, &mut |_, _, _| None).ok_or(cause);
            known.insert(term, value.or_else(vouched));
        }
        known[&root].clone()
    }

    fn row(&self, terms: &Terms, op: OpId, args: &[TermId]) -> Option<TermId> {
        let rows = self.tables.get(&op)?;
        let swapped =
            || if let [a, b] = *args { rows.get(&[b, a][..]).filter(|_| is_commutative(terms, op)) } else { None };
        rows.get(args).or_else(swapped).copied()
    }

    fn apply(&mut self, module: &mut Module, op: OpId, args: &[TermId], config: &Config, budget: &Budget) -> Found {
        let terms = &mut module.terms;
        let declared = terms.signature.op(op);
        match (op, declared.builtin) {
            (OpId::EQ, _) => Ok(TermId::from_bool(args[0] == args[1])),
            (OpId::DISTINCT, _) => Ok(TermId::from_bool((1..args.len()).all(|at| !args[..at].contains(&args[at])))),
            (OpId::ITE, _) => Ok(if args[0] == TermId::TRUE { args[1] } else { args[2] }),
            (_, Some(_)) => {
                let mut by_zero = None;
                let value = self.model.apply(terms, op, args, &mut |_, op, args| {
                    by_zero = Some((op, Args::from_slice(args)));
                    None
                });
                match (value, by_zero) {
                    (None, Some((op, args))) => self.apply(module, op, &args, config, budget),
                    _ => value.ok_or(None),
                }
            }
            _ if matches!(declared.role, Role::DatatypeConstructor { .. }) => Ok(terms.app(op, args)),
            _ => match self.row(terms, op, args) {
                Some(result) => Ok(result),
                None if self.linked.entry(op).or_insert_with(|| linked_ops(module, op)).is_empty() => {
                    Ok(self.otherwise(module, op))
                }
                None => self.extend(module, op, args, config, budget),
            },
        }
    }

    /// Finds a result that the rules allow, given the rows that the linked operators have so far, and keeps it.
    fn extend(&mut self, module: &mut Module, op: OpId, args: &[TermId], config: &Config, budget: &Budget) -> Found {
        let terms = &mut module.terms;
        let (linked, is_alone) = (self.linked[&op].clone(), is_structural(terms, op));
        let mut session = Session::new(config.clone());
        for (&other, rows) in self.tables.iter().filter(|(other, _)| !is_alone && linked.contains(other)) {
            for (args, &result) in rows {
                let application = terms.app(other, args);
                session.assert(terms.equal(application, result));
            }
        }
        let application = terms.app(op, args);
        let result = terms.fresh_constant("value", terms.sort(application));
        session.assert(terms.equal(result, application));
        let model = match session.check(module, &[], budget).outcome {
            Outcome::Sat(model) => model,
            Outcome::Unsat(_) => return Err(Some(Unknown::NoModel("the rules allow no result there".into()))),
            Outcome::Unknown(cause) => return Err(Some(cause)),
        };
        let result = module.terms.op(result);
        self.absorb(&mut module.terms, &model, |other| other == result || linked.contains(&other));
        let value = self.tables.shift_remove(&result).and_then(|rows| rows.into_values().next()).ok_or(None)?;
        Ok(*self.tables.entry(op).or_default().entry(Args::from_slice(args)).or_insert(value))
    }
}
