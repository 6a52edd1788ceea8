//! Normal forms that are printed straight from the heap, as the Rewrite Engines Competition wants them.

use super::Rewriter;
use super::heap::{Heap, Node};
use crate::kernel::{Budget, Unknown};
use crate::term::{Signature, TermId, Terms};
use crate::theory::Module;

/// The competition's problems are meant to take billions of steps.
const STEP_LIMIT: u64 = 20_000_000_000;

/// Shared subterms can make the text of a small term very long.
const TEXT_LIMIT: usize = 1 << 31;

/// The equations of a module without literals, compiled for some of its terms.
pub struct Batch(Rewriter);

impl Batch {
    pub fn new(module: &Module, roots: &[TermId]) -> Batch {
        let mut rewriter = Rewriter::for_terms(module, module.theories.rule_ids(), roots, false);
        rewriter.machine.set_step_limit(STEP_LIMIT);
        Batch(rewriter)
    }

    /// The normal form, in prefix form with no spaces.
    pub fn reduce(&mut self, terms: &mut Terms, term: TermId, budget: &Budget) -> Result<String, Unknown> {
        let node = self.0.evaluate(terms, term, budget)?;
        compact_text(&self.0.machine.heap, node, &terms.signature, budget)
    }

    /// The steps that the last term took.
    pub fn steps(&self) -> u64 {
        self.0.machine.steps()
    }
}

fn compact_text(heap: &Heap, root: Node, signature: &Signature, budget: &Budget) -> Result<String, Unknown> {
    let mut text = String::new();
    // For each node to write, the parentheses that close after it.
    let mut pending = vec![(root, 0)];
    while let Some((node, closing)) = pending.pop() {
        budget.tick()?;
        if text.len() > TEXT_LIMIT {
            return Err(Unknown::Limit("the normal form is longer than 2 GiB".into()));
        }
        text.push_str(&signature.op(heap.op(node)).name);
        if let Some((&last, others)) = heap.args(node).split_last() {
            text.push('(');
            pending.push((last, closing + 1));
            pending.extend(others.iter().rev().map(|&arg| (arg, 0)));
        } else {
            text.extend(std::iter::repeat_n(')', closing).chain((!pending.is_empty()).then_some(',')));
        }
    }
    Ok(text)
}
