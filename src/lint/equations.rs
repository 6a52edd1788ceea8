//! Checks that rewriting with the equations ends, and in one result.

use rustc_hash::FxHashMap;

use super::bench::{Bench, Rules};
use super::finding::{Finding, Severity, about, listed};
use super::samples;
use super::subject::Subject;
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{PathOrder, Rewriter, critical_pairs};
use crate::solve::Outcome;
use crate::syntax::Diagnostic;
use crate::term::{Builtin, Number, Op, OpId, Role, SortId, TermId, Terms};
use crate::theory::{Body, Rule};

struct Equation<'a> {
    rule: &'a Rule,
    sides: [TermId; 2],
    /// Absent if the conditions are not formulas, or it is marked `otherwise`.
    premise: Option<TermId>,
}

struct Checker<'a> {
    bench: &'a mut Bench,
    rewriter: Rewriter,
    /// Whether an equation can be held up by a condition on a constant.
    has_conditions: bool,
}

/// Says whether the equations are meant for rewriting, and were not found to loop.
pub fn check(subject: &mut Subject, findings: &mut Vec<Finding>) -> Result<bool, Unknown> {
    // Other oracles take equations as they come; that by variants needs them to be convergent.
    if subject.theory.and_then(|theory| subject.oracle_of(theory)).is_some_and(|oracle| oracle != "variants") {
        return Ok(false);
    }
    let Subject { bench, rules, theory, .. } = subject;
    let equations = rules.iter().filter_map(|rule| {
        let Rule { body: Body::Equation { left, right, otherwise }, .. } = *rule else { return None };
        Some(Equation {
            rule,
            sides: [left, right],
            premise: samples::premise(rule, bench.terms_mut()).filter(|_| !otherwise),
        })
    });
    let equations: Vec<Equation<'_>> = equations.collect();
    let own = equations.iter().take_while(|equation| Some(equation.rule.theory) == *theory).count();
    let has_conditions = equations.iter().any(|equation| equation.premise != Some(TermId::TRUE));
    let mut checker = Checker { rewriter: Rewriter::new(bench.terms(), rules.iter()), bench, has_conditions };
    let unoriented = checker.termination(&equations, own)?;
    let ends = unoriented.iter().all(|finding| finding.severity() != Severity::Fault);
    findings.extend(unoriented);
    for (position, first) in equations[..own].iter().enumerate().filter(|_| ends) {
        for second in &equations[position..] {
            findings.extend(checker.divergence(first, second)?);
        }
    }
    Ok(ends)
}

