//! The interpreter of compiled rules. Its stack is on the heap, so terms may be of any depth.

mod evaluate;
mod keyed;
mod modulo;
mod plain;
mod watch;

use super::code::{Code, HALT, Instruction, Label, Question, Register};
use super::heap::{Heap, Imported, Node, Nodes};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, OpId, TermId, Terms};
use plain::{Position, Stop};

/// What a running program can reach outside itself.
pub trait World {
    fn terms(&mut self) -> &mut Terms;

    /// The answer, in normal form. Without one, the rule that asks does not apply.
    fn ask(&mut self, _question: &Question, _args: &[TermId], _budget: &Budget) -> Result<Option<TermId>, Unknown> {
        Ok(None)
    }
}

impl World for Terms {
    fn terms(&mut self) -> &mut Terms {
        self
    }
}

/// All that a run reads besides the machine.
pub struct Context<'a> {
    pub code: &'a Code,
    pub world: &'a mut dyn World,
    pub budget: &'a Budget,
}

/// Where a call returns to.
#[derive(Clone, Copy)]
struct Frame {
    address: u32,
    base: u32,
}

/// A heap, and the state of the program that runs on it.
pub struct Machine {
    pub heap: Heap,
    /// The ground terms of the code.
    pub constants: Vec<Node>,
    /// Nodes that the caller needs for long, such as the states of a search. Collections update them.
    pub kept: Vec<Node>,
    /// What `Yield` has handed over. Collections update them too.
    pub results: Vec<Node>,
    registers: Vec<Node>,
    frames: Vec<Frame>,
    /// Where the outermost function goes on after a `Yield`.
    resume_at: usize,
    keys: keyed::KeyIndex,
    watch: watch::Watch,
}

impl Machine {
    pub fn new(heap: Heap) -> Machine {
        Machine {
            heap,
            constants: Vec::new(),
            kept: Vec::new(),
            results: Vec::new(),
            registers: vec![0; 2],
            frames: Vec::new(),
            resume_at: HALT,
            keys: keyed::KeyIndex::default(),
            watch: watch::Watch::default(),
        }
    }

    /// Prepares to run the code at `entry`.
    pub fn start(&mut self, code: &Code, entry: Label, args: &[Node]) {
        self.make_room(code.frame_size + args.len());
        self.registers[..args.len()].copy_from_slice(args);
        self.frames.clear();
        self.frames.push(Frame { address: HALT as u32, base: 0 });
        self.resume_at = code.address(entry);
        self.watch.note_depth(0);
    }

    /// Runs a function to its end.
    pub fn call(&mut self, context: &mut Context, entry: Label, args: &[Node]) -> Result<Node, Unknown> {
        self.start(context.code, entry, args);
        self.resume(context)?;
        self.spend(context, 1, HALT, 1)?;
        Ok(self.registers[0])
    }

    /// The normal form of an application whose arguments are in normal form.
    pub fn apply(&mut self, context: &mut Context, op: OpId, args: &[Node]) -> Result<Node, Unknown> {
        let function = context.code.function(op);
        if let Some(function) = function.filter(|function| !function.takes_node) {
            return self.call(context, function.entry, args);
        }
        let node = self.evaluate(context.world.terms(), op, args);
        match function {
            Some(function) if self.heap.op(node) == op => self.call(context, function.entry, &[node]),
            _ => {
                self.registers[0] = node;
                self.spend(context, 1 + args.len() / 4, HALT, 1)?;
                Ok(self.registers[0])
            }
        }
    }

