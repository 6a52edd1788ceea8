//! Quantified formulas. A universal one at the top of an assertion becomes a rule.
//!
//! While a term is read, each bound variable is a constant of its own, so nothing is captured, and a
//! quantifier is an operator of its own, applied to its body and the terms of its patterns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Attempt, Context};
use crate::syntax::Span;
use crate::syntax::sexp::{Fault, Sexp};
use crate::term::{Name, Op, OpId, Role, SortId, TermId, Terms, TheoryId};
use crate::theory::{Body, Completeness, Rule, Theory, Trigger, Variable};

/// How many quantifiers inside one another are taken off. Each costs a copy of its body.
const MAX_NESTING: usize = 64;

#[derive(Clone)]
pub struct Quantifier {
    pub universal: bool,
    /// The name of each variable, and the constant that stands for it.
    pub bound: Vec<(Name, TermId)>,
    /// How many terms each `:pattern` has.
    pub pattern_sizes: Vec<usize>,
}

/// An assertion without its quantifiers.
#[derive(Default)]
pub struct Ground {
    pub conjuncts: Vec<TermId>,
    /// The theory that has its universal conjuncts as rules.
    pub axioms: Option<TheoryId>,
    /// Whether a quantified formula was replaced by a proposition that nothing constrains.
    pub weakened: bool,
}

/// Where the rules of an assertion come from.
pub struct Origin {
    pub name: Name,
    pub span: Span,
    /// Whether the assertion may be false in a check, as those for unsat cores may.
    pub retractable: bool,
}

/// A universal formula, with directly nested quantifiers joined.
#[derive(Default)]
struct Axiom {
    bound: Vec<(Name, TermId)>,
    patterns: Vec<Vec<TermId>>,
}

fn internal(terms: &mut Terms, op: Op) -> OpId {
    terms.signature.add_op(Op { role: Role::Internal, ..op })
}

