//! The announced atoms, ordered by value for each variable.

use smallvec::SmallVec;

use super::constraint::Relation;
use super::equalities::Split;
use crate::kernel::{Lit, ROOM};
use crate::oracle::simplex::{Delta, Explanation, Reason, Side, Simplex, Variable};
use crate::term::TermId;

/// `lit` is true exactly when the variable has the relation to the value.
#[derive(Clone, Debug)]
pub struct Atom {
    pub variable: Variable,
    pub relation: Relation,
    pub value: Delta,
    pub lit: Lit,
    pub formula: TermId,
    pub split: Split,
}

impl Atom {
    /// Adds the bounds that say that the relation holds, or that it fails. A false equality has none.
    pub fn impose(&self, holds: bool, reason: Reason, simplex: &mut Simplex) -> Result<(), Explanation> {
        let Atom { variable, value, .. } = self;
        if holds {
            simplex.tighten(*variable, Side::Upper, value.clone(), reason)?;
        }
        let lower = match (self.relation, holds) {
            (Relation::Equal, true) => value.clone(),
            (Relation::AtMost, false) => Side::Lower.excluding(value, simplex.is_integer(*variable)),
            _ => return Ok(()),
        };
        simplex.tighten(*variable, Side::Lower, lower, reason).map(drop)
    }

    /// Whether the current values make the relation hold.
    pub fn is_satisfied(&self, simplex: &Simplex) -> bool {
        let current = simplex.evaluate(self.variable);
        if self.relation == Relation::Equal { current == self.value } else { current <= self.value }
    }
}

const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct AtomTable {
    atoms: Vec<Atom>,
    /// By propositional variable.
    positions: Vec<u32>,
    /// By variable of the simplex: its atoms in ascending order of value.
    ladders: Vec<SmallVec<[u32; 4]>>,
}

impl AtomTable {
    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    pub fn get(&self, position: u32) -> &Atom {
        &self.atoms[position as usize]
    }

    pub fn get_mut(&mut self, position: u32) -> &mut Atom {
        &mut self.atoms[position as usize]
    }

    /// The position of a literal's atom.
    #[inline]
    pub fn find(&self, lit: Lit) -> Option<u32> {
        self.positions.get(lit.var().index()).copied().filter(|&position| position != NONE)
    }

    pub fn add(&mut self, atom: Atom) {
        let (position, var, variable) = (self.atoms.len() as u32, atom.lit.var().index(), atom.variable.index());
        self.positions.resize(self.positions.len().max((var + 1).next_multiple_of(ROOM)), NONE);
        self.positions[var] = position;
        self.ladders.resize_with(self.ladders.len().max((variable + 1).next_multiple_of(ROOM / 2)), SmallVec::new);
        let rung = self.ladders[variable].partition_point(|&other| self.get(other).value <= atom.value);
        self.ladders[variable].insert(rung, position);
        self.atoms.push(atom);
    }

    #[inline]
    pub fn ladder(&self, variable: Variable) -> &[u32] {
        self.ladders.get(variable.index()).map_or(&[], SmallVec::as_slice)
    }

    /// The atoms of a variable whose values lie between these, ends included.
    pub fn between<'a>(
        &'a self,
        variable: Variable,
        low: Option<&Delta>,
        high: Option<&'a Delta>,
    ) -> impl Iterator<Item = &'a Atom> + use<'a> {
        let ladder = self.ladder(variable);
        let start = low.map_or(0, |low| ladder.partition_point(|&atom| self.get(atom).value < *low));
        let atoms = ladder[start..].iter().map(|&atom| self.get(atom));
        atoms.take_while(move |atom| high.is_none_or(|high| atom.value <= *high))
    }

    /// The literals that follow when a bound is tightened from `old` to `new`.
    pub fn implied<'a>(
        &'a self,
        variable: Variable,
        side: Side,
        old: Option<&'a Delta>,
        new: &'a Delta,
    ) -> impl Iterator<Item = Lit> + 'a {
        let (low, high) = if side == Side::Lower { (old, Some(new)) } else { (Some(new), old) };
        self.between(variable, low, high).filter_map(move |atom| match (side, atom.relation) {
            (Side::Upper, Relation::AtMost) => Some(atom.lit),
            _ => (atom.value != *new).then_some(!atom.lit),
        })
    }
}
