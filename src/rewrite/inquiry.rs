//! The answers to what the conditions of rules ask.

use rustc_hash::FxHashMap;

use super::Rewriter;
use super::code::Question;
use super::derivation::Firing;
use super::machine::World;
use crate::kernel::{Budget, Unknown};
use crate::syntax::show_sort;
use crate::term::{Op, OpId, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::Module;

/// Decides formulas for rewriting, which knows no solver.
pub trait Prover {
    /// The values of `probes` in one model of the formula, or `None` if it has no model.
    fn model(
        &mut self,
        module: &mut Module,
        formula: TermId,
        probes: &[TermId],
        budget: &Budget,
    ) -> Result<Option<Vec<TermId>>, Unknown>;

    /// Whether a condition that a library user registered holds, if it can tell.
    fn condition(&mut self, name: &str, args: &[TermId], terms: &mut Terms) -> Option<bool>;
}

/// Where the query has no time limit, it stops once the formulas given to the prover have this many subterms.
const DEFAULT_PROVING_LIMIT: usize = 5_000_000;

/// What the prover says of a formula.
pub enum Verdict {
    /// With the values that were asked for.
    Satisfiable(Vec<TermId>),
    Refuted,
    Undecided(Unknown),
}

/// One query's access to its module and its prover.
pub struct Inquiry<'a> {
    pub module: &'a mut Module,
    prover: &'a mut dyn Prover,
    /// What is known of the unknown values.
    pub(super) assumed: TermId,
    /// The first reason why a rule may have been passed over wrongly.
    pub(super) doubt: Option<Unknown>,
    /// How many such reasons, and how many inputs, there have been.
    pub(super) doubts: usize,
    pub(super) inputs: usize,
    proving: usize,
    /// For the meta level: the equations of each theory, or all, and how many reductions are under way.
    pub(super) rewriters: FxHashMap<Option<TheoryId>, Rewriter>,
    pub(super) levels: usize,
    pub(super) firings: Vec<Firing>,
}

/// A normal form, and the steps that it took.
pub struct Reduction {
    pub term: TermId,
    pub steps: u64,
}

impl<'a> Inquiry<'a> {
    pub fn new(module: &'a mut Module, prover: &'a mut dyn Prover) -> Inquiry<'a> {
        Inquiry {
            module,
            prover,
            assumed: TermId::TRUE,
            doubt: None,
            doubts: 0,
            inputs: 0,
            proving: 0,
            rewriters: FxHashMap::default(),
            levels: 0,
            firings: Vec::new(),
        }
    }

    /// The term's normal form under the equations in force. Their questions may take `assumptions` as known.
    pub fn reduce(&mut self, term: TermId, assumptions: &[TermId], budget: &Budget) -> Result<Reduction, Unknown> {
        self.assumed = self.module.terms.and(assumptions);
        let mut rewriter = Rewriter::for_terms(self.module, self.module.theories.rule_ids(), &[term], false);
        let term = rewriter.normalize_in(self, term, budget)?;
        self.doubt.take().map_or(Ok(Reduction { term, steps: rewriter.machine.steps() }), Err)
    }

    pub(super) fn note_doubt(&mut self, reason: Unknown) {
        self.doubt.get_or_insert(reason);
        self.doubts += 1;
    }

    pub(super) fn decide(&mut self, formula: TermId, probes: &[TermId], budget: &Budget) -> Result<Verdict, Unknown> {
        match formula.as_bool() {
            Some(false) => return Ok(Verdict::Refuted),
            Some(true) if probes.is_empty() => return Ok(Verdict::Satisfiable(Vec::new())),
            _ => {}
        }
        let subterms = self.module.terms.subterms(&[formula]);
        self.proving += subterms.len();
        if self.proving > DEFAULT_PROVING_LIMIT && budget.deadline().is_none() {
            return Err(Unknown::Limit("the constraints keep growing".into()));
        }
        let model = self.prover.model(self.module, formula, probes, budget);
        budget.check()?;
        Ok(match model {
            Ok(None) => Verdict::Refuted,
            Ok(Some(_)) if subterms.iter().any(|&term| compares_normal_forms(&self.module.terms, term)) => {
                Verdict::Undecided(Unknown::Incomplete("a condition compares terms whose shape is not known".into()))
            }
            Ok(Some(values)) => Verdict::Satisfiable(values),
            Err(reason) => Verdict::Undecided(reason),
        })
    }

    /// Whether the formula follows from the context. If that is undecided, it is noted.
    fn entails(&mut self, context: TermId, formula: TermId, budget: &Budget) -> Result<bool, Unknown> {
        let denied = self.module.terms.not(formula);
        let counterexample = self.module.terms.and(&[context, denied]);
        let verdict = self.decide(counterexample, &[], budget)?;
        if let Verdict::Undecided(reason) = &verdict {
            self.note_doubt(reason.clone());
        }
        Ok(matches!(verdict, Verdict::Refuted))
    }

    fn only_value(&mut self, context: TermId, term: TermId, budget: &Budget) -> Result<Option<TermId>, Unknown> {
        match self.decide(context, &[term], budget)? {
            Verdict::Satisfiable(values) if self.module.terms.is_value(values[0]) => {
                let equal = self.module.terms.equal(term, values[0]);
                return Ok(self.entails(context, equal, budget)?.then_some(values[0]));
            }
            Verdict::Undecided(reason) => self.note_doubt(reason),
            _ => {}
        }
        Ok(None)
    }

    fn input(&mut self, sort: SortId) -> Option<TermId> {
        let signature = &self.module.terms.signature;
        if signature.sort(sort).kind == SortKind::Free {
            let name = show_sort(signature, sort);
            self.note_doubt(Unknown::Incomplete(format!("a step leaves a variable of the sort `{name}` open")));
            return None;
        }
        self.inputs += 1;
        let input = Op::free(format!("input{}", self.inputs), Vec::new(), sort);
        let op = self.module.terms.signature.add_op(input);
        Some(self.module.terms.app(op, &[]))
    }

    fn context(&mut self, constraints: &[TermId]) -> TermId {
        self.module.terms.and(&[&[self.assumed], constraints].concat())
    }
}

/// For rewriting, different normal forms of a free sort are unequal. A model may make them equal.
fn compares_normal_forms(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), OpId::EQ | OpId::DISTINCT)
        && terms.args(term).iter().any(|&arg| terms.signature.sort(terms.sort(arg)).kind == SortKind::Free)
}

impl World for Inquiry<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.module.terms
    }

    fn ask(&mut self, question: &Question, args: &[TermId], budget: &Budget) -> Result<Option<TermId>, Unknown> {
        match question {
            Question::Entails if args[0] == TermId::FALSE => Ok(None),
            Question::Entails => {
                let context = self.context(&args[1..]);
                Ok(self.entails(context, args[0], budget)?.then_some(TermId::TRUE))
            }
            Question::Value => {
                let context = self.context(&args[1..]);
                self.only_value(context, args[0], budget)
            }
            Question::Custom(name) => {
                let holds = self.prover.condition(name, args, &mut self.module.terms);
                if holds.is_none() {
                    self.note_doubt(Unknown::Oracle(format!("the condition `{name}` cannot tell")));
                }
                Ok((holds == Some(true)).then_some(TermId::TRUE))
            }
            Question::Fresh(sort) => Ok(self.input(*sort)),
            Question::Reflect(op) => self.reflect(*op, args, budget),
            Question::Fired(fired) => self.note_firing(fired.0, &fired.1, args).map(|()| Some(TermId::TRUE)),
        }
    }
}
