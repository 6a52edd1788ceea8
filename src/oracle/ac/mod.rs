//! `oracle ac`: ground completion for one `assoc` operator, with or without `comm` and `id`.
//!
//! An application is the word of its arguments, and any other term is a letter.

#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use self::words::{Word, Words};
use super::conjunction::{Conjunction, ConjunctionOracle, Decision, Procedure, Valuation, mention};
use super::equalities::{Definitions, Equalities, Sides};
use super::finite::{is_roomy, named_values, too_few_values};
use crate::kernel::{Attachment, Budget, Unknown};
use crate::rewrite::carriers;
use crate::term::{OpId, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::Theories;

/// The most values of a finite sort for which search fills in the operator's whole table.
const MAX_TABLE_SIDE: usize = 16;
/// Without `comm`, completion may not end. It stops when it has made this many rules beyond one an equation,
const MAX_RULES: usize = 400;
/// or when the overlaps are this much longer than twice the longest word.
const MAX_OVERHANG: usize = 24;

/// The oracle of a theory that declares one `assoc` operator.
pub fn attach(theory: TheoryId, theories: &Theories, terms: &mut Terms) -> Result<Attachment, Unknown> {
    let signature = &terms.signature;
    let declared: Vec<OpId> = signature.op_ids().filter(|&op| signature.op(op).theory == Some(theory)).collect();
    let Some(&op) = declared.first().filter(|&&op| signature.op(op).axioms.assoc) else {
        return Err(Unknown::Oracle("`oracle ac` comes with each `assoc` operator, and need not be named".into()));
    };
    let mut facts: Vec<TermId> = Vec::new();
    facts.extend(signature.op(op).axioms.identity.map(|identity| mention(identity, theory, terms)));
    let mut doubt = None;
    // An overload confines some products to a subsort, which may be finite though the carrier is not.
    let ranks = terms.signature.op(op).ranks.clone();
    let mut sorts = carriers(op, &terms.signature);
    sorts.extend(ranks.iter().map(|rank| rank.result));
    for id in sorts.into_iter().collect::<BTreeSet<SortId>>() {
        // A theory that declares both the sort and the operator answers for the two together, by `complete`.
        let sort = terms.signature.sort(id);
        let is_vouched =
            sort.kind == SortKind::Free && sort.theory.is_some() && sort.theory == theories.theory(theory).within;
        let is_closed = ranks.iter().all(|rank| (rank.result == id) == (rank.args == [id, id]));
        match named_values(id, MAX_TABLE_SIDE, terms).filter(|_| is_closed) {
            Some(values) => facts.extend(table(op, &values, terms)),
            None if is_vouched || is_roomy(id, &terms.signature) => {}
            None => {
                let purpose = format!("to keep `{}` associative", terms.signature.op(op).name);
                doubt = Some(too_few_values(id, &purpose, &terms.signature));
            }
        }
    }
    let oracle = Box::new(ConjunctionOracle::new(Associative { op, doubt, last: None }, facts));
    Ok(Attachment { theories: vec![theory], decides_equations: false, oracle })
}

/// That each product of two values is a value. With the whole table chosen, completion checks that it is associative.
fn table(op: OpId, values: &[TermId], terms: &mut Terms) -> Vec<TermId> {
    let mut facts = Vec::new();
    for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let product = terms.make(op, &[a, b]);
        let cases: Vec<TermId> = values.iter().map(|&value| terms.equal(product, value)).collect();
        facts.push(terms.or(&cases));
    }
    facts
}

struct Associative {
    op: OpId,
    doubt: Option<Unknown>,
    /// Kept because probes mostly add disequations, which do not change it.
    last: Option<Presentation>,
}

/// Some equations, completed as far as has been needed.
struct Presentation {
    op: OpId,
    equations: Vec<Sides>,
    definitions: Definitions,
    words: Words,
    longest_side: usize,
    /// Then only overlaps up to a word's own length bear on its normal form.
    keeps_length: bool,
}

