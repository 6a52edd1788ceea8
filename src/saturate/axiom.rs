//! A rule, compiled for saturation: finding its matches, and making its instances.

use egg::Id;
use rustc_hash::FxHashMap;

use super::Step;
use super::changes::Changes;
use super::graph::{Cause, TermGraph, is_plain};
use super::language::Ids;
use super::prover::Prover;
use super::snapshot::{Snapshot, View};
use crate::kernel::{Budget, Graph, Head, Instruction, Matcher, Pattern, Premise, Program, Unknown};
use crate::term::{Args, Builtin, OpId, SortId, TermId, Terms};
use crate::theory::{Body, Condition, Module, Rule, RuleId, Trigger};

/// How many ways of ordering the arguments of its sums and products a rule is compiled for.
const MOST_ORDERS: usize = 16;

enum Conclusion {
    Equation {
        left: Program,
        right: Program,
    },
    /// A formula to assert. It may be the implication from the conditions, which are then no premises.
    Formula(Program),
}

pub struct Axiom {
    pub id: RuleId,
    /// One for each order in which the triggers are matched.
    patterns: Vec<Pattern>,
    /// The trigger, if it is to be matched modulo associativity or an identity.
    pub modulo: Option<TermId>,
    variables: usize,
    /// The variables whose sorts have supersorts or neighbours that a class may belong to instead.
    pub sorted: Vec<(usize, SortId)>,
    /// Each with the truth value that it must have. None is a negation.
    premises: Vec<(Premise, bool)>,
    conclusion: Conclusion,
    /// Whether it builds terms that are evaluated, and so should be given the cheapest nodes.
    evaluates: bool,
    /// Whether it has an `if`. A branch that is not taken must stay out of the graph, or a recursion would not end.
    branches: bool,
}

/// The matches of one rule in one round: for each in turn, the classes of the variables and then of the whole trigger.
#[derive(Default)]
pub struct Matches {
    bindings: Vec<Id>,
    pub count: usize,
}

impl Matches {
    pub fn iter(&self) -> impl Iterator<Item = (&Id, &[Id])> {
        self.bindings.chunks((self.bindings.len() / self.count.max(1)).max(1)).filter_map(<[Id]>::split_last)
    }
}

/// The conjuncts of a formula as equalities, in which a formula is equal to a truth value.
pub fn equalities_of(terms: &Terms, formula: TermId) -> Vec<(TermId, TermId)> {
    let equality = |(part, holds)| match (terms.op(part), holds, terms.args(part)) {
        (OpId::EQ, true, &[a, b]) => (a, b),
        _ => (part, TermId::from_bool(holds)),
    };
    terms.conjuncts(formula, true).into_iter().map(equality).collect()
}

/// Whether the equality says something that only the solver can use, such as `x < y` or a disjunction.
fn is_constraint(terms: &Terms, (left, right): (TermId, TermId)) -> bool {
    right.as_bool().is_some() && terms.builtin(left).is_some()
}

/// The trigger with the arguments of its sums and products in each order, the written one first.
fn orders_of(terms: &mut Terms, trigger: TermId) -> Vec<TermId> {
    let commutes = |terms: &Terms, term| {
        use Builtin::{Add, And, Or, Product, Scale};
        terms.args(term).len() == 2 && matches!(terms.builtin(term), Some(Add | Scale | Product | And | Or))
    };
    let mut orders: FxHashMap<TermId, Vec<TermId>> = FxHashMap::default();
    for term in terms.subterms(&[trigger]) {
        let mut tuples = vec![Args::new()];
        for arg in terms.args(term) {
            let longer = |tuple: &Args, &last: &TermId| tuple.iter().copied().chain([last]).collect::<Args>();
            let all = tuples.iter().flat_map(|tuple| orders[arg].iter().map(|last| longer(tuple, last)));
            tuples = all.take(MOST_ORDERS).collect();
        }
        if commutes(terms, term) {
            tuples.extend(tuples.clone().iter().map(|tuple| Args::from_slice(&[tuple[1], tuple[0]])));
        }
        let op = terms.op(term);
        let made = tuples.iter().take(MOST_ORDERS).map(|args| if args.is_empty() { term } else { terms.app(op, args) });
        orders.insert(term, made.collect());
    }
    orders.remove(&trigger).unwrap_or_default()
}

/// The rule's trigger, if it has just one and that needs matching modulo axioms.
fn trigger_modulo(terms: &Terms, rule: &Rule) -> Option<TermId> {
    let [Trigger::Term(trigger)] = rule.triggers[..] else { return None };
    let mut axioms = terms.subterms(&[trigger]).into_iter().map(|part| terms.head(part).axioms);
    axioms.any(|axioms| axioms.assoc || axioms.identity.is_some()).then_some(trigger)
}

