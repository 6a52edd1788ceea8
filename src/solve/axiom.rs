//! A rule, compiled for search.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::{Atoms, Pattern, Premise, Program};
use crate::term::{Args, Name, OpId, SortId, TermId, Terms, TheoryId};
use crate::theory::{Body, Condition, Rule, RuleId, Trigger};

/// "For all variables, the premises imply the conclusion", with the patterns that pick its instances.
pub struct Axiom {
    pub id: RuleId,
    pub theory: TheoryId,
    pub name: Name,
    pub variables: Vec<Name>,
    /// The triggers. It is matched on a candidate model.
    pub pattern: Pattern,
    /// The variables that the pattern binds.
    pub bound: Vec<usize>,
    pub premises: Vec<Premise>,
    /// By premise: whether every match of the pattern satisfies it.
    pub is_matched: Vec<bool>,
    pub conclusion: Program,
    /// How many candidate models have violated it.
    pub violated_rounds: usize,
    /// Whether its conditions hold for some match in the last of them.
    pub applies: bool,
    /// For `on m = n when m != n`: the operator that names where the two differ. Unless the input
    /// has it too, its value on `(n, m)` can be that on `(m, n)`, and one order of each pair is enough.
    pub witness: Option<OpId>,
    /// The operators whose results it compares with other terms: those inside a trigger or a condition.
    pub compared: Vec<OpId>,
    /// The sides of each comparison whose terms may have to differ for an instance to hold, with their component.
    pub contrasts: Vec<(SortId, Vec<Program>)>,
    /// Whether it has several triggers, and so perhaps far more matches than there are terms.
    pub joins: bool,
    /// The trigger, if there is just one.
    pub trigger: Option<Program>,
    /// Whether a condition is an atom of an oracle, which can be entailed without being asserted.
    pub compares: bool,
    /// The triggers, if they are also to be matched in other groupings and orders.
    pub modulo: Args,
    /// The right side of an equation.
    pub right: Option<TermId>,
}

/// The literals of a conjunction, as atoms with their signs.
pub fn conjuncts(terms: &mut Terms, formula: TermId, positive: bool) -> Vec<(TermId, bool)> {
    let parts = terms.conjuncts(formula, positive);
    let normalize = |(part, holds)| {
        let (atom, kept) = Atoms::normalize(terms, part);
        (atom, holds == kept)
    };
    parts.into_iter().map(normalize).collect()
}

/// The triggers, with formulas in the form in which the e-graph holds them.
pub fn triggers_of(rule: &Rule, terms: &mut Terms) -> Vec<Trigger> {
    let normalize = |&trigger: &Trigger| match trigger {
        Trigger::Term(term) if terms.sort(term) == SortId::BOOL => Trigger::Term(Atoms::normalize(terms, term).0),
        other => other,
    };
    rule.triggers.iter().map(normalize).collect()
}

/// The literals of the conditions, if they are all conjunctions of literals.
fn literals_of(conditions: &[Condition], terms: &mut Terms) -> Vec<(TermId, bool)> {
    let formulas = conditions
        .iter()
        .filter_map(|condition| if let Condition::Formula(formula) = condition { Some(*formula) } else { None });
    formulas.flat_map(|formula| conjuncts(terms, formula, true)).collect()
}

/// Whether the e-graph can have a node with structure for each application in the term.
pub fn is_matchable(terms: &Terms, term: TermId) -> bool {
    let is_flat = |&part: &TermId| {
        super::encode::is_connective(terms, part) || matches!(terms.op(part), OpId::INT_LT | OpId::REAL_LT)
    };
    !terms.subterms(&[term]).iter().any(|part| terms.sort(*part) == SortId::BOOL && is_flat(part))
}

/// Why search cannot find the rule's instances, if it cannot.
pub fn obstacle(rule: &Rule, terms: &mut Terms) -> Option<&'static str> {
    Axiom::new(RuleId::new(0), rule, terms).err()
}

fn witness_of(rule: &Rule, conclusion: TermId, terms: &mut Terms) -> Option<OpId> {
    let (&[Trigger::Pair(m, n)], [(condition, false)]) =
        (&rule.triggers[..], &literals_of(&rule.conditions, terms)[..])
    else {
        return None;
    };
    let is_on_pair = |term: TermId| terms.args(term) == [m, n] || terms.args(term) == [n, m];
    let named =
        terms.subterms(&[conclusion]).into_iter().find(|&term| is_on_pair(term) && terms.builtin(term).is_none());
    named
        .filter(|&term| terms.sort(term) != SortId::BOOL && terms.op(*condition) == OpId::EQ && is_on_pair(*condition))
        .map(|term| terms.op(term))
}

/// The comparisons that can help to give the formulas these values by keeping their sides apart.
fn contrasts_in(formulas: impl Iterator<Item = (TermId, bool)>, terms: &Terms) -> Vec<TermId> {
    let (mut seen, mut stack) = (IndexSet::<_, FxBuildHasher>::default(), Vec::from_iter(formulas));
    while let Some((part, holds)) = stack.pop() {
        let signs: &[bool] = match terms.op(part) {
            _ if !seen.insert((part, holds)) => &[],
            OpId::NOT => &[!holds],
            OpId::AND | OpId::OR => &[holds],
            _ => &[true, false],
        };
        stack.extend(terms.args(part).iter().flat_map(|&arg| signs.iter().map(move |&sign| (arg, sign))));
    }
    let differs = |&(part, holds): &(TermId, bool)| terms.op(part) == if holds { OpId::DISTINCT } else { OpId::EQ };
    seen.into_iter().filter(differs).map(|(comparison, _)| comparison).collect()
}

