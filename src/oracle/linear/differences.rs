//! Bounds on differences `x - y`, as edges of a graph. A cycle of negative length is a conflict, and
//! a short path implies an atom. The simplex finds the same conflicts, but later and by dearer steps.

use rustc_hash::FxHashMap;

use super::Linear;
use super::atoms::{Atom, AtomTable};
use super::constraint::Relation;
use super::distances::{Distances, Edge, Length};
use crate::kernel::{Conflict, Host, Lit};
use crate::oracle::simplex::{Delta, Explanation, Reason, Side, Simplex, Variable};
use crate::term::Number;

/// An easier problem does not repay the table of distances.
const CONFLICTS_BEFORE_TABLE: usize = 32;
/// The table is quadratic in this.
const MAX_NODES: usize = 400;
/// The node of the number zero, with which a bound on one variable is a difference too.
const ZERO: usize = 0;
/// The length of one. Most fractions that inputs have are whole multiples of its inverse.
const UNIT: i64 = 720_000;
/// An infinitesimal has length 1, and no path has this many of them.
const INFINITESIMALS: i64 = 1 << 10;
/// No path of such edges overflows.
const LONGEST: i64 = 1 << 50;

/// A literal that is true when the path of some cell is no longer than this.
#[derive(Clone, Copy, Debug)]
struct Watch {
    length: Length,
    lit: Lit,
    next: u32,
}

const NONE: u32 = u32::MAX;

#[derive(Debug)]
pub struct Differences {
    distances: Distances,
    nodes: FxHashMap<Variable, usize>,
    /// By variable of the simplex: the nodes `x` and `y`, if it stands for `x - y`.
    ends: Vec<Option<[u16; 2]>>,
    /// By cell: the first of its watches.
    watched: Vec<u32>,
    watches: Vec<Watch>,
    atoms_seen: usize,
    bounds_seen: usize,
}

fn length_of(value: &Delta) -> Option<Length> {
    let whole = (&value.real * &Number::from(UNIT)).to_i64()?.checked_mul(INFINITESIMALS)?;
    let tiny = value.tiny.to_i64().filter(|tiny| (-1..=1).contains(tiny))?;
    (-LONGEST..LONGEST).contains(&whole).then(|| whole + tiny)
}

/// The `x` and `y` of a variable that stands for `x - y`. A missing one is zero.
fn ends_of(variable: Variable, simplex: &Simplex) -> Option<[Option<Variable>; 2]> {
    match simplex.definition(variable).map(Vec::as_slice) {
        None => Some([Some(variable), None]),
        Some([(x, a), (y, b)]) if a.is_one() && (-b).is_one() => Some([Some(*x), Some(*y)]),
        Some(_) => None,
    }
}

impl Differences {
    /// None if there are too many variables, or some atom is no difference: the table then costs more than it saves.
    fn new(atoms: &AtomTable, simplex: &Simplex) -> Option<Differences> {
        let mut nodes = FxHashMap::default();
        for position in 0..atoms.count() {
            for variable in ends_of(atoms.get(position as u32).variable, simplex)?.into_iter().flatten() {
                let next = nodes.len() + 1;
                nodes.entry(variable).or_insert(next);
            }
        }
        let size = Some(nodes.len() + 1).filter(|&size| size <= MAX_NODES)?;
        let mut differences = Differences {
            distances: Distances::new(size),
            nodes,
            ends: Vec::new(),
            watched: vec![NONE; size * size],
            watches: Vec::new(),
            atoms_seen: 0,
            bounds_seen: 0,
        };
        differences.watch(atoms, simplex).map(|()| differences)
    }

    /// Takes note of the atoms that are new. Fails on one that is no difference of its nodes.
    fn watch(&mut self, atoms: &AtomTable, simplex: &Simplex) -> Option<()> {
        let mut new = std::mem::replace(&mut self.atoms_seen, atoms.count())..atoms.count();
        new.try_for_each(|position| self.watch_atom(atoms.get(position as u32), simplex))
    }

