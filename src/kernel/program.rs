//! Terms with variables, compiled to straight-line code.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::term::{OpId, TermId, Terms};

/// One subterm, whose arguments are the results of earlier instructions.
#[derive(Clone, Debug)]
pub enum Instruction {
    Variable(usize),
    Leaf(TermId),
    Apply(OpId, SmallVec<[usize; 4]>),
}

/// The subterms of one term, each once and after its arguments.
#[derive(Clone, Debug)]
pub struct Program {
    instructions: Vec<Instruction>,
}

impl Program {
    pub fn new(terms: &Terms, root: TermId) -> Program {
        let order = terms.subterms(&[root]);
        let position: FxHashMap<TermId, usize> = order.iter().enumerate().map(|(index, &term)| (term, index)).collect();
        let instruction = |&term: &TermId| match (terms.as_variable(term), terms.args(term)) {
            (Some(variable), _) => Instruction::Variable(variable),
            (None, []) => Instruction::Leaf(term),
            (None, args) => Instruction::Apply(terms.op(term), args.iter().map(|arg| position[arg]).collect()),
        };
        Program { instructions: order.iter().map(instruction).collect() }
    }

    /// Gives each subterm a result, in order, and returns them all; the last is the whole term's.
    #[inline]
    pub fn run<T>(&self, mut step: impl FnMut(&Instruction, &[T]) -> T) -> SmallVec<[T; 16]> {
        let mut results = SmallVec::new();
        for instruction in &self.instructions {
            results.push(step(instruction, &results));
        }
        results
    }

    /// The whole term's result, unless some subterm has none.
    #[inline]
    pub fn try_run<T: Copy>(&self, mut step: impl FnMut(&Instruction, &[T]) -> Option<T>) -> Option<T> {
        let mut results: SmallVec<[T; 16]> = SmallVec::new();
        for instruction in &self.instructions {
            results.push(step(instruction, &results)?);
        }
        results.last().copied()
    }

    /// Takes off a `not` at the top, and says whether there was one.
    pub fn drop_negation(&mut self) -> bool {
        self.instructions.pop_if(|root| matches!(root, Instruction::Apply(OpId::NOT, _))).is_some()
    }

    /// The whole term's instruction.
    pub fn root(&self) -> &Instruction {
        &self.instructions[self.instructions.len() - 1]
    }

    /// The term with `bindings[i]` for variable `i`.
    pub fn instantiate(&self, terms: &mut Terms, bindings: &[TermId]) -> TermId {
        let results = self.run(|instruction, results: &[TermId]| match instruction {
            Instruction::Variable(variable) => bindings[*variable],
            Instruction::Leaf(term) => *term,
            Instruction::Apply(op, args) => {
                terms.make(*op, &args.iter().map(|&arg| results[arg]).collect::<crate::term::Args>())
            }
        });
        results[results.len() - 1]
    }
}
