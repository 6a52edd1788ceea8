//! What is new since the last round, so that the last rounds of a saturation do not match the whole graph again.

use egg::Id;

use super::snapshot::{Row, Snapshot, View};
use crate::kernel::{Graph, Head, Pattern};

/// If more than one node in this many has changed, matching from each of them costs more than matching all.
const FEW: usize = 6;

/// The nodes that are new, or whose class or an argument's was merged into another. A new match has one of them.
pub struct Changes<'a> {
    view: &'a View<'a>,
    before: &'a Snapshot,
    rows: Vec<Row>,
}

impl<'a> Changes<'a> {
    /// None if they are many, or if nodes that were dormant may have woken.
    pub fn since(before: &'a Snapshot, view: &'a View<'a>) -> Option<Changes<'a>> {
        if !before.is_all_awake() {
            return None;
        }
        let (now, mut changes) = (view.snapshot, Changes { view, before, rows: Vec::new() });
        let most = now.rows().len() / FEW;
        let is_changed = |&row: &Row| {
            let id = now.entry(row).id;
            changes.has_moved(id) || view.graph.node(id).args().iter().any(|&arg| changes.has_moved(arg))
        };
        // The newest come first, so that a round of much growth is soon given up.
        changes.rows = now.rows().rev().filter(is_changed).take(most + 1).collect();
        changes.rows.reverse();
        (changes.rows.len() <= most).then_some(changes)
    }

    fn has_moved(&self, id: Id) -> bool {
        usize::from(id) >= self.before.id_bound() || self.before.class_of(id) != self.view.snapshot.class_of(id)
    }

    /// The seeds that lead to every new match of the pattern, unless a change to one of its leaves allows any.
    pub fn seeds(&self, pattern: &Pattern) -> Option<Vec<(usize, Row)>> {
        let mut seeds = Vec::new();
        for (position, relation) in pattern.relations().iter().enumerate() {
            match relation.head {
                Head::App { op, .. } => {
                    seeds.extend(self.rows.iter().filter(|&&row| self.view.op(row) == op).map(|&row| (position, row)))
                }
                Head::Leaf(leaf) if self.view.graph.leaf(leaf).is_none_or(|id| !self.has_moved(id)) => {}
                _ => return None,
            }
        }
        Some(seeds)
    }
}