impl Axiom {
    /// Fails with the reason why search cannot find the rule's instances.
    pub fn new(id: RuleId, rule: &Rule, terms: &mut Terms) -> Result<Axiom, &'static str> {
        let triggers = triggers_of(rule, terms);
        let roots: Args = triggers
            .iter()
            .filter_map(|trigger| if let Trigger::Term(term) = trigger { Some(*term) } else { None })
            .collect();
        if !roots.iter().all(|&root| is_matchable(terms, root)) {
            return Err("has a connective inside a trigger");
        }
        let mut pattern = Pattern::new(terms, &triggers, rule.variables.len());
        let mut compares = false;
        for (atom, holds) in literals_of(&rule.conditions, terms) {
            if pattern.contains(atom) && atom.as_bool().is_none() {
                pattern.require_equal(terms, TermId::from_bool(holds), atom);
            } else {
                compares |= terms.head(atom).theory.is_some() && terms.builtin(atom).is_some();
            }
        }
        let is_matched = |condition| {
            let literals = literals_of(std::slice::from_ref(condition), terms);
            !literals.is_empty() && literals.iter().all(|&(atom, _)| pattern.contains(atom) && atom.as_bool().is_none())
        };
        let is_matched = rule.conditions.iter().map(is_matched).collect();
        let bound: Vec<usize> = (0..rule.variables.len()).filter(|&variable| pattern.binds(variable)).collect();
        let premises = Premise::all_of(rule, &pattern, terms)?;
        let conclusion = match rule.body {
            Body::Axiom(formula) => formula,
            Body::Equation { left, right, .. } | Body::Step { left, right } => terms.equal(left, right),
        };
        let witness = witness_of(rule, conclusion, terms);
        let stated = |condition: &Condition| match *condition {
            Condition::Formula(formula) | Condition::Entails(_, formula) => Some(formula),
            _ => None,
        };
        let conditions: Vec<TermId> = rule.conditions.iter().filter_map(stated).collect();
        let inner: Vec<TermId> = roots.iter().flat_map(|&root| terms.args(root)).chain(&conditions).copied().collect();
        let contrasts = contrasts_in(conditions.iter().map(|&it| (it, false)).chain([(conclusion, true)]), terms);
        let is_modulo = super::modulo::can_be_regrouped(terms, &roots)
            && roots.len() == triggers.len()
            && premises.iter().all(|premise| matches!(premise, Premise::Formula(..)));
        let program = |&term: &TermId| Program::new(terms, term);
        let contrast =
            |sides: &[TermId]| (terms.signature.component(terms.sort(sides[0])), sides.iter().map(program).collect());
        Ok(Axiom {
            id,
            name: rule.name.clone(),
            variables: rule.variables.iter().map(|variable| variable.name.clone()).collect(),
            pattern,
            bound,
            premises,
            is_matched,
            conclusion: program(&conclusion),
            joins: triggers.len() > 1,
            trigger: if let [only] = &roots[..] { Some(program(only)) } else { None },
            compares,
            modulo: if is_modulo { roots.clone() } else { Args::new() },
            right: if let Body::Equation { right, .. } = rule.body { Some(right) } else { None },
            violated_rounds: 0,
            applies: false,
            witness,
            compared: terms.subterms(&inner).into_iter().map(|term| terms.op(term)).collect(),
            contrasts: contrasts.into_iter().map(|comparison| contrast(terms.args(comparison))).collect(),
            theory: rule.theory,
        })
    }

    /// Whether one of its conditions is for an oracle to settle.
    pub fn reads_values(&self) -> bool {
        self.compares || self.premises.iter().any(|premise| !matches!(premise, Premise::Formula(_, None)))
    }

    /// The pattern whose matches on the e-graph are those for which the conditions are known to hold.
    /// A rule with other conditions than literals has none, and waits for a model that violates it.
    pub fn eager_pattern(rule: &Rule, terms: &mut Terms) -> Option<Pattern> {
        if !rule.conditions.iter().all(|condition| matches!(condition, Condition::Formula(_))) {
            return None;
        }
        let triggers = triggers_of(rule, terms);
        if triggers.is_empty() || triggers.iter().any(|trigger| matches!(trigger, Trigger::Pair(..))) {
            return None;
        }
        let mut pattern = Pattern::new(terms, &triggers, rule.variables.len());
        for (atom, holds) in literals_of(&rule.conditions, terms) {
            let is_open = |&side: &TermId| terms.as_variable(side).is_none() && side.as_bool().is_none();
            match (terms.op(atom), terms.args(atom)) {
                _ if atom.as_bool().is_some() || terms.as_variable(atom).is_some() || !is_matchable(terms, atom) => {
                    return None;
                }
                (OpId::EQ, &[a, b]) if holds && is_open(&b) => pattern.require_equal(terms, a, b),
                (OpId::EQ, &[a, b]) if holds && is_open(&a) => pattern.require_equal(terms, b, a),
                _ => pattern.require_equal(terms, TermId::from_bool(holds), atom),
            }
        }
        Some(pattern)
    }
}
