//! A conjunction as equations and disequations, and how normal forms decide it.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conjunction::{Conjunction, Decision, Valuation};
use crate::kernel::Unknown;
use crate::term::{OpId, TermId, Terms};

/// A definition has at most this many arguments, so that a chain of them cannot double a term at each link.
const MAX_DEFINED_ARITY: usize = 4096;

/// The two sides of a literal, and its position in the conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sides {
    pub left: TermId,
    pub right: TermId,
    pub position: usize,
}

/// A predicate counts as an equation with `true` or with `false`.
#[derive(Default)]
pub struct Equalities {
    pub equations: Vec<Sides>,
    pub disequations: Vec<Sides>,
    /// The seen terms, and the sides of the literals.
    pub terms: Vec<TermId>,
}

impl Equalities {
    pub fn new(conjunction: Conjunction<'_>, terms: &Terms) -> Equalities {
        let mut split = Equalities { terms: conjunction.seen.to_vec(), ..Equalities::default() };
        for (position, &(atom, value)) in conjunction.literals.iter().enumerate() {
            let (left, right, equal) = match (terms.op(atom), terms.args(atom)) {
                (OpId::EQ, &[left, right]) => (left, right, value),
                _ => (atom, TermId::from_bool(value), true),
            };
            if equal { &mut split.equations } else { &mut split.disequations }.push(Sides { left, right, position });
            split.terms.extend([left, right]);
        }
        split.terms.sort_unstable();
        split.terms.dedup();
        split
    }

    /// In a convex theory, it is refuted if terms that must differ have one normal form, and
    /// the normal forms are a model otherwise. Each comes with the positions of the equations that lead to it.
    pub fn decide(
        &self,
        terms: &mut Terms,
        mut normal_form: impl FnMut(TermId, &mut Terms) -> Result<(TermId, FixedBitSet), Unknown>,
    ) -> Result<Decision, Unknown> {
        let mut forms: FxHashMap<TermId, (TermId, FixedBitSet)> = FxHashMap::default();
        let mut value_of_form: FxHashMap<TermId, TermId> = FxHashMap::default();
        for &term in &self.terms {
            forms.insert(term, normal_form(term, terms)?);
        }
        let core = |a: TermId, b: TermId| forms[&a].1.union(&forms[&b].1).collect::<Vec<usize>>();
        for &value in self.terms.iter().filter(|&&term| terms.is_value(term)) {
            if let Some(other) = value_of_form.insert(forms[&value].0, value) {
                return Ok(Decision::Refuted(core(value, other)));
            }
        }
        let violated = self.disequations.iter().filter(|sides| forms[&sides.left].0 == forms[&sides.right].0);
        let cores = violated.map(|sides| [core(sides.left, sides.right), vec![sides.position]].concat());
        Ok(match cores.min_by_key(Vec::len) {
            Some(core) => Decision::Refuted(core),
            None => {
                let values = forms.into_iter().map(|(term, (form, _))| (term, form)).collect();
                Decision::Model(Valuation { values, doubt: None })
            }
        })
    }
}

/// Equations that only name a term. Substituting them spares completion the overlaps among the names' terms.
#[derive(Default)]
pub struct Definitions {
    /// The term for each name, in which no name occurs, and the positions of the equations that say so.
    bodies: FxHashMap<TermId, (TermId, FixedBitSet)>,
    /// What has occurred in a body, and so cannot become a name.
    used: FxHashSet<TermId>,
}

/// An equation that is left for completion, and the positions of the literals that it follows from.
pub type Residue = (TermId, TermId, FixedBitSet);

impl Definitions {
    /// Splits the equations. A name is a term whose operator is not `own`, and that is not among `constants`.
    pub fn new(
        equations: &[Sides],
        constants: &[TermId],
        own: &dyn Fn(OpId) -> bool,
        terms: &mut Terms,
    ) -> (Definitions, Vec<Residue>) {
        let mut definitions = Definitions { used: constants.iter().copied().collect(), ..Definitions::default() };
        let mut rest = Vec::new();
        for sides in equations {
            let (left, right, support) = definitions.expand_sides(sides, own, terms);
            if left != right
                && !definitions.define(left, right, &support, own, terms)
                && !definitions.define(right, left, &support, own, terms)
            {
                rest.push(sides);
            }
        }
        let residues = rest.into_iter().map(|sides| definitions.expand_sides(sides, own, terms)).collect();
        (definitions, residues)
    }

    fn expand_sides(&self, sides: &Sides, own: &dyn Fn(OpId) -> bool, terms: &mut Terms) -> Residue {
        let mut support = FixedBitSet::new();
        support.grow_and_insert(sides.position);
        let [left, right] = [sides.left, sides.right].map(|side| self.expand(side, own, &mut support, terms));
        (left, right, support)
    }

    fn define(
        &mut self,
        name: TermId,
        body: TermId,
        support: &FixedBitSet,
        own: &dyn Fn(OpId) -> bool,
        terms: &Terms,
    ) -> bool {
        if own(terms.op(name)) || self.used.contains(&name) || terms.args(body).len() > MAX_DEFINED_ARITY {
            return false;
        }
        let parts = terms.fringe(&[body], own);
        if parts.contains(&name) || !terms.signature.is_subsort(terms.sort(body), terms.sort(name)) {
            return false;
        }
        self.used.extend(parts);
        self.bodies.insert(name, (body, support.clone()));
        true
    }

    /// The term with bodies for names. The equations that this used are added to `support`.
    pub fn expand(
        &self,
        term: TermId,
        own: &dyn Fn(OpId) -> bool,
        support: &mut FixedBitSet,
        terms: &mut Terms,
    ) -> TermId {
        terms.replace(term, |terms, part| match self.bodies.get(&part) {
            Some((body, reasons)) => {
                support.union_with(reasons);
                Some(*body)
            }
            None => (!own(terms.op(part))).then_some(part),
        })
    }
}