impl Context {
    pub fn bind_quantified(&mut self, variables: Sexp<'_>) -> Result<Vec<(Name, TermId)>, Fault> {
        let bind = |variable: Sexp<'_>| {
            let [name, sort] = variable.items().exactly("(NAME SORT)")?;
            let (symbol, sort) = (name.symbol()?, self.sort(sort)?);
            let constant = self.terms_mut().fresh_constant(symbol, sort);
            self.bind_local(name, constant)?;
            self.open_variables.push(constant);
            Ok((symbol.into(), constant))
        };
        variables.list()?.map(bind).collect()
    }

    /// The formula, given its body and then the terms of its patterns.
    pub fn quantify(&mut self, quantifier: Quantifier, parts: &[TermId]) -> Attempt<TermId> {
        self.open_variables.truncate(self.open_variables.len() - quantifier.bound.len());
        let body = self.expect_sort(parts[0], SortId::BOOL)?;
        if quantifier.bound.is_empty() || body.as_bool().is_some() {
            return Ok(body);
        }
        let sorts = parts.iter().map(|&part| self.sort_of(part)).collect();
        let name = if quantifier.universal { "forall" } else { "exists" };
        let op = internal(self.terms_mut(), Op::free(name, sorts, SortId::BOOL));
        self.quantifiers.insert(op, quantifier);
        Ok(self.terms_mut().app(op, parts))
    }

    pub fn has_quantifier(&self, term: TermId) -> bool {
        let is_quantified = |&part: &TermId| self.quantifiers.contains_key(&self.terms().op(part));
        !self.quantifiers.is_empty() && self.terms().subterms(&[term]).iter().any(is_quantified)
    }

    /// Splits a formula at its top into ground formulas and rules. Existential variables there become constants.
    pub fn ground(&mut self, formula: TermId, origin: &Origin) -> Ground {
        let mut ground = Ground::default();
        let mut seen = FxHashSet::default();
        let mut stack = vec![(formula, true, 0)];
        while let Some((term, positive, depth)) = stack.pop() {
            if !seen.insert((term, positive)) {
                continue;
            }
            let (op, args) = (self.terms().op(term), self.terms().copy_args(term));
            match (op, positive, self.quantifiers.get(&op).filter(|_| depth < MAX_NESTING).cloned()) {
                (OpId::NOT, ..) => stack.push((args[0], !positive, depth)),
                (OpId::AND, true, _) | (OpId::OR, false, _) => {
                    stack.extend(args.iter().rev().map(|&arg| (arg, positive, depth)))
                }
                (.., Some(quantifier)) if quantifier.universal != positive => {
                    stack.push((self.skolemize(&quantifier, args[0], &[]), positive, depth + 1))
                }
                (.., Some(_)) => self.add_axiom(term, positive, origin, &mut ground),
                _ => {
                    let literal = if positive { term } else { self.terms_mut().not(term) };
                    let (weak, weakened) = self.weaken(literal, &[]);
                    ground.weakened |= weakened;
                    ground.conjuncts.push(weak);
                }
            }
        }
        ground
    }

    fn function_of(&mut self, name: &str, args: &[TermId], result: SortId) -> TermId {
        let terms = self.terms_mut();
        let sorts = args.iter().map(|&arg| terms.sort(arg)).collect();
        let op = internal(terms, Op::free(format!("{name}!{}", terms.signature.op_ids().len()), sorts, result));
        terms.app(op, args)
    }

    /// The body, with a new function of `outer` for each variable.
    fn skolemize(&mut self, quantifier: &Quantifier, body: TermId, outer: &[TermId]) -> TermId {
        let witness =
            |(name, constant): &(Name, TermId)| (*constant, self.function_of(name, outer, self.sort_of(*constant)));
        let witnesses: FxHashMap<TermId, TermId> = quantifier.bound.iter().map(witness).collect();
        self.rename(body, &witnesses)
    }

    /// Substitutes for free occurrences only. A defined function can bring one quantifier inside itself.
    fn rename(&mut self, root: TermId, values: &FxHashMap<TermId, TermId>) -> TermId {
        let quantifiers = &self.quantifiers;
        self.loader.module.terms.replace(root, |terms, term| match quantifiers.get(&terms.op(term)) {
            Some(inner) if values.contains_key(&inner.bound[0].1) => Some(term),
            _ => values.get(&term).copied(),
        })
    }

    /// Puts a new predicate of `outer` for each quantified formula, and says whether there was one.
    fn weaken(&mut self, root: TermId, outer: &[TermId]) -> (TermId, bool) {
        let (quantifiers, mut weakened) = (&self.quantifiers, false);
        let weak = self.loader.module.terms.replace(root, |terms, term| {
            quantifiers.get(&terms.op(term))?;
            weakened = true;
            let sorts = outer.iter().map(|&arg| terms.sort(arg)).collect();
            let op = internal(terms, Op::free(format!("quantified!{}", terms.count()), sorts, SortId::BOOL));
            Some(terms.app(op, outer))
        });
        (weak, weakened)
    }

    /// Takes off the quantifiers at the top of a formula, and gives what is left.
    fn open(&mut self, mut body: TermId, mut positive: bool, axiom: &mut Axiom) -> TermId {
        for _ in 0..MAX_NESTING {
            let (op, args) = (self.terms().op(body), self.terms().copy_args(body));
            match self.quantifiers.get(&op).cloned() {
                None if op == OpId::NOT => (body, positive) = (args[0], !positive),
                Some(quantifier) if axiom.bound.contains(&quantifier.bound[0]) => break,
                Some(quantifier) if quantifier.universal == positive => {
                    let mut rest = args[1..].iter().copied();
                    axiom
                        .patterns
                        .extend(quantifier.pattern_sizes.iter().map(|&size| rest.by_ref().take(size).collect()));
                    axiom.bound.extend(quantifier.bound);
                    body = args[0];
                }
                Some(quantifier) => {
                    let outer: Vec<TermId> = axiom.bound.iter().map(|&(_, constant)| constant).collect();
                    body = self.skolemize(&quantifier, args[0], &outer);
                }
                None => break,
            }
        }
        if positive { body } else { self.terms_mut().not(body) }
    }

    fn add_axiom(&mut self, formula: TermId, positive: bool, origin: &Origin, ground: &mut Ground) {
        let mut axiom = Axiom::default();
        let body = self.open(formula, positive, &mut axiom);
        let constants: Vec<TermId> = axiom.bound.iter().map(|&(_, constant)| constant).collect();
        let body = self.weaken(body, &constants).0;
        let (theory, marker) = self.axiom_theory(origin, ground);
        let body = if origin.retractable { self.terms_mut().implies(marker, body) } else { body };
        let used: FxHashSet<TermId> = self.terms().subterms(&[body]).into_iter().collect();
        axiom.bound.retain(|(_, constant)| used.contains(constant));
        if axiom.bound.is_empty() {
            return ground.conjuncts.push(body);
        }
        let (mut variables, mut values) = (Vec::new(), FxHashMap::default());
        for (index, (name, constant)) in axiom.bound.into_iter().enumerate() {
            let sort = self.sort_of(constant);
            values.insert(constant, self.terms_mut().variable(index, sort));
            variables.push(Variable { name, sort });
        }
        let body = self.rename(body, &values);
        axiom.patterns.iter_mut().flatten().for_each(|term| *term = self.rename(*term, &values));
        for pattern in super::triggers::choose(self.terms_mut(), axiom.patterns, body, &variables) {
            self.loader.module.theories.add_rule(Rule {
                name: origin.name.clone(),
                theory,
                span: origin.span.clone(),
                variables: variables.clone(),
                triggers: pattern.into_iter().map(Trigger::Term).collect(),
                conditions: Vec::new(),
                body: Body::Axiom(body),
            });
        }
    }

    /// The theory for an assertion's rules, and a proposition of it that is asserted to keep it in play.
    fn axiom_theory(&mut self, origin: &Origin, ground: &mut Ground) -> (TheoryId, TermId) {
        let module = &mut self.loader.module;
        let theory = *ground.axioms.get_or_insert_with(|| {
            let completeness = Completeness::Denied("it is a `forall` axiom, which can only refute".into());
            let span = Some(origin.span.clone());
            module.theories.add_theory(Theory { span, completeness, ..Theory::named(origin.name.clone()) })
        });
        let marker = Op { theory: Some(theory), ..Op::free(origin.name.clone(), Vec::new(), SortId::BOOL) };
        let marker = internal(&mut module.terms, marker);
        let marker = module.terms.app(marker, &[]);
        ground.conjuncts.push(marker);
        (theory, marker)
    }
}
