//! Runs the plan of a pattern on a graph, by backtracking.

use smallvec::SmallVec;

use super::pattern::{Access, Head, Slot, Step, Use};
use super::{Budget, Graph, Pattern, Unknown};

/// The candidates of one step: a range of the shared stack, and the next one to try.
/// A node of a commutative operator takes two turns, one for each order.
#[derive(Clone, Copy)]
struct Frame {
    start: usize,
    turn: usize,
    turns: usize,
}

/// Scratch space for matching, kept between searches.
pub struct Matcher<Node, Class> {
    registers: Vec<Class>,
    candidates: Vec<Node>,
    frames: Vec<Frame>,
}

impl<Node, Class> Default for Matcher<Node, Class> {
    fn default() -> Self {
        Matcher { registers: Vec::new(), candidates: Vec::new(), frames: Vec::new() }
    }
}

impl<Node: Copy, Class: Copy + Eq> Matcher<Node, Class> {
    /// Calls `found` with the registers of each match, possibly more than once. With a seed, those
    /// are the matches in which that relation is that node. Registers that the pattern does not
    /// bind hold an arbitrary class.
    pub fn search<G: Graph<Node = Node, Class = Class>>(
        &mut self,
        graph: &G,
        pattern: &Pattern,
        seed: Option<(usize, Node)>,
        budget: &Budget,
        mut found: impl FnMut(&[Class]) -> Result<(), Unknown>,
    ) -> Result<(), Unknown> {
        let plan = pattern.plan(seed.map(|(relation, _)| relation));
        self.registers.clear();
        self.candidates.clear();
        self.frames.clear();
        let Some(first) = plan.first() else { return found(&[]) };
        self.candidates.extend(seed.map(|(_, node)| node));
        self.open(graph, pattern, first, 0);
        while let Some(frame) = self.frames.last_mut() {
            let Frame { start, turn, turns } = *frame;
            if turn >= turns {
                self.candidates.truncate(start);
                self.frames.pop();
                continue;
            }
            frame.turn += 1;
            budget.tick()?;
            let depth = self.frames.len();
            if !self.try_turn(graph, pattern, &plan[depth - 1], start, turn) {
                continue;
            }
            if let Some(next) = plan.get(depth) {
                self.open(graph, pattern, next, self.candidates.len());
            } else if pattern.sorted.iter().all(|&(register, sort)| graph.component(self.registers[register]) == sort) {
                found(&self.registers)?;
            }
        }
        Ok(())
    }

    fn open<G: Graph<Node = Node, Class = Class>>(&mut self, graph: &G, pattern: &Pattern, step: &Step, start: usize) {
        let (head, out) = (pattern.relations[step.relation].head, &mut self.candidates);
        match (step.access, head) {
            (Access::Lookup, _) => return self.frames.push(Frame { start, turn: 0, turns: 1 }),
            (Access::Seed, _) | (_, Head::Leaf(_)) => {}
            (Access::Members, Head::App { op, .. }) => graph.members(self.registers[step.result.0], op, out),
            (Access::Above(arg) | Access::Parents(arg), Head::App { op, .. }) => {
                graph.parents(self.registers[arg], op, out)
            }
            (Access::Scan, Head::App { op, .. }) => graph.with_op(op, out),
            (_, Head::Any(component)) => graph.in_component(component, out),
            (_, Head::Pair(component)) => graph.pairs(component, out),
        }
        let count = out.len() - start;
        let turns = match head {
            Head::App { commutative: true, .. } => 2 * count,
            Head::Pair(_) => count / 2,
            _ => count,
        };
        self.frames.push(Frame { start, turn: 0, turns });
    }

    #[inline]
    fn try_turn<G: Graph<Node = Node, Class = Class>>(
        &mut self,
        graph: &G,
        pattern: &Pattern,
        step: &Step,
        start: usize,
        turn: usize,
    ) -> bool {
        let result = match (step.access, pattern.relations[step.relation].head) {
            (Access::Seed, Head::Leaf(term)) => {
                graph.leaf(term).filter(|&leaf| graph.find(leaf) == graph.find(graph.class(self.candidates[start])))
            }
            (_, Head::Leaf(term)) => graph.leaf(term),
            (Access::Lookup, Head::App { op, .. }) => {
                let args: SmallVec<[Class; 4]> = step.args.iter().map(|&(arg, _)| self.registers[arg]).collect();
                graph.lookup(op, &args)
            }
            (Access::Lookup, _) => return true,
            (_, Head::Any(_)) => Some(graph.class(self.candidates[start + turn])),
            (_, Head::Pair(_)) => {
                let [left, right] = [0, 1].map(|side| graph.class(self.candidates[start + 2 * turn + side]));
                self.fill(graph, pattern, step.args[0], left).then_some(right)
            }
            (_, Head::App { op, commutative }) => {
                let (position, swap) = if commutative { (turn / 2, turn % 2) } else { (turn, 0) };
                let node = self.candidates[start + position];
                let args = graph.args(node);
                let fits = graph.op(node) == op
                    && args.len() == step.args.len()
                    && step.args.iter().enumerate().all(|(i, &slot)| self.fill(graph, pattern, slot, args[i ^ swap]));
                fits.then(|| graph.class(node))
            }
        };
        result.is_some_and(|class| self.fill(graph, pattern, step.result, class))
    }

    #[inline]
    fn fill<G: Graph<Class = Class>>(
        &mut self,
        graph: &G,
        pattern: &Pattern,
        (register, usage): Slot,
        class: Class,
    ) -> bool {
        if usage != Use::Fill {
            let agrees = graph.find(self.registers[register]) == graph.find(class);
            if !agrees || usage == Use::Compare {
                return agrees;
            }
        }
        if self.registers.is_empty() {
            self.registers.resize(pattern.registers, class);
        }
        self.registers[register] = class;
        true
    }
}
