//! The shortest paths between all pairs of nodes of a graph whose edges come and go on a stack.

use smallvec::SmallVec;

pub type Length = i64;

/// The length of a path that is not there. Two of them can be added.
const FAR: Length = Length::MAX / 4;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub length: Length,
    /// The caller's name for it. Later edges have greater ones.
    pub label: usize,
}

/// What a cell held before an edge made its path shorter.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub cell: u32,
    via: u32,
    pub length: Length,
}

#[derive(Debug)]
pub struct Distances {
    nodes: usize,
    /// By cell.
    lengths: Vec<Length>,
    /// By cell: the newest edge of its path.
    via: Vec<u32>,
    /// Each with the number of changes before it.
    edges: Vec<(Edge, usize)>,
    changes: Vec<Change>,
    /// The nodes to which the edge being added is a short cut, each with its distance from the edge's start.
    targets: Vec<(usize, Length)>,
}

impl Distances {
    pub fn new(nodes: usize) -> Distances {
        let mut lengths = vec![FAR; nodes * nodes];
        lengths.iter_mut().step_by(nodes + 1).for_each(|length| *length = 0);
        let via = vec![0; nodes * nodes];
        Distances { nodes, lengths, via, edges: Vec::new(), changes: Vec::new(), targets: Vec::new() }
    }

    pub fn cell(&self, from: usize, to: usize) -> usize {
        from * self.nodes + to
    }

    pub fn length(&self, cell: usize) -> Length {
        self.lengths[cell]
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Adds the edge, unless it would close a cycle of negative length. Says which.
    pub fn add(&mut self, edge @ Edge { from, to, length, .. }: Edge) -> bool {
        if self.lengths[self.cell(to, from)] + length < 0 {
            return false;
        }
        if self.lengths[self.cell(from, to)] <= length {
            return true;
        }
        let (nodes, number) = (self.nodes, self.edges.len() as u32);
        self.edges.push((edge, self.changes.len()));
        let [direct, onward] = [from, to].map(|node| &self.lengths[node * nodes..][..nodes]);
        self.targets.clear();
        for (node, (&direct, &onward)) in direct.iter().zip(onward).enumerate() {
            if onward < FAR && length + onward < direct {
                self.targets.push((node, length + onward));
            }
        }
        for (source, row) in self.lengths.chunks_exact_mut(nodes).enumerate() {
            let approach = row[from];
            if approach == FAR || approach + length >= row[to] {
                continue;
            }
            for &(target, rest) in self.targets.iter() {
                if approach + rest < row[target] {
                    let cell = source * nodes + target;
                    let via = std::mem::replace(&mut self.via[cell], number);
                    self.changes.push(Change { cell: cell as u32, via, length: row[target] });
                    row[target] = approach + rest;
                }
            }
        }
        true
    }

    /// Takes back the edges from this label on.
    pub fn truncate(&mut self, label: usize) {
        while let Some((_, before)) = self.edges.pop_if(|(edge, _)| edge.label >= label) {
            // One edge changes a cell at most once.
            for Change { cell, via, length } in self.changes.drain(before..) {
                (self.lengths[cell as usize], self.via[cell as usize]) = (length, via);
            }
        }
    }

    /// Declares that the edges so far are never taken back.
    pub fn commit(&mut self) {
        self.changes.clear();
    }

    /// The labels along the shortest path of a cell, which has one.
    pub fn path(&self, cell: usize) -> impl Iterator<Item = usize> {
        let mut pending = SmallVec::<[(usize, usize); 16]>::new();
        pending.push((cell / self.nodes, cell % self.nodes));
        std::iter::from_fn(move || {
            let (from, to) = std::iter::from_fn(|| pending.pop()).find(|(from, to)| from != to)?;
            let edge = &self.edges[self.via[self.cell(from, to)] as usize].0;
            pending.extend([(edge.to, to), (from, edge.from)]);
            Some(edge.label)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODES: usize = 6;

    fn floyd_warshall(edges: &[Edge]) -> Vec<Length> {
        let mut all = Distances::new(NODES).lengths;
        for edge in edges {
            all[edge.from * NODES + edge.to] = edge.length.min(all[edge.from * NODES + edge.to]);
        }
        for via in 0..NODES {
            for (from, to) in (0..NODES * NODES).map(|cell| (cell / NODES, cell % NODES)) {
                let (first, second) = (all[from * NODES + via], all[via * NODES + to]);
                if first < FAR && second < FAR {
                    all[from * NODES + to] = all[from * NODES + to].min(first + second);
                }
            }
        }
        all
    }

    #[test]
    fn lengths_and_paths_agree_with_floyd_and_warshall() {
        let (mut rng, mut distances, mut edges) = (fastrand::Rng::with_seed(1), Distances::new(NODES), Vec::new());
        for _ in 0..2000 {
            let (from, length) = (rng.usize(..NODES), rng.i64(-3..6));
            edges.push(Edge { from, to: (from + rng.usize(1..NODES)) % NODES, length, label: edges.len() });
            let has_negative_cycle = floyd_warshall(&edges).iter().step_by(NODES + 1).any(|&length| length < 0);
            assert_eq!(distances.add(edges[edges.len() - 1]), !has_negative_cycle);
            if has_negative_cycle {
                edges.truncate(rng.usize(..edges.len()));
                distances.truncate(edges.len());
            }
            assert_eq!(distances.lengths, floyd_warshall(&edges));
            for (cell, &length) in distances.lengths.iter().enumerate().filter(|(_, length)| **length < FAR) {
                assert_eq!(distances.path(cell).map(|label| edges[label].length).sum::<Length>(), length);
            }
        }
    }
}
