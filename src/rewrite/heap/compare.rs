//! Equality of nodes, which may hold unknown values.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{HEADER, Heap, Node, Nodes, is_literal, words_of};
use crate::term::{OpId, Role, Signature};

/// After this many pairs a comparison remembers those it has seen, so that shared subterms are compared once.
const PAIRS_WITHOUT_MEMORY: usize = 1 << 16;

impl Heap {
    /// Whether the two are the same term.
    #[inline]
    pub fn same(&self, left: Node, right: Node) -> bool {
        left == right || self.shared.is_none() && self.op(left) == self.op(right) && self.same_structure(left, right)
    }

    fn same_structure(&self, left: Node, right: Node) -> bool {
        let mut pending: SmallVec<[(Node, Node); 16]> = smallvec![(left, right)];
        let (mut seen, mut count) = (FxHashSet::default(), 0);
        while let Some((left, right)) = pending.pop() {
            let (a, b) = (words_of(&self.words, left), words_of(&self.words, right));
            if is_literal(self.op(left)) {
                if a != b {
                    return false;
                }
                continue;
            }
            if a[0] != b[0] || a.len() != b.len() {
                return false;
            }
            count += 1;
            if count < PAIRS_WITHOUT_MEMORY || a.len() < HEADER + 2 || seen.insert((left, right)) {
                pending
                    .extend(a[HEADER..].iter().zip(&b[HEADER..]).map(|(&a, &b)| (a, b)).filter(|(a, b)| a != b).rev());
            }
        }
        true
    }

    /// Whether any node may hold an unknown value.
    pub fn is_symbolic(&self) -> bool {
        self.symbolic
    }

    /// Whether an unknown value occurs in one of the terms, outside a `quote`.
    pub fn holds_unknown(&self, signature: &Signature, roots: &[Node]) -> bool {
        if !self.symbolic {
            return false;
        }
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(node) = pending.pop() {
            if self.is_unknown(signature, self.op(node)) {
                return true;
            }
            if !signature.op(self.op(node)).is_quote() {
                pending.extend(self.args(node).iter().filter(|&&arg| seen.insert(arg)));
            }
        }
        false
    }

    /// Whether the node keeps its operator and its number of arguments, whatever the unknown values in it are.
    fn is_rigid(&self, signature: &Signature, root: Node) -> bool {
        let (mut pending, mut seen): (Nodes, _) = (smallvec![root], FxHashSet::default());
        while let Some(node) = pending.pop() {
            let (op, declared) = (self.op(node), signature.op(self.op(node)));
            let is_inert = declared.builtin.is_none() && !matches!(declared.role, Role::Selector { .. });
            let stays = matches!(op, OpId::NUMERAL | OpId::ELEMENT | OpId::TRUE | OpId::FALSE)
                || is_inert && !self.is_defined(op) && !self.is_unknown(signature, op);
            if !stays && self.holds_unknown(signature, &[node]) {
                return false;
            }
            // An argument vanishes if it becomes the identity, and is spliced in if it gets this operator.
            let spliced = declared.ranks.iter().filter(|_| declared.axioms.assoc).map(|rank| rank.result);
            for sort in spliced.chain(self.identity(op).map(|identity| self.sort(identity))) {
                let may_be = |&&arg: &&Node| signature.is_subsort(sort, self.sort(arg)) && seen.insert(arg);
                pending.extend(self.args(node).iter().filter(may_be).copied());
            }
        }
        true
    }

    /// Whether unknown values can change nothing in the term but its literals.
    pub fn has_known_shape(&self, signature: &Signature, root: Node) -> bool {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(node) = pending.pop() {
            let sort = self.sort(node);
            // An unknown number may turn out to be of a subsort, which a pattern can ask for.
            let may_narrow =
                || signature.has_subsorts() && signature.sort_ids().any(|it| signature.supersorts(it).contains(&sort));
            if !signature.sort(sort).has_literals() || may_narrow() {
                if !self.is_rigid(signature, node) {
                    return false;
                }
                pending.extend(self.args(node).iter().filter(|&&arg| seen.insert(arg)));
            }
        }
        true
    }

    /// The pairs of subterms that must be equal for two normal forms to be, or `None` if they cannot be.
    pub fn open_pairs(&self, signature: &Signature, left: Node, right: Node) -> Option<Vec<(Node, Node)>> {
        let (mut pending, mut seen, mut open) = (vec![(left, right)], FxHashSet::default(), Vec::new());
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            // Two tables can be equal where their parts are not.
            if signature.sort(self.sort(left)).table.is_some() && self.holds_unknown(signature, &[left, right]) {
                open.extend((!self.same(left, right)).then_some((left, right)));
                continue;
            }
            let rigid = (self.is_rigid(signature, left), self.is_rigid(signature, right));
            let op = self.op(left);
            if rigid == (true, true) && (op != self.op(right) || self.body(left).len() != self.body(right).len()) {
                return None;
            }
            let is_free = !is_literal(op) && signature.op(op).axioms.is_empty() && !signature.op(op).is_quote();
            if rigid == (true, true) && is_free {
                pending.extend(self.args(left).iter().copied().zip(self.args(right).iter().copied()).rev());
            } else if !self.same(left, right) {
                let may_narrow =
                    |node| signature.op(self.op(node)).ranks.len() > 1 && self.holds_unknown(signature, &[node]);
                let outside =
                    |fixed, other| !signature.is_subsort(self.sort(fixed), self.sort(other)) && !may_narrow(fixed);
                let apart = match rigid {
                    (true, true) => !self.holds_unknown(signature, &[left, right]),
                    (true, false) => outside(left, right),
                    (false, true) => outside(right, left),
                    (false, false) => false,
                };
                if apart {
                    return None;
                }
                open.push((left, right));
            }
        }
        Some(open)
    }

    /// The terms as a string of words that does not depend on addresses, if they have at most `limit` nodes.
    pub fn spelling(&self, roots: &[Node], limit: usize) -> Option<Vec<u32>> {
        let (mut pending, mut spelling) = (roots.to_vec(), Vec::new());
        for _ in 0..limit {
            let Some(node) = pending.pop() else { return Some(spelling) };
            let (words, args) = (words_of(&self.words, node), self.args(node));
            spelling.extend(&words[..words.len() - args.len()]);
            pending.extend(args);
        }
        None
    }
}