fn word(op: OpId, term: TermId, terms: &Terms) -> Word {
    if terms.op(term) == op {
        let identity = terms.signature.op(op).axioms.identity;
        terms.args(term).iter().copied().filter(|&arg| Some(arg) != identity).collect()
    } else if Some(term) == terms.signature.op(op).axioms.identity {
        Word::new()
    } else {
        vec![term]
    }
}

impl Presentation {
    fn new(op: OpId, equations: &[Sides], terms: &mut Terms) -> Presentation {
        let axioms = terms.signature.op(op).axioms;
        let (definitions, residues) =
            Definitions::new(equations, axioms.identity.as_slice(), &|head| head == op, terms);
        let (mut words, mut longest_side, mut keeps_length) = (Words::new(axioms.comm), 0, true);
        for (left, right, support) in residues.into_iter().rev() {
            let (left, right) = (word(op, left, terms), word(op, right, terms));
            longest_side = longest_side.max(left.len()).max(right.len());
            keeps_length &= left.len() == right.len();
            words.assert(left, right, support);
        }
        Presentation { op, equations: equations.to_vec(), definitions, words, longest_side, keeps_length }
    }

    fn spell(&self, term: TermId, support: &mut FixedBitSet, terms: &mut Terms) -> Word {
        word(self.op, self.definitions.expand(term, &|head| head == self.op, support, terms), terms)
    }

    fn normal_form(&self, term: TermId, terms: &mut Terms, budget: &Budget) -> Result<(TermId, FixedBitSet), Unknown> {
        let mut support = FixedBitSet::new();
        let letters = self.words.normalize(self.spell(term, &mut support, terms), &mut support, budget)?;
        Ok((terms.make(self.op, &letters), support))
    }

    /// Completes in ever longer stages, since a refutation often needs only the first few rules.
    fn decide(&mut self, equalities: &Equalities, terms: &mut Terms, budget: &Budget) -> Result<Decision, Unknown> {
        let lengths = equalities.terms.iter().map(|&term| self.spell(term, &mut FixedBitSet::new(), terms).len());
        let longest = lengths.fold(self.longest_side, usize::max);
        let needed = if self.keeps_length { longest } else { usize::MAX };
        let (length, max_effort) = match terms.signature.op(self.op).axioms.comm || self.keeps_length {
            true => (needed, usize::MAX),
            false => (2 * longest + MAX_OVERHANG, MAX_RULES + self.equations.len()),
        };
        loop {
            let effort = max_effort.min(2 * self.words.effort() + self.equations.len() + 32);
            self.words.complete(length, effort, budget)?;
            let model = match equalities.decide(terms, |term, terms| self.normal_form(term, terms, budget))? {
                Decision::Model(model) => model,
                refuted => return Ok(refuted),
            };
            let Some(open) = self.words.shortest_overlap().filter(|&open| open <= needed) else {
                return Ok(Decision::Model(model));
            };
            if open > length || self.words.effort() >= max_effort {
                let name = &terms.signature.op(self.op).name;
                let reason =
                    format!("completion of the equations on `{name}`, which is `assoc` without `comm`, did not end");
                return Ok(Decision::Model(Valuation { doubt: Some(Unknown::Limit(reason)), ..model }));
            }
        }
    }
}

impl Procedure for Associative {
    fn decide(
        &mut self,
        conjunction: Conjunction<'_>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        let equalities = Equalities::new(conjunction, terms);
        let kept = self.last.take().filter(|last| last.equations == equalities.equations);
        let mut presentation = kept.unwrap_or_else(|| Presentation::new(self.op, &equalities.equations, terms));
        let mut decision = presentation.decide(&equalities, terms, budget)?;
        self.last = Some(presentation);
        if let Decision::Model(Valuation { doubt: doubt @ None, .. }) = &mut decision {
            doubt.clone_from(&self.doubt);
        }
        Ok(decision)
    }
}
