//! Normal forms of sums and products. They are only proposals: an oracle has to prove each equal to its class.

use std::collections::BTreeMap;

use egg::Id;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::extraction::Extraction;
use super::graph::TermGraph;
use super::language::{Ids, Symbol};
use super::snapshot::Row;
use crate::kernel::{Budget, Unknown};
use crate::term::{Builtin, Number, OpId, SortId, TermId, Terms};

/// Multiplying out is given up at this many summands, or after this many products.
const LONGEST_EXPANSION: usize = 256;

/// A product of classes that are no sums, by their cheapest nodes, in order. The empty one is 1.
type Monomial = Ids;

/// The coefficient of each monomial.
type Form = BTreeMap<Monomial, Number>;

pub fn is_linear(terms: &Terms, op: Option<OpId>) -> bool {
    let builtin = op.and_then(|op| terms.signature.op(op).builtin);
    matches!(builtin, Some(Builtin::Add | Builtin::Sub | Builtin::Neg | Builtin::Scale))
}

fn add_scaled(form: &mut Form, other: &Form, factor: &Number) {
    for (monomial, coefficient) in other {
        form.entry(monomial.clone()).or_default().add_product(coefficient, factor);
    }
    form.retain(|_, coefficient| !coefficient.is_zero());
}

fn multiply(a: &Form, b: &Form) -> Form {
    let mut product = Form::new();
    for ((left, x), (right, y)) in a.iter().flat_map(|left| b.iter().map(move |right| (left, right))) {
        let mut monomial: Monomial = left.iter().chain(right).copied().collect();
        monomial.sort_unstable();
        product.entry(monomial).or_default().add_product(x, y);
    }
    product
}

/// The atom that is a factor of the most summands, if it is one of several.
fn commonest_factor(form: &Form) -> Option<Id> {
    let mut counts: BTreeMap<Id, usize> = BTreeMap::new();
    for run in form.keys().flat_map(|monomial| monomial.chunk_by(|a, b| a == b)) {
        *counts.entry(run[0]).or_default() += 1;
    }
    counts.into_iter().rev().filter(|&(_, count)| count > 1).max_by_key(|&(_, count)| count).map(|(atom, _)| atom)
}

pub struct Sums<'a> {
    extraction: &'a Extraction<'a>,
    /// The forms that are known to be zero, since two sums are in one class.
    relations: Vec<Form>,
    /// The positions of the relations that have each atom.
    relations_of: FxHashMap<Id, Vec<usize>>,
}

