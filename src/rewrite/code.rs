//! The instructions that rules are compiled to.
//!
//! A function's arguments are its first registers, and each instruction writes the next free ones (`to`).
//! So every register below the next free one is set, and the collector needs no map of them.
//! Matching backtracks without a stack: `fail` leads to the last choice made, or to the next rule.

use super::liveness::Lifetimes;
use crate::term::{Builtin, Name, OpId, SortId, TermId};
use crate::theory::RuleId;

/// A slot of the running function's frame. It holds a node, or a position among a node's arguments.
pub type Register = u32;
pub type Registers = Box<[Register]>;

/// An index into [`Code::targets`].
pub type Label = u32;

/// No limit on a count of arguments.
pub const MANY: u32 = u32::MAX;

/// The address of the `Halt` to which the outermost function returns.
pub const HALT: usize = 0;

/// What rewriting cannot work out alone.
#[derive(Clone, Debug)]
pub enum Question {
    /// Does the formula follow from what is assumed?
    Entails,
    /// Which numeral must the term be? As for `Entails`, more assumptions follow it.
    Value,
    Custom(Name),
    /// A new unknown value.
    Fresh(SortId),
    /// The result of an operator of the meta level; for `quote`, the normal form of what was inside one.
    Reflect(OpId),
    /// No question: this equation fires, with the arguments for these variables.
    Fired(Box<(RuleId, Vec<TermId>)>),
}

#[derive(Debug)]
#[repr(u8)]
pub enum Instruction {
    /// Jumps to the case of the subject's operator, with its arguments in the next registers.
    Select {
        subject: Register,
        cases: [(OpId, Label); 2],
        to: Register,
        fail: Label,
    },
    /// `Select` among the `count` labels from `table` on, which stand for the operators from `first` on.
    Switch {
        subject: Register,
        first: u32,
        count: u32,
        table: Label,
        to: Register,
        fail: Label,
    },
    /// Requires an operator and a count of arguments, which it puts in the next registers.
    Unpack {
        subject: Register,
        op: OpId,
        arity: u32,
        to: Register,
        fail: Label,
    },
    Same {
        left: Register,
        right: Register,
        fail: Label,
    },
    /// Requires one of the sorts that are set, by index.
    Sorted {
        subject: Register,
        sorts: Box<[bool]>,
        fail: Label,
    },
    /// Requires that no unknown value occurs in the terms.
    Known {
        terms: Registers,
        fail: Label,
    },
    /// A step of matching modulo axioms.
    Modulo {
        step: Modulo,
        to: Register,
        fail: Label,
    },
    /// Sets a register to position zero, where a choice starts.
    Start {
        to: Register,
    },
    Constant {
        index: u32,
        to: Register,
    },
    Move {
        from: Register,
        to: Register,
    },
    /// Builds a node that needs no evaluation, no axioms and no search for its sort.
    Build {
        op: OpId,
        sort: SortId,
        args: Registers,
        to: Register,
    },
    /// Builds a node modulo axioms, and evaluates a built-in operator.
    Make {
        op: OpId,
        args: Registers,
        to: Register,
    },
    /// `Make` for two arguments that are likely to be small integers.
    Arithmetic {
        op: OpId,
        meaning: Builtin,
        left: Register,
        right: Register,
        to: Register,
    },
    /// Builds a term without evaluating it, with registers for its variables.
    Instantiate {
        term: TermId,
        bindings: Box<[(TermId, Register)]>,
        to: Register,
    },
    Ask {
        question: Question,
        args: Registers,
        to: Register,
        fail: Label,
    },
    Call {
        function: Label,
        args: Registers,
        to: Register,
    },
    TailCall {
        function: Label,
        args: Registers,
    },
    Return {
        result: Register,
    },
    Jump {
        target: Label,
    },
    /// Jumps if the subject has this operator.
    JumpIf {
        subject: Register,
        op: OpId,
        target: Label,
    },
    /// Hands results to the caller of the machine, who may go on to `next`.
    Yield {
        results: Registers,
        next: Label,
    },
    Halt,
}