fn patterns_of(terms: &mut Terms, rule: &Rule) -> Vec<Pattern> {
    let triggers: Vec<Vec<Trigger>> = match rule.triggers[..] {
        [Trigger::Term(only)] => orders_of(terms, only).into_iter().map(|order| vec![Trigger::Term(order)]).collect(),
        _ => vec![rule.triggers.clone()],
    };
    triggers.iter().map(|triggers| Pattern::new(terms, triggers, rule.variables.len())).collect()
}

/// The rule's conclusion as an implication, if it is a constraint: proving its conditions for every
/// match would be wasted, since the solver that reads it can split on them.
fn implication_of(terms: &mut Terms, rule: &Rule) -> Option<TermId> {
    let Body::Axiom(formula) = rule.body else { return None };
    let stated =
        |condition: &Condition| if let Condition::Formula(formula) = condition { Some(*formula) } else { None };
    let conditions = terms.and(&rule.conditions.iter().map(stated).collect::<Option<Args>>()?);
    let constrains = equalities_of(terms, formula).into_iter().all(|equality| is_constraint(terms, equality));
    constrains.then(|| terms.implies(conditions, formula))
}

impl Axiom {
    /// `None` for a rule that is only for rewriting, or has a variable that nothing binds.
    pub fn new(terms: &mut Terms, id: RuleId, rule: &Rule) -> Option<Axiom> {
        let (patterns, implication) = (patterns_of(terms, rule), implication_of(terms, rule));
        let parts = terms.subterms(&rule.terms());
        let used: Vec<usize> = parts.iter().filter_map(|&part| terms.as_variable(part)).collect();
        let mut premises = Premise::all_of(rule, &patterns[0], terms).ok()?;
        premises.retain(|_| implication.is_none());
        let signed = |mut premise: Premise| {
            let is_denied = if let Premise::Formula(guard, _) = &mut premise { guard.drop_negation() } else { false };
            (premise, !is_denied)
        };
        let program = |&term: &TermId| Program::new(terms, term);
        let signature = &terms.signature;
        let is_below_top = |sort: SortId| {
            signature
                .sort_ids()
                .any(|it| signature.component(it) == signature.component(sort) && !signature.is_subsort(it, sort))
        };
        let sorts = used.iter().filter(|&&at| patterns[0].binds(at)).map(|&at| (at, rule.variables[at].sort));
        Some(Axiom {
            id,
            modulo: trigger_modulo(terms, rule),
            variables: rule.variables.len(),
            sorted: sorts.filter(|&(_, sort)| is_below_top(sort)).collect(),
            premises: premises.into_iter().map(signed).collect(),
            conclusion: match &rule.body {
                Body::Axiom(formula) => Conclusion::Formula(program(&implication.unwrap_or(*formula))),
                Body::Equation { left, right, .. } | Body::Step { left, right } => {
                    Conclusion::Equation { left: program(left), right: program(right) }
                }
            },
            evaluates: parts.iter().any(|&part| !terms.args(part).is_empty() && !is_plain(terms, terms.op(part))),
            branches: parts.iter().any(|&part| terms.op(part) == OpId::ITE),
            patterns,
        })
    }

    /// Whether it can only fire once the cheapest terms are known.
    pub fn needs_terms(&self) -> bool {
        self.evaluates || !self.sorted.is_empty()
    }

    /// Collects up to `limit` matches, leaving out those of an equation whose sides are equal already.
    pub fn search(
        &self,
        view: &View<'_>,
        changes: Option<&Changes<'_>>,
        limit: usize,
        budget: &Budget,
        found: &mut Matches,
    ) -> Result<(), Unknown> {
        let mut matcher = Matcher::default();
        // Any other rule may do more with an old match than it did before.
        let is_settled_by_firing =
            self.premises.is_empty() && !self.needs_terms() && matches!(self.conclusion, Conclusion::Equation { .. });
        for pattern in &self.patterns {
            let whole = pattern.relations().last().map(|relation| relation.result);
            let is_known = |classes: &[Id]| match (&self.conclusion, whole) {
                (Conclusion::Equation { right, .. }, Some(whole)) if self.premises.is_empty() => {
                    class_of(view, right, classes) == Some(classes[whole])
                }
                _ => false,
            };
            let mut keep = |classes: &[Id]| {
                if is_known(classes) || !classes.iter().all(|&class| view.snapshot.is_awake(class)) {
                    return Ok(());
                }
                // With no trigger there are no registers, and the variables that are left stand for anything.
                found.bindings.extend((0..self.variables).map(|at| classes.get(at).copied().unwrap_or_default()));
                found.bindings.push(whole.map_or(Id::default(), |whole| classes[whole]));
                found.count += 1;
                if found.count < limit {
                    Ok(())
                } else {
                    Err(Unknown::Limit(format!("a rule had {limit} matches at once")))
                }
            };
            if let Some(seeds) = changes.filter(|_| is_settled_by_firing).and_then(|changes| changes.seeds(pattern)) {
                seeds.into_iter().try_for_each(|seed| matcher.search(view, pattern, Some(seed), budget, &mut keep))?;
            } else if let Some(Head::App { op, .. }) = pattern.relations().last().map(|relation| relation.head) {
                // From the top down: a join from the bottom up would pair all the nodes that share an argument.
                for &row in view.snapshot.with_op(op) {
                    matcher.search(view, pattern, Some((pattern.relations().len() - 1, row)), budget, &mut keep)?;
                }
            } else {
                matcher.search(view, pattern, None, budget, keep)?;
            }
        }
        Ok(())
    }