impl<'a> Sums<'a> {
    pub fn new(
        extraction: &'a Extraction<'a>,
        graph: &TermGraph,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Self, Unknown> {
        let mut sums = Sums { extraction, relations: Vec::new(), relations_of: FxHashMap::default() };
        for row in extraction.snapshot.rows().filter(|&row| is_linear(terms, extraction.snapshot.entry(row).op)) {
            let cheapest = extraction.choice(extraction.snapshot.entry(row).class).row;
            if row == cheapest {
                continue;
            }
            budget.check()?;
            let mut relation = sums.form(graph, terms, row);
            add_scaled(&mut relation, &sums.form(graph, terms, cheapest), &Number::from(-1));
            for &atom in relation.keys().flatten() {
                sums.relations_of.entry(atom).or_default().push(sums.relations.len());
            }
            sums.relations.push(relation);
        }
        Ok(sums)
    }

    /// A short sum that is equal to the class, unless that is its cheapest node and no sum.
    pub fn normal_form(&self, graph: &mut TermGraph, terms: &mut Terms, class: Id) -> Option<TermId> {
        let node = self.extraction.node(class);
        let term = graph.term(terms, node);
        let sort = Some(terms.sort(term)).filter(|sort| sort.is_numeric())?;
        let mut form = self.form(graph, terms, self.extraction.choice(class).row);
        if let Some(expanded) =
            self.expand(graph, terms, &form).filter(|expanded| self.cost(expanded) < self.cost(&form))
        {
            form = expanded;
        }
        while let Some(shorter) = self.shorten(&form, sort) {
            form = shorter;
        }
        let is_itself = form.len() == 1 && form.get(&[node][..]).is_some_and(Number::is_one);
        (!is_itself).then(|| write(graph, terms, &form, sort))
    }

    /// The class multiplied out, with the factors that its summands have in common taken out of them.
    pub fn factored(&self, graph: &mut TermGraph, terms: &mut Terms, class: Id) -> Option<TermId> {
        let term = graph.term(terms, self.extraction.node(class));
        let sort = Some(terms.sort(term)).filter(|sort| sort.is_numeric())?;
        let form = self.form(graph, terms, self.extraction.choice(class).row);
        let mut rest = self.expand(graph, terms, &form).filter(|expanded| form.len() > 1 && *expanded != form)?;
        let mut products = Vec::new();
        while let Some(atom) = commonest_factor(&rest) {
            let mut quotient = Form::new();
            rest.retain(|monomial, coefficient| {
                let Some(position) = monomial.iter().position(|&it| it == atom) else { return true };
                quotient
                    .insert([&monomial[..position], &monomial[position + 1..]].concat().into(), coefficient.clone());
                false
            });
            let (factor, sum) = (graph.term(terms, atom), write(graph, terms, &quotient, sort));
            products.push((terms.multiply(factor, sum), false));
        }
        if !rest.is_empty() || products.is_empty() {
            products.push((write(graph, terms, &rest, sort), false));
        }
        Some(chain(terms, products).0)
    }

    /// A comparison of numbers without what its sides have in common, and with nothing subtracted.
    pub fn balanced(&self, graph: &mut TermGraph, terms: &mut Terms, class: Id) -> Option<TermId> {
        let (snapshot, row) = (self.extraction.snapshot, self.extraction.choice(class).row);
        let (Some(op), &[left, right]) = (snapshot.entry(row).op, snapshot.args(row)) else { return None };
        matches!(terms.signature.op(op).builtin, Some(Builtin::Le | Builtin::Lt | Builtin::Eq)).then_some(())?;
        let sides = [left, right].map(|side| graph.term(terms, self.extraction.node(side)));
        let sort = Some(terms.sort(sides[0])).filter(|&sort| sort.is_numeric() && sort == terms.sort(sides[1]))?;
        let [mut form, subtracted] =
            [left, right].map(|side| self.form(graph, terms, self.extraction.choice(side).row));
        add_scaled(&mut form, &subtracted, &Number::MINUS_ONE);
        let mut factors = form.iter().filter(|(monomial, _)| !monomial.is_empty()).map(|(_, factor)| factor.abs());
        let first = factors.next()?;
        let divides = sort == SortId::REAL || form.values().all(|factor| (factor / &first).is_integer());
        let divisor = if divides && factors.all(|factor| factor == first) { first } else { Number::ONE };
        let has_atoms = |negative| form.iter().any(|(it, factor)| !it.is_empty() && factor.is_negative() == negative);
        let mut sides = [Form::new(), Form::new()];
        for (monomial, factor) in &form {
            // A constant stands alone if it can.
            let stands_alone = monomial.is_empty() && has_atoms(true) != has_atoms(false);
            let is_right = if stands_alone { has_atoms(false) } else { factor.is_negative() };
            let factor = factor / &divisor;
            sides[usize::from(is_right)].insert(monomial.clone(), if is_right { -&factor } else { factor });
        }
        let sides = sides.map(|side| write(graph, terms, &side, sort));
        Some(terms.make(op, &sides))
    }

    /// Hands the coefficients down from the node, to each class once, through the cheapest nodes.
    fn form(&self, graph: &TermGraph, terms: &Terms, top: Row) -> Form {
        let (extraction, snapshot) = (self.extraction, self.extraction.snapshot);
        let number = |node: Id| match graph.node(node).symbol() {
            Symbol::Value(value) => terms.as_number(value),
            _ => None,
        };
        let (mut form, mut below) = (Form::new(), BTreeMap::<usize, Number>::new());
        let mut next = Some((top, Number::ONE));
        while let Some((row, weight)) = next {
            let (entry, minus_one) = (snapshot.entry(row), Number::from(-1));
            let mut pass = |class: Id, factor: &Number| {
                below.entry(extraction.choice(class).rank).or_default().add_product(&weight, factor);
            };
            let factor = |class: Id| graph.value(class).and_then(number);
            match (entry.op.and_then(|op| terms.signature.op(op).builtin), snapshot.args(row)) {
                (Some(Builtin::Add), args) => args.iter().for_each(|&arg| pass(arg, &Number::ONE)),
                (Some(Builtin::Sub), &[a, b]) => {
                    [(a, &Number::ONE), (b, &minus_one)].into_iter().for_each(|(c, n)| pass(c, n))
                }
                (Some(Builtin::Neg), &[arg]) => pass(arg, &minus_one),
                (Some(Builtin::Scale), &[a, b]) if factor(a).or(factor(b)).is_some() => {
                    let scaled = factor(a).map(|by| (b, by)).or(factor(b).map(|by| (a, by)));
                    scaled.into_iter().for_each(|(class, by)| pass(class, by));
                }
                _ => match number(entry.id) {
                    Some(value) => form.entry(Monomial::new()).or_default().add_product(&weight, value),
                    None => *form.entry(Monomial::from_slice(&[entry.id])).or_default() += &weight,
                },
            }
            next = below.pop_last().map(|(rank, weight)| (extraction.choice(extraction.class_at(rank)).row, weight));
        }
        form.retain(|_, coefficient| !coefficient.is_zero());
        form
    }

    /// The form with its products multiplied out, unless that is too long.
    fn expand(&self, graph: &TermGraph, terms: &Terms, form: &Form) -> Option<Form> {
        let is_product =
            |&node: &Id| matches!(graph.node(node).symbol(), Symbol::Op(OpId::INT_PRODUCT | OpId::REAL_PRODUCT));
        let mut form = form.clone();
        for _ in 0..LONGEST_EXPANSION {
            let next = form.keys().find_map(|monomial| Some((monomial.clone(), monomial.iter().position(is_product)?)));
            let Some((mut monomial, position)) = next else { return Some(form) };
            let coefficient = form.remove(&monomial)?;
            let factors = graph.node(monomial.remove(position)).args();
            let mut product = Form::from([(monomial, Number::ONE)]);
            for &factor in factors {
                let factor = self.form(graph, terms, self.extraction.choice(graph.find(factor)).row);
                (form.len() + product.len() * factor.len() <= LONGEST_EXPANSION).then_some(())?;
                product = multiply(&product, &factor);
            }
            add_scaled(&mut form, &product, &coefficient);
        }
        None
    }

    /// About what the sum costs when it is written out.
    fn cost(&self, form: &Form) -> u64 {
        let factor =
            |&node: &Id| self.extraction.choice(self.extraction.snapshot.class_of(node)).cost.saturating_add(1);
        let summand = |(monomial, coefficient): (&Monomial, &Number)| {
            let numeral = if coefficient.abs().is_one() && !monomial.is_empty() { 0 } else { 2 };
            monomial.iter().map(factor).fold(numeral, u64::saturating_add)
        };
        form.iter().map(summand).fold(0, u64::saturating_add)
    }

    /// The form with one atom eliminated by a relation, if that makes it cheaper.
    fn shorten(&self, form: &Form, sort: SortId) -> Option<Form> {
        let uses = |&atom: &Id| self.relations_of.get(&atom).into_iter().flatten().map(move |&at| (atom, at));
        let cost = self.cost(form);
        form.keys().flatten().flat_map(uses).find_map(|(atom, at)| {
            let (relation, mut other) = (&self.relations[at], form.clone());
            add_scaled(&mut other, relation, &-&(form.get(&[atom][..])? / &relation[&[atom][..]]));
            let fits = sort == SortId::REAL || other.values().all(Number::is_integer);
            (fits && self.cost(&other) < cost).then_some(other)
        })
    }
}

/// A summand, and whether it is subtracted.
type Signed = (TermId, bool);

/// The sum with each coefficient written once, the constant last, and no leading minus where it can be helped.
fn write(graph: &mut TermGraph, terms: &mut Terms, form: &Form, sort: SortId) -> TermId {
    let mut groups: IndexMap<Number, Vec<Signed>, FxBuildHasher> = IndexMap::default();
    for (monomial, coefficient) in form {
        let factors: Vec<TermId> = monomial.iter().map(|&node| graph.term(terms, node)).collect();
        if let Some(product) = factors.into_iter().reduce(|product, factor| terms.multiply(product, factor)) {
            groups.entry(coefficient.abs()).or_default().push((product, coefficient.is_negative()));
        }
    }
    let mut summands: Vec<Signed> = Vec::new();
    for (factor, group) in groups {
        if factor.is_one() {
            summands.extend(group);
        } else {
            let (sum, negated) = chain(terms, group);
            let factor = terms.numeral(factor, sort);
            summands.push((terms.multiply(factor, sum), negated));
        }
    }
    let constant = form.get(&Monomial::new()).cloned().unwrap_or_default();
    if !constant.is_zero() || summands.is_empty() {
        let subtracted = constant.is_negative() && summands.iter().any(|&(_, negated)| !negated);
        summands.push((terms.numeral(if subtracted { constant.abs() } else { constant }, sort), subtracted));
    }
    // With nothing to subtract from, a coefficient can take the sign.
    if summands.iter().all(|&(_, negated)| negated)
        && let Some(scaled) = summands.iter_mut().find(|(term, _)| terms.builtin(*term) == Some(Builtin::Scale))
    {
        let args = terms.copy_args(scaled.0);
        let factor = terms.arithmetic(Builtin::Neg, &args[..1]);
        *scaled = (terms.multiply(factor, args[1]), false);
    }
    if summands.iter().all(|&(_, negated)| negated) {
        summands[0] = (terms.arithmetic(Builtin::Neg, &[summands[0].0]), false);
    }
    chain(terms, summands).0
}

/// The sum from the first summand that is added, or else the sum of all, to be subtracted.
fn chain(terms: &mut Terms, mut summands: Vec<Signed>) -> Signed {
    let (first, negated) = summands.remove(summands.iter().position(|&(_, negated)| !negated).unwrap_or(0));
    let extend =
        |sum, (term, sign)| terms.arithmetic(if sign == negated { Builtin::Add } else { Builtin::Sub }, &[sum, term]);
    (summands.into_iter().fold(first, extend), negated)
}