/// The steps of matching modulo axioms. A bag or a list is a node whose arguments are the elements; those of a
/// bag are in order. A choice keeps its state in the register `to`, and gives its next result each time it runs.
#[derive(Debug)]
#[repr(u8)]
pub enum Modulo {
    /// The subject's elements under `op`, of which there must be `least` to `most`.
    Spread {
        subject: Register,
        op: OpId,
        least: u32,
        most: u32,
    },
    /// Chooses the two arguments of an operator that is not `assoc`, after the state.
    Orient {
        subject: Register,
        op: OpId,
        comm: bool,
    },
    /// Chooses an element that is not taken, with the operator and the argument at a position if those are given:
    /// the position after it, then itself.
    Pick {
        bag: Register,
        taken: Registers,
        op: Option<OpId>,
        key: Option<(u32, Register)>,
    },
    /// The position after an element that is not taken and is `value`.
    Find {
        bag: Register,
        taken: Registers,
        value: Register,
    },
    /// The elements that are not taken.
    Remainder {
        bag: Register,
        taken: Registers,
    },
    /// The bag without the elements of `part`.
    Subtract {
        bag: Register,
        part: Register,
    },
    /// Chooses a part that the bag holds `times` over, from the largest down: the part, then what is left.
    Subset {
        bag: Register,
        times: u32,
        least: u32,
        most: u32,
        within: Option<SortId>,
    },
    /// The position after the element at `at`, then the element.
    Element {
        list: Register,
        at: Register,
    },
    /// Chooses where a run that starts at `from` ends, leaving at least `reserve` elements. If `exact`, it leaves
    /// just that many, and is no choice. The position comes after the state.
    Cut {
        list: Register,
        from: Register,
        least: u32,
        most: u32,
        reserve: u32,
        exact: bool,
    },
    /// The position after the elements of `part`, which must stand at `from`.
    Prefix {
        list: Register,
        from: Register,
        part: Register,
    },
    Slice {
        list: Register,
        from: Register,
        until: Register,
    },
    /// Requires that an extension leaves something of `whole` to the pattern.
    Covers {
        whole: Register,
        left_over: Registers,
    },
}

impl Modulo {
    /// How many registers it writes.
    pub fn width(&self) -> u32 {
        match self {
            Modulo::Covers { .. } => 0,
            Modulo::Pick { .. } | Modulo::Subset { .. } | Modulo::Element { .. } | Modulo::Cut { .. } => 2,
            Modulo::Orient { .. } => 3,
            _ => 1,
        }
    }
}

/// The equations of one operator.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub entry: Label,
    /// Whether it is given the application already made, and not the arguments.
    pub takes_node: bool,
}

/// A compiled program.
#[derive(Debug)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// The address of each label, or `HALT` for a case that a `Switch` lacks.
    pub targets: Vec<u32>,
    /// By operator.
    pub functions: Vec<Option<Function>>,
    /// The most registers that a function uses.
    pub frame_size: usize,
    /// The address at which each rule's instructions start, or instructions of no rule.
    pub owners: Vec<(usize, Option<Name>)>,
    /// In the order of their addresses.
    pub lifetimes: Vec<Lifetimes>,
}

impl Default for Code {
    fn default() -> Code {
        let instructions = vec![Instruction::Halt];
        Code {
            instructions,
            targets: Vec::new(),
            functions: Vec::new(),
            frame_size: 1,
            owners: Vec::new(),
            lifetimes: Vec::new(),
        }
    }
}

/// A point that [`Code::truncate`] can go back to.
#[derive(Clone, Copy)]
pub struct Size {
    instructions: usize,
    targets: usize,
    owners: usize,
    frame: usize,
}

impl Code {
    pub fn size(&self) -> Size {
        let (instructions, targets, owners) = (self.instructions.len(), self.targets.len(), self.owners.len());
        Size { instructions, targets, owners, frame: self.frame_size }
    }

    pub fn truncate(&mut self, size: Size) {
        self.instructions.truncate(size.instructions);
        self.targets.truncate(size.targets);
        self.owners.truncate(size.owners);
        self.frame_size = size.frame;
    }

    pub fn function(&self, op: OpId) -> Option<Function> {
        *self.functions.get(op.index())?
    }

    #[inline(always)]
    pub fn address(&self, label: Label) -> usize {
        self.targets[label as usize] as usize
    }

    /// The rule to which an instruction belongs.
    pub fn owner(&self, address: usize) -> Option<&Name> {
        self.owners[..self.owners.partition_point(|(start, _)| *start <= address)].last()?.1.as_ref()
    }
}
