//! egg's graph between two rounds, laid out in flat tables for the kernel's matcher.

use std::cell::OnceCell;
use std::hash::Hasher;
use std::ops::Range;

use egg::Id;
use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::graph::TermGraph;
use super::language::{Ids, Symbol};
use crate::kernel::{Graph, Instruction, Program};
use crate::term::{OpId, SortId, TermId};

/// The position of a node in a snapshot.
pub type Row = u32;

/// Rows grouped by a dense key, in their given order within each group.
struct Groups {
    starts: Vec<u32>,
    rows: Vec<Row>,
}

impl Groups {
    fn new(keys: usize, keyed: impl Iterator<Item = (usize, Row)> + Clone) -> Groups {
        let mut starts = vec![0; keys + 2];
        keyed.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut rows = vec![0; starts[keys + 1] as usize];
        for (key, row) in keyed {
            rows[starts[key + 1] as usize] = row;
            starts[key + 1] += 1;
        }
        Groups { starts, rows }
    }

    #[inline]
    fn get(&self, key: usize) -> &[Row] {
        match self.starts.get(key..key + 2) {
            Some(&[start, end]) => &self.rows[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// A node with its classes resolved.
pub struct Entry {
    pub id: Id,
    pub class: Id,
    /// `None` for a constant or value.
    pub op: Option<OpId>,
    args: Range<u32>,
}

/// An application in the table, with enough of it that a lookup seldom has to read its entry.
#[derive(Clone, Copy)]
struct Listed {
    key: Key,
    row: Row,
    class: Id,
}

/// The operator, the number of arguments, and the first and the last of them.
type Key = (OpId, u32, Id, Id);

#[inline]
fn key_of(op: OpId, args: &[Id]) -> Option<Key> {
    Some((op, args.len() as u32, *args.first()?, *args.last()?))
}

/// One of each set of congruent nodes. Its classes stay as they were, whatever is merged later.
pub struct Snapshot {
    entries: Vec<Entry>,
    args: Vec<Id>,
    class_of: Vec<Id>,
    by_op: Groups,
    /// By class, and then by operator.
    members: Groups,
    parents: OnceCell<Groups>,
    /// The applications, by their operator and arguments. It is much smaller than egg's table, which keeps stale nodes.
    table: OnceCell<HashTable<Listed>>,
    /// By class, if any node is dormant.
    awake: Option<Vec<bool>>,
}

impl Snapshot {
    pub fn new(graph: &TermGraph) -> Snapshot {
        let class_of: Vec<Id> = graph.ids().map(|id| graph.find(id)).collect();
        let (mut entries, mut args) = (Vec::with_capacity(graph.size()), Vec::with_capacity(2 * graph.size()));
        for id in graph.ids().filter(|&id| !graph.is_redundant(id)) {
            let (node, start) = (graph.node(id), args.len() as u32);
            args.extend(node.args().iter().map(|&arg| class_of[usize::from(arg)]));
            let op = if let Symbol::Op(op) = node.symbol() { Some(op) } else { None };
            entries.push(Entry { id, class: class_of[usize::from(id)], op, args: start..args.len() as u32 });
        }
        let op_keys = entries.iter().map(|entry| op_key(entry.op));
        let by_op = Groups::new(op_keys.clone().max().unwrap_or(0) + 1, op_keys.zip(0..));
        let by_class = by_op.rows.iter().map(|&row| (usize::from(entries[row as usize].class), row));
        let members = Groups::new(class_of.len(), by_class);
        let mut snapshot = Snapshot {
            entries,
            args,
            class_of,
            by_op,
            members,
            parents: OnceCell::new(),
            table: OnceCell::new(),
            awake: None,
        };
        snapshot.awake = graph.ids().any(|id| graph.is_dormant(id)).then(|| snapshot.awake_classes(graph));
        snapshot
    }

    /// Those with a node that is not dormant, and what lies below them. Every asserted formula is a
    /// member of `true`, so nothing is reached through a truth value.
    fn awake_classes(&self, graph: &TermGraph) -> Vec<bool> {
        let truths = [TermId::TRUE, TermId::FALSE].map(|truth| graph.leaf(truth).map(|leaf| self.class_of(leaf)));
        let mut awake = vec![false; self.class_of.len()];
        let mut stack: Vec<Id> = Vec::new();
        for row in self.rows().filter(|&row| !graph.is_dormant(self.entry(row).id)) {
            stack.extend(self.args(row).iter().chain([&self.entry(row).class]));
        }
        while let Some(class) = stack.pop() {
            if !std::mem::replace(&mut awake[usize::from(class)], true) && !truths.contains(&Some(class)) {
                stack.extend(self.members(class).iter().flat_map(|&row| self.args(row)));
            }
        }
        awake
    }

    /// Every class's `Id` is below it.
    pub fn id_bound(&self) -> usize {
        self.class_of.len()
    }

    /// From the oldest node on.
    pub fn rows(&self) -> Range<Row> {
        0..self.entries.len() as Row
    }

    #[inline]
    pub fn entry(&self, row: Row) -> &Entry {
        &self.entries[row as usize]
    }

    #[inline]
    pub fn args(&self, row: Row) -> &[Id] {
        let args = &self.entry(row).args;
        &self.args[args.start as usize..args.end as usize]
    }

    pub fn class_of(&self, id: Id) -> Id {
        self.class_of[usize::from(id)]
    }

    pub fn with_op(&self, op: OpId) -> &[Row] {
        self.by_op.get(op_key(Some(op)))
    }

    #[inline]
    pub fn members(&self, class: Id) -> &[Row] {
        self.members.get(class.into())
    }

    /// The nodes that have the class as an argument, each as many times as it has.
    pub fn parents(&self, class: Id) -> &[Row] {
        let uses = |&row: &Row| self.args(row).iter().map(move |&arg| (usize::from(arg), row));
        self.parents
            .get_or_init(|| Groups::new(self.id_bound(), self.by_op.rows.iter().flat_map(uses)))
            .get(class.into())
    }

    /// The application to these classes.
    #[inline(always)]
    fn lookup(&self, op: OpId, args: &[Id]) -> Option<&Listed> {
        let key = key_of(op, args)?;
        let is_it = |listed: &Listed| listed.key == key && (args.len() <= 2 || self.args(listed.row) == args);
        self.table.get_or_init(|| self.make_table()).find(hash(op, args), is_it)
    }

    fn make_table(&self) -> HashTable<Listed> {
        let hash_of = |listed: &Listed| hash(listed.key.0, self.args(listed.row));
        let listed = |row: Row| {
            let Entry { op, class, .. } = *self.entry(row);
            Some(Listed { key: key_of(op?, self.args(row))?, row, class })
        };
        let mut table = HashTable::with_capacity(self.entries.len() - self.by_op.get(op_key(None)).len());
        for listed in self.rows().filter_map(listed) {
            table.insert_unique(hash_of(&listed), listed, hash_of);
        }
        table
    }

    /// The node that a pattern matched, noting in the graph the equalities that the match relies on.
    pub fn witness(&self, graph: &mut TermGraph, pattern: &Program, bindings: &[Id]) -> Option<Id> {
        pattern.try_run(|instruction, results: &[Id]| match instruction {
            Instruction::Variable(variable) => Some(bindings[*variable]),
            Instruction::Leaf(leaf) => graph.leaf(*leaf),
            Instruction::Apply(op, args) => {
                let mut classes = Ids::new();
                for &arg in args {
                    classes.push(*self.class_of.get(usize::from(results[arg]))?);
                }
                let node = self.entry(self.lookup(*op, &classes)?.row).id;
                for (position, &arg) in args.iter().enumerate() {
                    let link = (graph.node(node).args()[position], results[arg]);
                    graph.relied.extend((link.0 != link.1).then_some(link));
                }
                Some(node)
            }
        })
    }

    pub fn is_all_awake(&self) -> bool {
        self.awake.is_none()
    }

    #[inline]
    pub fn is_awake(&self, class: Id) -> bool {
        self.awake.as_ref().is_none_or(|awake| awake[usize::from(class)])
    }

    /// Those with this operator, among rows that are in the order of their operators.
    #[inline]
    fn select<'a>(&self, rows: &'a [Row], op: OpId) -> &'a [Row] {
        let rows = &rows[rows.partition_point(|&row| self.entry(row).op < Some(op))..];
        &rows[..rows.partition_point(|&row| self.entry(row).op == Some(op))]
    }
}

#[inline]
fn hash(op: OpId, args: &[Id]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write_usize(op.index());
    args.iter().for_each(|&arg| hasher.write_usize(arg.into()));
    hasher.finish()
}

#[inline]
fn op_key(op: Option<OpId>) -> usize {
    op.map_or(0, |op| op.index() + 1)
}

/// A snapshot with the graph that it was just taken of.
pub struct View<'a> {
    pub snapshot: &'a Snapshot,
    pub graph: &'a TermGraph,
}

impl Graph for View<'_> {
    type Node = Row;
    type Class = Id;

