//! Bit-vector sorts and operators in rule files.

use super::Loader;
use super::candidate::{Candidate, Candidates, Symbol};
use super::infer::Inference;
use super::scope::{Meaning, Origin};
use super::shape::{Shape, Shapes};
use super::template::Argument;
use crate::syntax::tree::{Head, NodeId};
use crate::syntax::{Diagnostic, Result};
use crate::term::{BitOp, Name, OpId, Rank, SortId, WidthError};

/// The name of the sort, and of the standard theory that declares it.
pub const BIT_VECTOR: &str = "BitVec";

/// An index is read as a numeral of this width, since no other numeric sort need be in scope.
const INDEX_WIDTH: u64 = 32;

impl From<WidthError> for Diagnostic {
    fn from(error: WidthError) -> Diagnostic {
        Diagnostic::new(error.to_string())
    }
}

impl Loader {
    /// `sort BitVec [builtin]`, in a theory whose parameter is the width.
    pub(super) fn claim_bits_sort(&mut self) -> Result<SortId> {
        let instance = self.context.theory.and_then(|theory| self.instances.get(&theory));
        let Some(&[Argument::Number(width)]) = instance.map(|instance| &instance.arguments[..]) else {
            return Err(Diagnostic::new("this sort belongs in a theory whose one parameter is a `Nat`"));
        };
        let sort = self.module.terms.signature.bits_sort(width.into())?;
        self.adopt_sort(sort);
        Ok(sort)
    }

    /// `[builtin bits]`: the operator means what SMT-LIB's of that name does.
    pub(super) fn claim_bits_op(&mut self, name: &Name, rank: &Rank) -> Result<OpId> {
        let unknown = || Diagnostic::new(format!("there is no bit-vector operator `{name}` on these sorts"));
        let signature = &mut self.module.terms.signature;
        let op = signature.bits_op(BitOp::named(name, &[]).ok_or_else(unknown)?, &rank.args)?;
        if !signature.op(op).ranks.contains(rank) {
            return Err(unknown());
        }
        signature.op_mut(op).theory = self.context.theory;
        self.scope_mut().bind(name, Meaning::Op(op), Origin::Declared);
        Ok(op)
    }

    /// The sort of this width, with its instance of the theory.
    pub(super) fn bits_sort(&mut self, width: u32) -> Result<SortId> {
        self.instance(BIT_VECTOR, &[Argument::Number(width)])?;
        Ok(self.module.terms.signature.bits_sort(width.into())?)
    }
}

impl Inference<'_> {
    /// The readings of an operator whose widths no rank can state, such as `concat(x, y)` or `extract(7, 4, x)`.
    pub(super) fn of_any_width(&mut self, name: &str, children: &[NodeId]) -> Result<Candidates> {
        let named = |count: usize| BitOp::named(name, &vec![0; count]).map(|meaning| (count, meaning));
        let found = (0..=2).find_map(named).filter(|&(_, meaning)| meaning.is_wiring() || meaning == BitOp::Comp);
        let Some((count, meaning)) = found.filter(|_| self.loader.context.scope.has(BIT_VECTOR, Meaning::is_sort))
        else {
            return Ok(Candidates::new());
        };
        if children.len() != count + meaning.arity() {
            return Err(Diagnostic::new(format!("`{name}` takes {} arguments", count + meaning.arity())));
        }
        let (indices, operands) = children.split_at(count);
        let (numbers, mut shapes): (Vec<u32>, Shapes) =
            indices.iter().map(|&node| self.index(node)).collect::<Result<_>>()?;
        let meaning = BitOp::named(name, &numbers).unwrap_or(meaning);
        let common = operands.iter().find_map(|&node| self.bits_reading(node)).filter(|_| meaning == BitOp::Comp);
        let sort_of = |&node: &NodeId| {
            let unclear = || self.tree.error(node, format!("`{name}` needs a bit-vector of a known width here"));
            self.bits_reading(node).or(common).ok_or_else(unclear)
        };
        let sorts = operands.iter().map(sort_of).collect::<Result<Vec<SortId>>>()?;
        shapes.extend(sorts.iter().map(|&sort| Shape::Sort(sort)));
        let signature = &mut self.loader.module.terms.signature;
        let op = signature.bits_op(meaning, &sorts)?;
        let width = signature.width(signature.op(op).ranks[0].result).unwrap_or(1);
        let result = Shape::Sort(self.loader.bits_sort(width)?);
        Ok(Candidates::from_iter([Candidate::new(Symbol::Indexed(op), shapes, result)]))
    }

    fn bits_reading(&self, node: NodeId) -> Option<SortId> {
        self.readings(node).iter().find_map(|(shape, _)| match *shape {
            Shape::Sort(sort) => self.loader.module.terms.signature.width(sort).map(|_| sort),
            _ => None,
        })
    }

    /// The value of an index, and a sort to read it at.
    fn index(&mut self, node: NodeId) -> Result<(u32, Shape)> {
        let value = match self.tree.head(node) {
            Head::Literal(literal) => literal.value.to_i64(),
            Head::Given(term) => self.loader.module.terms.as_number(*term).and_then(|number| number.to_i64()),
            Head::Name(name) => self.loader.context.scope.lookup(name).find_map(|(meaning, _)| match meaning {
                Meaning::Number(value) => Some(value.into()),
                _ => None,
            }),
            _ => None,
        };
        let value = value.and_then(|value| u32::try_from(value).ok());
        let value = value.ok_or_else(|| self.tree.error(node, "an index is a whole number below 2^32"))?;
        Ok(match self.readings(node)[0].0.clone() {
            Shape::Bits => (value, Shape::Sort(self.loader.module.terms.signature.bits_sort(INDEX_WIDTH)?)),
            shape => (value, shape),
        })
    }
}
