//! Completion does not work modulo `id`, so an identity becomes an equation on an operator without one.

use rustc_hash::FxHashMap;

use crate::rewrite::carriers;
use crate::term::{Args, Axioms, Op, OpId, Role, TermId, Terms};

/// For each operator with an `id`, its twin without.
#[derive(Default)]
pub struct Identities {
    twins: Vec<(OpId, OpId)>,
    /// What each `id` says, on the twins.
    pub laws: Vec<(TermId, TermId)>,
}

impl Identities {
    pub fn new(ops: impl IntoIterator<Item = OpId>, terms: &mut Terms) -> Identities {
        let mut identities = Identities::default();
        for op in ops {
            let declared = terms.signature.op(op);
            let Some(identity) = declared.axioms.identity.filter(|_| identities.twin(op) == op) else { continue };
            let axioms = Axioms { identity: None, ..declared.axioms };
            let twin = terms.signature.add_op(Op { axioms, theory: None, role: Role::Internal, ..declared.clone() });
            identities.twins.push((op, twin));
            for carrier in carriers(op, &terms.signature) {
                let any = terms.variable(0, carrier);
                identities.laws.extend([[any, identity], [identity, any]].map(|args| (terms.make(twin, &args), any)));
            }
        }
        identities.laws.dedup();
        identities
    }

    /// The operator that stands for `op`.
    pub fn twin(&self, op: OpId) -> OpId {
        self.twins.iter().find(|pair| pair.0 == op).map_or(op, |pair| pair.1)
    }

    /// The term with the twins in place of their operators.
    pub fn translate(&self, root: TermId, terms: &mut Terms) -> TermId {
        if self.twins.is_empty() {
            return root;
        }
        let mut done: FxHashMap<TermId, TermId> = FxHashMap::default();
        for part in terms.subterms(&[root]) {
            let args: Args = terms.args(part).iter().map(|arg| done[arg]).collect();
            done.insert(part, if args.is_empty() { part } else { terms.make(self.twin(terms.op(part)), &args) });
        }
        done[&root]
    }
}