impl Checker<'_> {
    fn normalize(&mut self, term: TermId) -> Result<Option<TermId>, Unknown> {
        self.bench.attempt(|terms, budget| self.rewriter.normalize(terms, term, budget))
    }

    /// The terms on constants, with numerals that satisfy the premise; none if there are no such.
    fn ground<const N: usize>(&mut self, open: [TermId; N], premise: TermId) -> Result<Option<[TermId; N]>, Unknown> {
        let (frozen, premise) = (open.map(|term| self.bench.freeze(term)), self.bench.freeze(premise));
        if premise == TermId::TRUE {
            return Ok(Some(frozen));
        }
        let Outcome::Sat(model) = self.bench.check(&[premise], Rules::Without)? else { return Ok(None) };
        let premise = self.bench.with_values(&model, premise);
        Ok((self.normalize(premise)? == Some(TermId::TRUE))
            .then(|| frozen.map(|term| self.bench.with_values(&model, term))))
    }

    fn termination(&mut self, equations: &[Equation<'_>], own: usize) -> Result<Vec<Finding>, Unknown> {
        let sides: Vec<(TermId, TermId)> = equations.iter().map(|equation| equation.sides.into()).collect();
        let oriented = self.bench.attempt(|terms, budget| PathOrder::orienting(&sides, terms, budget))?;
        let failures = oriented.map(|(_, failures)| failures).unwrap_or_default();
        let mut findings = Vec::new();
        for (position, equation) in equations.iter().enumerate().filter(|_| own > 0) {
            let is_oriented = !failures.contains(&position);
            if is_oriented && !has_identity(equation.sides[0], self.bench.terms()) {
                continue;
            }
            let start = self.ground([equation.sides[0]], equation.premise.unwrap_or(TermId::TRUE))?;
            let unoriented = "is oriented by no path ordering that was tried";
            match start {
                Some([start]) if self.normalize(start)?.is_none() => {
                    let (cause, help) = match is_oriented {
                        true => (
                            "also matches with a variable as the `id` of its operator",
                            "take one element off, as in `f(with(x, rest))`, or rule the identity out by a subsort or a condition",
                        ),
                        false => (
                            unoriented,
                            "turn it round, use `comm` or `assoc`, or state it as a `rule`, which `reduce` does not use",
                        ),
                    };
                    let diagnostic =
                        about(equation.rule, format!("{cause}, and rewriting with it does not end")).with_help(help);
                    let writing = self.bench.write(&[start]);
                    findings.push(
                        Finding::fault(diagnostic)
                            .with_witness(writing.query(format!("reduce witness: {}", writing.terms[0]))),
                    );
                }
                _ if position < own && !is_oriented && !self.counts_down(equation)? => findings.push(Finding::warning(
                    about(equation.rule, format!("{unoriented}, so rewriting with it may not end")),
                )),
                _ => {}
            }
        }
        Ok(findings)
    }

    /// Whether the equation is a recursion in which some integer argument gets smaller, and is not negative.
    fn counts_down(&mut self, equation: &Equation<'_>) -> Result<bool, Unknown> {
        let (left, terms) = (equation.sides[0], self.bench.terms_mut());
        let calls = recursive_calls(equation, terms);
        for (position, old) in terms.copy_args(left).into_iter().enumerate().filter(|_| !calls.is_empty()) {
            let terms = self.bench.terms_mut();
            let is_integer =
                |call: TermId| terms.args(call).get(position).is_some_and(|&arg| terms.sort(arg) == SortId::INT);
            if !is_integer(left) || !calls.iter().all(|&(call, _)| is_integer(call)) {
                continue;
            }
            let zero = terms.numeral(Number::ZERO, SortId::INT);
            let mut failures = Vec::new();
            for &(call, guard) in &calls {
                let stays = terms.arithmetic(Builtin::Le, &[old, terms.args(call)[position]]);
                let is_negative = terms.arithmetic(Builtin::Lt, &[old, zero]);
                let fails = terms.or(&[stays, is_negative]);
                failures.push(terms.and(&[guard, fails]));
            }
            let failure = terms.or(&failures);
            let failure = self.bench.freeze(failure);
            if self.bench.refutes(&[failure], Rules::Without)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first overlap of the two equations whose results do not meet again.
    fn divergence(&mut self, first: &Equation<'_>, second: &Equation<'_>) -> Result<Option<Finding>, Unknown> {
        let orders = if std::ptr::eq(first, second) { 1 } else { 2 };
        for (outer, inner) in [(first, second), (second, first)].into_iter().take(orders) {
            let overlaps = self.bench.attempt(|terms, budget| overlaps(outer, inner, terms, budget))?;
            for (terms, premise) in overlaps.unwrap_or_default() {
                let Some([peak, a, b]) = self.ground(terms, premise)? else { continue };
                let (Some(a), Some(b)) = (self.normalize(a)?, self.normalize(b)?) else { continue };
                let differ = self.bench.terms_mut().distinct(&[a, b]);
                if a != b && !self.bench.refutes(&[differ], Rules::Without)? {
                    return self.report([first.rule, second.rule], [peak, a, b]).map(Some);
                }
            }
        }
        Ok(None)
    }

    fn report(&mut self, rules: [&Rule; 2], [peak, a, b]: [TermId; 3]) -> Result<Finding, Unknown> {
        let missed = if self.normalize(peak)? == Some(a) { 2 } else { 1 };
        let terms = self.bench.terms();
        let is_open = terms.subterms(&[a, b]).iter().any(|&part| terms.head(part).role == Role::Internal);
        let severity = if self.has_conditions && is_open { Severity::Warning } else { Severity::Fault };
        let writing = self.bench.write(&[peak, a, b]);
        let [peak, a, b] = [0, 1, 2].map(|position| &writing.terms[position]);
        let message = format!(
            "a critical pair of {} does not join: `{peak}` rewrites to `{a}` and to `{b}`",
            listed(rules.map(|rule| &*rule.name))
        );
        let diagnostic = Diagnostic::at(rules[1].span.clone(), message)
            .with_help("mend one equation, or add one between the two results");
        let query = format!("reduce witness: {peak}  expect {}", writing.terms[missed]);
        Ok(Finding::new(severity, diagnostic).with_witness(writing.query(query)))
    }
}

/// The path ordering takes no account of an `id`, with which such a pattern can match its own result.
fn has_identity(pattern: TermId, terms: &Terms) -> bool {
    let is_variable = |&arg: &TermId| terms.as_variable(arg).is_some();
    let may_collapse =
        |&part: &TermId| terms.head(part).axioms.identity.is_some() && terms.args(part).iter().all(is_variable);
    terms.subterms(&[pattern]).iter().any(may_collapse)
}

/// The applications of the left side's operator on the right side, each with the conditions under which it is reduced.
fn recursive_calls(equation: &Equation<'_>, terms: &mut Terms) -> Vec<(TermId, TermId)> {
    let [left, right] = equation.sides;
    let mut guards = FxHashMap::from_iter([(right, equation.premise.unwrap_or(TermId::TRUE))]);
    let mut calls = Vec::new();
    for part in terms.subterms(&[right]).into_iter().rev() {
        let (guard, args) = (guards[&part], terms.copy_args(part));
        calls.extend((terms.op(part) == terms.op(left)).then_some((part, guard)));
        for (position, &arg) in args.iter().enumerate() {
            let taken = match (terms.op(part), position) {
                (OpId::ITE, 1) => args[0],
                (OpId::ITE, 2) => terms.not(args[0]),
                _ => TermId::TRUE,
            };
            let here = terms.and(&[guard, taken]);
            let elsewhere = guards.get(&arg).copied().unwrap_or(TermId::FALSE);
            guards.insert(arg, terms.or(&[here, elsewhere]));
        }
    }
    calls
}

/// Each term that both equations rewrite, with the two results, and the conditions of both.
fn overlaps(
    outer: &Equation<'_>,
    inner: &Equation<'_>,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Vec<([TermId; 3], TermId)>, Unknown> {
    // A premise rides on the right side under a fresh operator, so that the unifier is applied to it too.
    let mut carriers: Vec<OpId> = Vec::new();
    let mut carrying = |equation: &Equation<'_>| {
        let ([left, right], premise) = (equation.sides, equation.premise?);
        if premise == TermId::TRUE {
            return Some([left, right]);
        }
        let (sort, truth) = (terms.sort(right), terms.sort(premise));
        carriers.push(terms.signature.add_op(Op::free("given", vec![sort, truth], sort)));
        Some([left, terms.app(carriers[carriers.len() - 1], &[right, premise])])
    };
    let (Some(outer), Some(inner)) = (carrying(outer), carrying(inner)) else { return Ok(Vec::new()) };
    let pairs = critical_pairs(outer, inner, terms, budget)?;
    let unpacked = pairs.into_iter().map(|pair| {
        let mut premises = Vec::new();
        let row = [pair.peak, pair.by_outer, pair.by_inner].map(|term| {
            terms.replace(term, |terms, part| {
                carriers.contains(&terms.op(part)).then_some(())?;
                premises.push(terms.args(part)[1]);
                Some(terms.args(part)[0])
            })
        });
        (row, terms.and(&premises))
    });
    Ok(unpacked.collect())
}
