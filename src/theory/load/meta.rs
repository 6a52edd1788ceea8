//! Reading the meta level: `quote` at every sort, and names of theories and operators as constants.

use smallvec::smallvec;

use super::candidate::{Candidate, Candidates, Symbol};
use super::infer::Inference;
use super::scope::Meaning;
use super::shape::Shape;
use crate::syntax::tree::NodeId;
use crate::term::{Meta, Name, OpId};

impl Inference<'_> {
    pub(super) fn quotations(&self, quote: OpId, children: &[NodeId], candidates: &mut Candidates) {
        let &[child] = children else { return };
        let result = Shape::Sort(self.loader.module.terms.signature.op(quote).ranks[0].result);
        let at = |shape: &Shape| Candidate::new(Symbol::Op(quote), smallvec![shape.clone()], result.clone());
        // Of the sorts that cost the same, the first is as good as any: the term keeps its own.
        candidates.extend(self.readings(child).first().map(|(shape, _)| at(shape)));
    }

    /// What a name with no arguments and no other reading can stand for, once the meta level is loaded.
    pub(super) fn meta_constants(&mut self, node: NodeId, name: &Name) -> Candidates {
        let (scope, signature) = (&self.loader.context.scope, &self.loader.module.terms.signature);
        let Some(theory_of) = signature.meta_op(Meta::TheoryOf) else { return Candidates::new() };
        let rank = signature.op(theory_of).ranks[0].clone();
        let ops = scope.nearest(name, Meaning::as_op).into_iter();
        let mut named: Vec<_> = ops.map(|op| (Meta::Operator(op), rank.args[0])).collect();
        if named.is_empty()
            && let Ok(theory) = self.loader.theory_at(self.tree, node)
        {
            named.push((Meta::Theory(theory), rank.result));
        }
        let signature = &mut self.loader.module.terms.signature;
        let constant =
            |(named, sort)| Candidate::leaf(Symbol::Op(signature.meta_constant(named, name.clone(), sort)), sort);
        named.into_iter().map(constant).collect()
    }
}