    /// Whether the conditions are known to hold. The first guard that is open is left for the prover.
    pub fn admits(&self, graph: &mut TermGraph, terms: &mut Terms, prover: &mut Prover, bindings: &mut [Id]) -> bool {
        self.premises.iter().all(|(premise, holds)| match premise {
            Premise::Formula(guard, _) => {
                let guard = graph.instantiate(terms, guard, bindings);
                let value = graph.value(guard).inspect(|&value| graph.relied.push((guard, value)));
                if prover.watched.contains(&self.id) {
                    prover.refusals.insert((guard, *holds));
                }
                if value.is_none() {
                    prover.open_guards.insert((guard, *holds));
                }
                value.is_some_and(|value| graph.term(terms, value) == TermId::from_bool(*holds))
            }
            Premise::Value { term, variable, is_bound } => {
                let term = graph.instantiate(terms, term, bindings);
                let Some(value) = graph.value(term) else { return false };
                if !is_bound {
                    bindings[*variable] = value;
                }
                graph.relied.push((term, bindings[*variable]));
                graph.find(bindings[*variable]) == graph.find(value)
            }
            Premise::Custom { name, args } => {
                let args: Ids = args.iter().map(|arg| graph.instantiate(terms, arg, bindings)).collect();
                let args: Args = args.iter().map(|&arg| graph.term(terms, arg)).collect();
                prover.config.oracles.condition(name, &args, terms) == Some(true)
            }
        })
    }

    /// Adds the instance, whose conditions hold, and says whether it was news. The trigger matched
    /// the class `whole` of the snapshot.
    pub fn conclude(
        &self,
        graph: &mut TermGraph,
        module: &mut Module,
        prover: &mut Prover,
        bindings: &[Id],
        (snapshot, whole): (&Snapshot, Id),
    ) -> bool {
        let (left, right) = match &self.conclusion {
            Conclusion::Equation { left, right } if self.branches => {
                let terms = &mut module.terms;
                let values: Args = bindings.iter().map(|&id| graph.term(terms, id)).collect();
                let right = right.instantiate(terms, &values);
                (left, graph.add_term(terms, right))
            }
            Conclusion::Equation { left, right } => (left, graph.instantiate(&mut module.terms, right, bindings)),
            Conclusion::Formula(formula) => return self.assert(graph, module, prover, formula, bindings),
        };
        if graph.find(right) == graph.find(whole) {
            return false;
        }
        // The arguments of a sum may have matched in the other order, and the oracles then join the two.
        let matched = snapshot.witness(graph, left, bindings);
        let left = matched.unwrap_or_else(|| graph.instantiate(&mut module.terms, left, bindings));
        graph.merge(left, right, Cause::Equation(self.id, Ids::from_slice(bindings)))
    }

    fn assert(
        &self,
        graph: &mut TermGraph,
        module: &mut Module,
        prover: &mut Prover,
        formula: &Program,
        bindings: &[Id],
    ) -> bool {
        let terms = &mut module.terms;
        let values: Args = bindings.iter().map(|&id| graph.term(terms, id)).collect();
        let formula = formula.instantiate(terms, &values);
        let (relied, mut news) = (std::mem::take(&mut graph.relied), false);
        for equality in equalities_of(terms, formula) {
            graph.relied.clone_from(&relied);
            // A constraint's terms would trigger its rule again, and so on without end.
            graph.adding_dormant = is_constraint(terms, equality);
            let (left, right) = prover.add_fact(graph, terms, equality);
            graph.adding_dormant = false;
            if graph.find(left) != graph.find(right) {
                let mut step = Step::instance(graph, terms, module.theories.rule(self.id), &values);
                (step.from, step.to) = equality;
                step.conditions.retain(|_| !self.premises.is_empty());
                news |= graph.merge(left, right, step.into());
            }
        }
        news
    }
}

/// The class of the program's term, if the graph has it just as it is written.
#[inline]
fn class_of(view: &View<'_>, program: &Program, bindings: &[Id]) -> Option<Id> {
    program.try_run(|instruction, results: &[Id]| match instruction {
        Instruction::Variable(variable) => Some(bindings[*variable]),
        Instruction::Leaf(leaf) => view.leaf(*leaf),
        Instruction::Apply(op, args) => match args[..] {
            [a, b] => view.lookup(*op, &[results[a], results[b]]),
            _ => view.lookup(*op, &args.iter().map(|&arg| results[arg]).collect::<Ids>()),
        },
    })
}
