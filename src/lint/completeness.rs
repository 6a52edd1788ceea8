//! Looks for a query that is `sat` on the instances that match, and `unsat` on more of them.
//!
//! A trial takes a few instances of the rules, and keeps their terms but for a trigger of each, so
//! that matching cannot find them. It asks for a model of those terms under a few literals, and then
//! whether that model's equalities and values survive the instances. The first trials take, in turn,
//! each two instances of a rule that differ in one variable. The others are random. A second pass does the same
//! with truth values set for the predicates.

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::bench::{Bench, Rules};
use super::finding::{Finding, Severity};
use super::samples::{self, Instance};
use super::subject::Subject;
use crate::kernel::Unknown;
use crate::solve::{Model, Outcome};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Builtin, Number, OpId, Role, SortId, TermId, Terms};
use crate::theory::Rule;

/// The literals of a model, and instances that it may violate.
type Suspect = (Vec<TermId>, Vec<Instance>);

const RANDOM_TRIALS: usize = 250;
/// The trials stop early when they have done this much of [`Bench::work`].
const WORK: u64 = 60_000;
/// How many terms a query may have, and how many further instances are tried against it.
const MAX_TERMS: usize = 14;
const FURTHER_INSTANCES: usize = 4;

pub fn check(subject: &mut Subject) -> Result<Option<Finding>, Unknown> {
    let mut rules = subject.axioms();
    rules.retain(|rule| samples::statement(rule, subject.bench.terms_mut()).is_some());
    let Some(claim) = subject.claim.clone().filter(|_| !rules.is_empty()) else { return Ok(None) };
    let name = subject.name();
    let (bench, mut models) = (&mut subject.bench, 0);
    let mut search =
        Search { rules: &rules, helpers: helpers(&rules, bench.terms()), bench, random: Rng::with_seed(0) };
    for sets_predicates in [false, true] {
        let (spent, mut planned) = (search.bench.work + WORK, search.twins());
        if sets_predicates {
            planned = planned.iter().flat_map(|trial| search.contrasts(trial)).collect();
        }
        for planned in planned.into_iter().map(Some).chain(std::iter::repeat_n(None, RANDOM_TRIALS)) {
            let trial =
                planned.or_else(|| if sets_predicates { search.dense_trial() } else { Some(search.random_trial()) });
            let Some((query, instances)) = trial.map(|trial| search.run(trial)).transpose()?.flatten() else {
                continue;
            };
            models += 1;
            if let Some(finding) = search.refute(query, &instances, &claim, &name)? {
                return Ok(Some(finding));
            }
            if search.bench.work > spent {
                break;
            }
        }
    }
    let message = match models {
        0 => "this claim was not tested: no small query was answered `sat`".into(),
        _ => format!("no counterexample to `complete` among {models} small queries; that is not a proof"),
    };
    Ok(Some(Finding::new(Severity::Note, Diagnostic::at(claim, message))))
}

/// The operators that are not meant for queries: private ones, and those that only name some value
/// that exists, as `witness` does in `get(m, witness(m, n))`.
fn helpers(rules: &[Rule], terms: &Terms) -> FxHashSet<OpId> {
    let parts = terms.subterms(&rules.iter().flat_map(Rule::terms).collect::<Vec<_>>());
    let calls = || parts.iter().copied().filter(|&part| terms.builtin(part).is_none());
    let is_on_variables = |&call: &TermId| terms.args(call).iter().all(|&arg| terms.as_variable(arg).is_some());
    let arguments = calls().flat_map(|call| terms.args(call)).copied().filter(|&arg| !terms.args(arg).is_empty());
    let mut helpers: FxHashSet<OpId> = arguments.filter(is_on_variables).map(|call| terms.op(call)).collect();
    for part in terms.subterms(&rules.iter().flat_map(Rule::trigger_terms).collect::<Vec<_>>()) {
        helpers.remove(&terms.op(part));
    }
    helpers.retain(|&op| terms.signature.op(op).role == Role::Plain && terms.signature.op(op).builtin.is_none());
    helpers.extend(calls().filter(|&call| terms.head(call).role == Role::Internal).map(|call| terms.op(call)));
    helpers
}

