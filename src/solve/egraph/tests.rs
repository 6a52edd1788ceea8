//! The e-graph against a naive congruence closure, through merges, new terms and backtracking.

use super::{EGraph, NodeId, Pending, Shape, Why};
use crate::kernel::{Lit, Var};
use crate::term::{OpId, SortId, TermId};

const COMMUTATIVE: OpId = OpId::new(102);

/// The class of each node under these equalities, by the definition of congruence.
fn naive_closure(graph: &EGraph, equalities: &[(NodeId, NodeId)]) -> Vec<usize> {
    let mut class: Vec<usize> = (0..graph.count()).collect();
    loop {
        let congruent = |a: NodeId, b: NodeId| {
            let classes = |node| graph.children(node).iter().map(|arg| class[arg.index()]).collect::<Vec<_>>();
            let (left, right) = (classes(a), classes(b));
            let swapped = graph.shape(a).commutative && left.iter().eq(right.iter().rev());
            !left.is_empty() && graph.shape(a).op == graph.shape(b).op && (left == right || swapped)
        };
        let mut pairs = graph.ids().flat_map(|a| graph.ids().map(move |b| (a, b)));
        let is_due = |&(a, b): &(NodeId, NodeId)| {
            class[a.index()] != class[b.index()] && (equalities.contains(&(a, b)) || congruent(a, b))
        };
        let Some((a, b)) = pairs.find(is_due) else { return class };
        let (from, to) = (class[a.index()], class[b.index()]);
        class.iter_mut().filter(|class| **class == from).for_each(|class| *class = to);
    }
}

fn add(graph: &mut EGraph, op: OpId, args: &[NodeId]) {
    let term = TermId::new(graph.count());
    let shape = Shape {
        term,
        op,
        component: SortId::INT,
        lit: None,
        commutative: op == COMMUTATIVE,
        is_value: false,
        watched: false,
    };
    graph.add(shape, args, &[]);
}

#[test]
fn agrees_with_naive_closure_and_explains_itself() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..150 {
        let mut graph = EGraph::new(0);
        (0..5).for_each(|_| add(&mut graph, OpId::new(99), &[]));
        // One equality on each level; the literal of the i-th is variable i.
        let mut equalities = Vec::new();
        for _ in 0..30 {
            let [a, b] = [(); 2].map(|()| NodeId::new(random.usize(2..graph.count())));
            match random.u8(..8) {
                0 | 1 => add(&mut graph, OpId::new(100), &[a]),
                2 => add(&mut graph, OpId::new(101), &[a, b]),
                3 => add(&mut graph, COMMUTATIVE, &[a, b]),
                4 => {
                    equalities.truncate(random.usize(..=equalities.len()));
                    graph.backtrack(equalities.len(), &[]);
                }
                _ => {
                    graph.push();
                    graph.pending.push_back(Pending {
                        a,
                        b,
                        why: Why::Lit(Lit::new(Var::new(equalities.len()), true)),
                        known_to: 0,
                    });
                    equalities.push((a, b));
                }
            }
            graph.close(&|_| false).unwrap();
            let class = naive_closure(&graph, &equalities);
            for (x, y) in graph.ids().flat_map(|x| graph.ids().map(move |y| (x, y))) {
                assert_eq!(graph.root(x) == graph.root(y), class[x.index()] == class[y.index()]);
            }
            let (root, mut reasons) = (graph.root(a), Vec::new());
            graph.explain(a, root, &|_| false, &mut reasons);
            let needed: Vec<_> = reasons.iter().map(|lit| equalities[lit.var().index()]).collect();
            let class = naive_closure(&graph, &needed);
            assert_eq!(class[a.index()], class[root.index()]);
        }
    }
}