    fn watch_atom(&mut self, atom: &Atom, simplex: &Simplex) -> Option<()> {
        let node = |end: Option<Variable>| end.map_or(Some(ZERO), |variable| self.nodes.get(&variable).copied());
        let [Some(x), Some(y)] = ends_of(atom.variable, simplex)?.map(node) else { return None };
        self.ends.resize(self.ends.len().max(atom.variable.index() + 1), None);
        self.ends[atom.variable.index()] = Some([x as u16, y as u16]);
        let length = length_of(&atom.value)?;
        let below = if atom.relation == Relation::AtMost { (length, atom.lit) } else { (length - 1, !atom.lit) };
        for (from, to, (length, lit)) in [(x, y, below), (y, x, (-length - 1, !atom.lit))] {
            let first = &mut self.watched[self.distances.cell(from, to)];
            let next = std::mem::replace(first, self.watches.len() as u32);
            self.watches.push(Watch { length, lit, next });
        }
        Some(())
    }

    /// Adds the edges of the bounds that are new, and propagates what their paths imply.
    fn propagate(&mut self, simplex: &Simplex, for_good: bool, host: &mut Host<'_>) -> Result<(), Explanation> {
        let bounds = simplex.bounds().all();
        let first_change = self.distances.changes().len();
        while let Some(bound) = bounds.get(self.bounds_seen) {
            let ends = self.ends.get(bound.variable.index()).copied().flatten();
            if let Some(([x, y], length)) =
                ends.and_then(|ends| Some((ends.map(usize::from), length_of(&bound.value)?)))
            {
                let (from, to, length) = if bound.side == Side::Upper { (x, y, length) } else { (y, x, -length) };
                if !self.distances.add(Edge { from, to, length, label: self.bounds_seen }) {
                    return Err(self.reasons(self.distances.cell(to, from), simplex).chain([bound.reason]).collect());
                }
            }
            self.bounds_seen += 1;
        }
        for change in &self.distances.changes()[first_change..] {
            let (cell, mut position) = (change.cell as usize, self.watched[change.cell as usize]);
            while let Some(&Watch { length, lit, next }) = self.watches.get(position as usize) {
                if (self.distances.length(cell)..change.length).contains(&length) && host.value(lit).is_none() {
                    host.propagate(lit, self.reasons(cell, simplex).filter_map(Reason::literal));
                }
                position = next;
            }
        }
        if for_good {
            self.distances.commit();
        }
        Ok(())
    }

    fn reasons(&self, cell: usize, simplex: &Simplex) -> impl Iterator<Item = Reason> {
        self.distances.path(cell).map(|position| simplex.bounds().all()[position].reason)
    }

    /// Forgets the bounds that the simplex no longer has.
    pub fn backtrack(&mut self, simplex: &Simplex) {
        self.bounds_seen = self.bounds_seen.min(simplex.bounds().all().len());
        self.distances.truncate(self.bounds_seen);
    }
}

impl Linear {
    /// Counts a conflict of the simplex, and ever more rarely looks whether the table would spare the next.
    pub(super) fn consider_differences(&mut self) {
        self.conflicts += 1;
        if self.differences.is_none() && self.conflicts >= CONFLICTS_BEFORE_TABLE && self.conflicts.is_power_of_two() {
            self.differences = Differences::new(&self.atoms, &self.simplex);
        }
    }

    /// Says whether search has more to pass on before the simplex need run.
    pub(super) fn propagate_differences(&mut self, host: &mut Host<'_>) -> Result<bool, Conflict> {
        self.differences.take_if(|differences| differences.watch(&self.atoms, &self.simplex).is_none());
        let Some(differences) = &mut self.differences else { return Ok(false) };
        let before = host.outbox.propagations.len();
        match differences.propagate(&self.simplex, self.levels.is_empty(), host) {
            Ok(()) => Ok(host.outbox.propagations.len() > before),
            Err(explanation) => Err(self.conflict(explanation, host)),
        }
    }
}