    #[inline]
    fn find(&self, class: Id) -> Id {
        class
    }

    #[inline]
    fn op(&self, row: Row) -> OpId {
        self.snapshot.entry(row).op.unwrap_or(OpId::NUMERAL)
    }

    #[inline]
    fn args(&self, row: Row) -> &[Id] {
        self.snapshot.args(row)
    }

    #[inline]
    fn class(&self, row: Row) -> Id {
        self.snapshot.entry(row).class
    }

    fn component(&self, class: Id) -> SortId {
        self.graph.component(class)
    }

    fn leaf(&self, term: TermId) -> Option<Id> {
        self.graph.leaf(term).map(|leaf| self.snapshot.class_of(leaf))
    }

    #[inline(always)]
    fn lookup(&self, op: OpId, args: &[Id]) -> Option<Id> {
        let listed = match (self.snapshot.lookup(op, args), op, args) {
            (None, OpId::EQ, &[a, b]) => self.snapshot.lookup(op, &[b, a]),
            (found, ..) => found,
        };
        Some(listed?.class)
    }

    fn with_op(&self, op: OpId, out: &mut Vec<Row>) {
        out.extend_from_slice(self.snapshot.with_op(op));
    }

    #[inline]
    fn members(&self, class: Id, op: OpId, out: &mut Vec<Row>) {
        out.extend_from_slice(self.snapshot.select(self.snapshot.members(class), op));
    }

    fn parents(&self, class: Id, op: OpId, out: &mut Vec<Row>) {
        out.extend_from_slice(self.snapshot.select(self.snapshot.parents(class), op));
    }

    fn in_component(&self, component: SortId, out: &mut Vec<Row>) {
        let classes = self.graph.ids().filter(|&id| self.graph.component(id) == component);
        out.extend(classes.filter_map(|class| self.snapshot.members(class).first()));
    }
}