    /// Runs until the code yields, which gives `true`, or ends.
    pub fn resume(&mut self, context: &mut Context) -> Result<bool, Unknown> {
        let (code, mut position) = (context.code, Position { next: self.resume_at, base: 0 });
        loop {
            if let Stop::Call { at, arity } = self.run_plain(code, &mut position) {
                self.make_room(position.base + code.frame_size);
                self.pause_in_call(context, position.next, at, position.base..position.base + arity)?;
                continue;
            }
            let (at, base) = (position.next - 1, position.base);
            let failure = match code.instructions[at] {
                Instruction::Modulo { ref step, to, fail } => {
                    let (size, to) = (self.heap.size(), base + to as usize);
                    let matched = self.modulo(step, context.world, base, to);
                    let live = to + if matched { step.width() as usize } else { 0 };
                    self.spend(context, 1 + (self.heap.size() - size) / 8, HALT, live)?;
                    (!matched).then_some(fail)
                }
                Instruction::Make { op, ref args, to } => {
                    self.make(context, op, &self.gather(base, args), at, base + to as usize)?;
                    None
                }
                Instruction::Arithmetic { op, left, right, to, .. } => {
                    self.make(context, op, &self.gather(base, &[left, right]), at, base + to as usize)?;
                    None
                }
                Instruction::Known { ref terms, fail } => self.holds_unknown(context, base, terms).then_some(fail),
                Instruction::Instantiate { term, ref bindings, to } => {
                    self.registers[base + to as usize] = self.instantiate(context, term, base, bindings);
                    None
                }
                Instruction::Ask { ref question, ref args, to, fail } => {
                    let answer = self.ask(context, question, base, args)?;
                    answer.map(|answer| self.registers[base + to as usize] = answer).is_none().then_some(fail)
                }
                Instruction::Yield { ref results, next } => {
                    self.results.extend(results.iter().map(|&result| self.registers[base + result as usize]));
                    self.resume_at = code.address(next);
                    return Ok(true);
                }
                _ => {
                    self.resume_at = HALT;
                    return Ok(false);
                }
            };
            position.next = failure.map_or(position.next, |fail| code.address(fail));
        }
    }

    #[inline(always)]
    fn get(&self, base: usize, register: Register) -> Node {
        self.registers[base + register as usize]
    }

    #[inline]
    fn gather(&self, base: usize, registers: &[Register]) -> Nodes {
        registers.iter().map(|&register| self.get(base, register)).collect()
    }

    #[inline]
    fn make_room(&mut self, size: usize) {
        if self.registers.len() < size {
            self.registers.resize(size + size / 8, 0);
        }
    }

    #[inline(never)]
    fn make(&mut self, context: &mut Context, op: OpId, args: &[Node], at: usize, to: usize) -> Result<(), Unknown> {
        let node = self.evaluate(context.world.terms(), op, args);
        self.registers[to] = node;
        let size = self.heap.body(node).len();
        // Long numbers cost more than their length.
        let work = if self.heap.op(node) == OpId::NUMERAL { 32 + size * size.isqrt() } else { 4 + size / 4 };
        self.spend(context, work, at, to + 1)
    }

    #[inline(never)]
    fn holds_unknown(&self, context: &mut Context, base: usize, terms: &[Register]) -> bool {
        self.heap.holds_unknown(&context.world.terms().signature, &self.gather(base, terms))
    }

    #[inline(never)]
    fn instantiate(&mut self, context: &mut Context, term: TermId, base: usize, values: &[(TermId, Register)]) -> Node {
        let mut known = values.iter().map(|&(variable, register)| (variable, self.get(base, register))).collect();
        self.heap.import(context.world.terms(), term, &mut known)
    }

    #[inline(never)]
    fn ask(
        &mut self,
        context: &mut Context,
        question: &Question,
        base: usize,
        args: &[Register],
    ) -> Result<Option<Node>, Unknown> {
        context.budget.check()?;
        let args: Args = args.iter().map(|&arg| self.heap.export(context.world.terms(), self.get(base, arg))).collect();
        let answer = context.world.ask(question, &args, context.budget)?;
        self.watch.charge(watch::QUESTION_COST);
        Ok(answer.map(|answer| self.heap.import(context.world.terms(), answer, &mut Imported::default())))
    }
}