/// Says that the numbers among the terms differ, but for one. Two that a model makes equal by chance can let a rule match.
fn keep_apart(present: &[TermId], except: Option<TermId>, terms: &mut Terms) -> TermId {
    let formulas = [SortId::INT, SortId::REAL].map(|sort| {
        let numbers = present.iter().copied().filter(|&term| terms.sort(term) == sort && Some(term) != except);
        let numbers: Vec<TermId> = numbers.collect::<IndexSet<_>>().into_iter().collect();
        terms.distinct(&numbers)
    });
    terms.and(&formulas)
}

fn predicates(present: &[TermId], terms: &Terms) -> IndexSet<TermId> {
    present.iter().copied().filter(|&term| terms.sort(term) == SortId::BOOL).collect()
}

/// Some terms, what is asked of their model, and instances that matching will not make.
#[derive(Clone)]
struct Trial {
    present: Vec<TermId>,
    literals: Vec<TermId>,
    instances: Vec<Instance>,
}

struct Search<'a> {
    helpers: FxHashSet<OpId>,
    rules: &'a [Rule],
    bench: &'a mut Bench,
    random: Rng,
}

impl Search<'_> {
    /// Trials on two instances that differ in one variable, alone and with two of their terms made equal.
    fn twins(&mut self) -> Vec<Trial> {
        let mut trials = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            let parts = self.bench.terms().subterms(&rule.terms());
            for changed in 0..rule.variables.len() {
                let twin = |offset: usize| {
                    let number = |at| if at == changed { at + offset } else { at };
                    let variables = rule.variables.iter().enumerate();
                    let values = variables.map(|(at, each)| self.bench.constant(each.sort, number(at))).collect();
                    Instance::new(self.rules, index, values, self.bench.terms_mut())
                };
                let [Some(first), Some(second)] = [0, rule.variables.len()].map(twin) else { continue };
                for absent in (0..rule.triggers.len()).map(Some) {
                    let present = [&first, &second].map(|instance| self.terms_of(instance, absent)).concat();
                    let terms = self.bench.terms_mut();
                    let differ = terms.distinct(&[first.values[changed], second.values[changed]]);
                    let mut literals = IndexSet::from([[keep_apart(&present, None, terms), differ, TermId::TRUE]]);
                    for &part in &parts {
                        let [a, b] = [&first, &second].map(|instance| terms.substitute(part, &instance.values));
                        if a != b && present.contains(&a) && !terms.args(a).is_empty() {
                            literals.insert([keep_apart(&present, Some(b), terms), differ, terms.equal(a, b)]);
                        }
                    }
                    let instances = vec![first.clone(), second.clone()];
                    let trial = |literals: [TermId; 3]| Trial {
                        present: present.clone(),
                        literals: literals.to_vec(),
                        instances: instances.clone(),
                    };
                    trials.extend(literals.into_iter().map(trial));
                }
            }
            if trials.len() > RANDOM_TRIALS {
                break;
            }
        }
        trials
    }

    /// The trial with its predicates given truth values: one for those that only its first instance has, and the
    /// other for the rest.
    fn contrasts(&mut self, trial: &Trial) -> Vec<Trial> {
        let terms = self.bench.terms_mut();
        let (predicates, second) = (predicates(&trial.present, terms), terms.subterms(&[trial.instances[1].formula]));
        let contrast = |holds: bool| {
            let literal = |&atom: &TermId| terms.equal(atom, TermId::from_bool(holds != second.contains(&atom)));
            let literals = trial.literals.iter().copied().chain(predicates.iter().map(literal)).collect();
            Trial { literals, ..trial.clone() }
        };
        [true, false].into_iter().filter(|_| !predicates.is_empty()).map(contrast).collect()
    }

    /// A random trial in which most predicates hold. Left to itself a model makes them false, and meets no condition.
    fn dense_trial(&mut self) -> Option<Trial> {
        let (mut trial, terms) = (self.random_trial(), self.bench.terms_mut());
        let predicates = predicates(&trial.present, terms);
        trial.literals.retain(|&literal| !terms.subterms(&[literal]).iter().any(|part| predicates.contains(part)));
        trial.literals.extend(predicates.iter().map(|&it| terms.equal(it, TermId::from_bool(self.random.u8(..4) > 0))));
        (!predicates.is_empty()).then_some(trial)
    }

    fn random_trial(&mut self) -> Trial {
        let (mut present, mut instances) = (Vec::new(), Vec::<Instance>::new());
        for _ in 0..self.random.usize(1..=3) {
            if let Some(instance) = self.instance(&present, 1, 3) {
                let absent = self.random.choice(0..self.rules[instance.rule].triggers.len());
                let absent = absent.filter(|_| self.random.u8(..4) > 0);
                present.extend(self.terms_of(&instance, absent));
                instances.push(instance);
            }
        }
        let literals = (0..self.random.usize(0..=3)).filter_map(|_| self.literal(&present)).collect();
        Trial { present, literals, instances }
    }

    /// The literals of a model of the trial's terms, and instances that it may violate.
    fn run(&mut self, trial: Trial) -> Result<Option<Suspect>, Unknown> {
        let Trial { present, literals, mut instances } = trial;
        // The whole diagram compares more terms, which may wake the very rules that the literals leave asleep.
        if self.bench.refutes(&[literals.clone(), samples::formulas(&instances)].concat(), Rules::Without)? {
            return Ok(Some((literals, instances)));
        }
        let mut present: Vec<TermId> = IndexSet::<TermId>::from_iter(present).into_iter().take(MAX_TERMS).collect();
        let query = [self.bench.mentions(&present), literals].concat();
        let Outcome::Sat(model) = self.bench.check(&query, Rules::With)? else { return Ok(None) };
        let (diagram, neighbours) = self.diagram(&present, &model);
        present.extend(neighbours);
        instances.extend((0..FURTHER_INSTANCES).filter_map(|_| self.instance(&present, 1, 1)));
        Ok(Some((diagram, instances)))
    }

    fn constant(&mut self, sort: SortId) -> TermId {
        self.bench.constant(sort, self.random.usize(0..3))
    }

    /// An instance of some rule. A variable stands for a known term with a chance of `often` in `of`.
    fn instance(&mut self, known: &[TermId], often: u32, of: u32) -> Option<Instance> {
        let rule = self.random.usize(..self.rules.len());
        let mut values = Vec::new();
        for variable in &self.rules[rule].variables {
            let choices = samples::of_sort(known, variable.sort, self.bench.terms());
            let choice = self.random.choice(choices).filter(|_| self.random.u32(..of) < often);
            values.push(choice.unwrap_or_else(|| self.constant(variable.sort)));
        }
        Instance::new(self.rules, rule, values, self.bench.terms_mut())
    }

    /// The constants and applications of an instance, but for those that hold the trigger at `absent`.
    fn terms_of(&mut self, instance: &Instance, absent: Option<usize>) -> Vec<TermId> {
        let terms = self.bench.terms_mut();
        let patterns = samples::triggers(&self.rules[instance.rule], terms);
        let triggers: Vec<TermId> =
            patterns.into_iter().map(|pattern| terms.substitute(pattern, &instance.values)).collect();
        let mut absent: IndexSet<TermId> = absent.map(|position| triggers[position]).into_iter().collect();
        let mut parts = terms.subterms(&[&[instance.formula][..], &triggers].concat());
        parts.retain(|&part| {
            if self.helpers.contains(&terms.op(part)) || terms.args(part).iter().any(|arg| absent.contains(arg)) {
                absent.insert(part);
            }
            !absent.contains(&part) && terms.builtin(part).is_none()
        });
        parts
    }

    fn literal(&mut self, present: &[TermId]) -> Option<TermId> {
        let (terms, &term) = (self.bench.terms_mut(), self.random.choice(present)?);
        let sort = terms.sort(term);
        let alike = |&other: &TermId| {
            other != term && terms.signature.component(terms.sort(other)) == terms.signature.component(sort)
        };
        let other = self.random.choice(present.iter().copied().filter(alike).collect::<Vec<_>>());
        Some(match self.random.u8(..6) {
            choice if sort == SortId::BOOL => terms.equal(term, TermId::from_bool(choice > 1)),
            0 if sort.is_numeric() => {
                let numeral = terms.numeral(self.random.i64(-2..=3).into(), sort);
                terms.equal(term, numeral)
            }
            1 if sort.is_numeric() => {
                let other = other.filter(|&other| terms.sort(other) == sort)?;
                terms.arithmetic(Builtin::Lt, &[term, other])
            }
            2 => terms.distinct(&[term, other?]),
            _ => terms.equal(term, other?),
        })
    }

    /// All that the model says of the terms, values first; and the numerals next to those values.
    fn diagram(&mut self, present: &[TermId], model: &Model) -> (Vec<TermId>, Vec<TermId>) {
        let valued: Vec<(TermId, TermId)> =
            present.iter().filter_map(|&term| Some((term, self.bench.value(model, term)?))).collect();
        let terms = self.bench.terms_mut();
        let (mut values, mut relations, mut neighbours) = (Vec::new(), Vec::new(), Vec::new());
        for (position, &(term, value)) in valued.iter().enumerate() {
            if value.as_bool().is_some() {
                relations.push(terms.equal(term, value));
                continue;
            }
            if let Some(number) = terms.as_number(value).cloned() {
                values.push(terms.equal(term, value));
                let sort = terms.sort(value);
                let steps = [Number::ONE, Number::MINUS_ONE].into_iter().filter(|_| sort.is_numeric());
                neighbours.extend(steps.map(|step| terms.numeral(&number + &step, sort)));
            }
            for &(other, its_value) in &valued[..position] {
                if terms.signature.component(terms.sort(other)) == terms.signature.component(terms.sort(term)) {
                    relations.push(if value == its_value {
                        terms.equal(other, term)
                    } else {
                        terms.distinct(&[other, term])
                    });
                }
            }
        }
        ([values, relations].concat(), neighbours)
    }

    fn refute(
        &mut self,
        query: Vec<TermId>,
        instances: &[Instance],
        claim: &Span,
        name: &str,
    ) -> Result<Option<Finding>, Unknown> {
        let (bench, formulas) = (&mut *self.bench, samples::formulas(instances));
        if !bench.refutes(&[&query[..], &formulas].concat(), Rules::With)? || bench.refutes(&query, Rules::With)? {
            return Ok(None);
        }
        let shrunk = bench.shrink(query.clone(), &formulas, Rules::With)?;
        let mut is_sat =
            |query: &[TermId]| Ok::<bool, Unknown>(matches!(bench.check(query, Rules::With)?, Outcome::Sat(_)));
        let query = match (is_sat(&shrunk)?, is_sat(&query)?) {
            (true, _) => shrunk,
            (false, true) => query,
            (false, false) => return Ok(None),
        };
        // The first instances are those that the trial was made for, so they are the last to be dropped.
        let formulas = formulas.into_iter().rev().collect();
        let missed = samples::behind(&bench.shrink(formulas, &query, Rules::With)?, instances);
        let whole = bench.terms_mut().and(&query);
        let writing = bench.write(&[&[whole][..], &samples::formulas(&missed)].concat());
        let lines = missed
            .iter()
            .zip(&writing.terms[1..])
            .map(|(instance, formula)| format!("`{}`: {formula}", self.rules[instance.rule].name));
        let message = format!("`{name}` is not complete: the witness is answered `sat`, and has no model");
        let help = format!(
            "no trigger makes these instances, which refute it:\n   {}",
            lines.collect::<Vec<_>>().join("\n   ")
        );
        let finding = Finding::fault(Diagnostic::at(claim.clone(), message).with_help(help));
        Ok(Some(finding.with_witness(writing.query(format!("check witness: {}  expect unsat", writing.terms[0])))))
    }
}
