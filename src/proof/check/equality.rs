//! A naive congruence closure: look for something to merge until there is nothing. And cycles in datatypes.

use rustc_hash::FxHashMap;

use crate::proof::{Literal, literal};
use crate::term::{OpId, Role, SortId, TermId, Terms};

#[derive(Default)]
struct Closure {
    /// A value is always the root of its class.
    above: FxHashMap<TermId, TermId>,
    changed: bool,
    clash: bool,
}

impl Closure {
    fn find(&mut self, mut term: TermId) -> TermId {
        while let Some(&next) = self.above.get(&term) {
            if let Some(&further) = self.above.get(&next) {
                self.above.insert(term, further);
            }
            term = next;
        }
        term
    }

    fn merge(&mut self, terms: &Terms, a: TermId, b: TermId) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.clash |= terms.is_value(a) && terms.is_value(b);
            let (lower, upper) = if terms.is_value(a) { (b, a) } else { (a, b) };
            self.above.insert(lower, upper);
            self.changed = true;
        }
    }

    /// Merges what one look at each term shows to be equal.
    fn sweep(&mut self, terms: &Terms, applications: &[TermId]) {
        let mut signatures: FxHashMap<(OpId, Vec<TermId>), TermId> = FxHashMap::default();
        for &term in applications {
            let op = terms.op(term);
            let mut classes: Vec<TermId> = terms.args(term).iter().map(|&arg| self.find(arg)).collect();
            if let (OpId::EQ, &[a, b]) = (op, &classes[..]) {
                if a == b || (terms.is_value(a) && terms.is_value(b)) {
                    self.merge(terms, term, TermId::from_bool(a == b));
                } else if self.find(term) == TermId::TRUE {
                    self.merge(terms, a, b);
                }
            }
            if op == OpId::AND && self.find(term) == TermId::TRUE {
                classes.iter().for_each(|&part| self.merge(terms, part, TermId::TRUE));
            }
            if op == OpId::EQ || terms.head(term).axioms.comm {
                classes.sort_unstable();
            }
            let twin = *signatures.entry((op, classes)).or_insert(term);
            self.merge(terms, term, twin);
        }
    }
}

/// The applications down to this depth below the clause's atoms, arguments first; and whether those are all.
fn applications_in(terms: &Terms, clause: &[Literal], depth: usize) -> (Vec<TermId>, bool) {
    let mut found = std::collections::BTreeSet::new();
    let mut layer: Vec<TermId> = clause.iter().map(|&(atom, _)| atom).collect();
    for _ in 0..depth {
        layer.retain(|&term| !terms.args(term).is_empty() && found.insert(term));
        layer = layer.iter().flat_map(|&term| terms.args(term)).copied().collect();
    }
    (found.into_iter().collect(), layer.is_empty())
}

/// Whether making each literal false merges two values.
pub fn is_congruence(terms: &mut Terms, clause: &[Literal]) -> bool {
    let mut closure = Closure::default();
    for &(atom, positive) in clause {
        closure.merge(terms, atom, TermId::from_bool(!positive));
    }
    // The terms may be huge, and the top of them is usually all that matters.
    for depth in std::iter::successors(Some(2_usize), |depth| depth.checked_mul(2)) {
        let (applications, is_all) = applications_in(terms, clause, depth);
        for &formula in applications.iter().filter(|&&term| terms.sort(term) == SortId::BOOL).collect::<Vec<&TermId>>()
        {
            let (atom, positive) = literal(terms, formula, true);
            if let Some(value) = closure.find(atom).as_bool() {
                closure.merge(terms, formula, TermId::from_bool(value == positive));
            }
        }
        closure.changed = true;
        while !closure.clash && std::mem::take(&mut closure.changed) {
            closure.sweep(terms, &applications);
        }
        if closure.clash || is_all {
            break;
        }
    }
    closure.clash
}

/// Whether the equalities that the clause denies put a value of a datatype inside itself.
pub fn is_cycle(terms: &Terms, clause: &[Literal]) -> bool {
    let (mut closure, mut sides) = (Closure::default(), Vec::new());
    for &(atom, positive) in clause {
        if let (OpId::EQ, &[a, b], false) = (terms.op(atom), terms.args(atom), positive) {
            closure.merge(terms, a, b);
            sides.extend([a, b]);
        }
    }
    // For each class, the classes directly inside it, and in how many places it stands inside one.
    let mut parts: FxHashMap<TermId, Vec<TermId>> = FxHashMap::default();
    let mut places: FxHashMap<TermId, usize> = FxHashMap::default();
    let is_constructed = |term| matches!(terms.head(term).role, Role::DatatypeConstructor { .. });
    for term in terms.subterms_except(&sides, |term| !is_constructed(term)) {
        let fields = terms.args(term).iter().zip(&terms.head(term).ranks[0].args);
        for (&arg, _) in fields.filter(|&(&arg, &due)| terms.signature.is_subsort(terms.sort(arg), due)) {
            parts.entry(closure.find(term)).or_default().push(closure.find(arg));
            *places.entry(closure.find(arg)).or_default() += 1;
        }
    }
    // Taking away the outermost classes, over and over, leaves only cycles and what is inside them.
    let mut outermost: Vec<TermId> = parts.keys().copied().filter(|class| !places.contains_key(class)).collect();
    while let Some(class) = outermost.pop() {
        for part in parts.remove(&class).unwrap_or_default() {
            let count = places.entry(part).or_default();
            *count -= 1;
            outermost.extend((*count == 0).then_some(part));
        }
    }
    !parts.is_empty()
}
