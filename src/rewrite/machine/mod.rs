//! The interpreter of compiled rules. Its stack is on the heap, so terms may be of any depth.

mod evaluate;
mod modulo;
mod watch;

use super::code::{Code, HALT, Instruction, Label, Question, Register};
use super::heap::{Heap, Imported, Node, Nodes};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, OpId, TermId, Terms};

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
    watch: watch::Watch,
}

impl Machine {
    pub fn new(heap: Heap) -> Machine {
        Machine {
            heap,
            constants: Vec::new(),
            kept: Vec::new(),
            results: Vec::new(),
            registers: vec![0],
            frames: Vec::new(),
            resume_at: HALT,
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
        let code = context.code;
        let (mut next, mut base) = (self.resume_at, 0);
        loop {
            let instruction = &code.instructions[next];
            next += 1;
            match *instruction {
                Instruction::Switch { subject, first, count, table, to, fail } => {
                    let node = self.get(base, subject);
                    let case = (self.heap.op(node).index() as u32).wrapping_sub(first);
                    next = if case < count { code.address(table + case) } else { HALT };
                    if next == HALT {
                        next = code.address(fail);
                    } else {
                        self.unpack(node, base + to as usize);
                    }
                }
                Instruction::Unpack { subject, op, arity, to, fail } => {
                    let node = self.get(base, subject);
                    if self.heap.op(node) == op && self.heap.body(node).len() == arity as usize {
                        self.unpack(node, base + to as usize);
                    } else {
                        next = code.address(fail);
                    }
                }
                Instruction::Same { left, right, fail } => {
                    if !self.heap.same(self.get(base, left), self.get(base, right)) {
                        next = code.address(fail);
                    }
                }
                Instruction::Sorted { subject, ref sorts, fail } => {
                    if sorts.get(self.heap.sort(self.get(base, subject)).index()) != Some(&true) {
                        next = code.address(fail);
                    }
                }
                Instruction::Modulo { ref step, to, fail } => {
                    let size = self.heap.size();
                    let to = base + to as usize;
                    if self.modulo(step, context.world, base, to) {
                        self.spend(context, 1 + (self.heap.size() - size) / 8, HALT, to + step.width() as usize)?;
                    } else {
                        next = code.address(fail);
                    }
                }
                Instruction::Start { to } => self.set(base, to, modulo::START),
                Instruction::Constant { index, to } => self.set(base, to, self.constants[index as usize]),
                Instruction::Move { from, to } => self.set(base, to, self.get(base, from)),
                Instruction::Build { op, sort, ref args, to } => {
                    let node = match **args {
                        [a] => self.heap.build(op, sort, &[self.get(base, a)]),
                        [a, b] => self.heap.build(op, sort, &[self.get(base, a), self.get(base, b)]),
                        _ => self.heap.build(op, sort, &self.gather(base, args)),
                    };
                    self.set(base, to, node);
                }
                Instruction::Make { op, ref args, to } => {
                    self.make(context, op, &self.gather(base, args), next - 1, base + to as usize)?
                }
                Instruction::Arithmetic { op, meaning, left, right, to } => {
                    let args = [self.get(base, left), self.get(base, right)];
                    match self.on_small_integers(meaning, args) {
                        Some(node) => self.set(base, to, node),
                        None => self.make(context, op, &args, next - 1, base + to as usize)?,
                    }
                }
                Instruction::Call { function, ref args, to } => {
                    let callee = base + to as usize;
                    self.make_room(callee + code.frame_size);
                    self.pass(base, args, callee);
                    self.frames.push(Frame { address: next as u32, base: base as u32 });
                    base = callee;
                    self.count_call(context, function, next - 1, base..base + args.len())?;
                    next = code.address(function);
                }
                Instruction::TailCall { function, ref args } => {
                    self.pass(base, args, base);
                    self.count_call(context, function, next - 1, base..base + args.len())?;
                    next = code.address(function);
                }
                Instruction::Return { result } => {
                    self.set(base, 0, self.get(base, result));
                    let Some(frame) = self.frames.pop() else { return Ok(false) };
                    self.watch.note_depth(self.frames.len());
                    (next, base) = (frame.address as usize, frame.base as usize);
                }
                Instruction::Jump { target } => next = code.address(target),
                Instruction::JumpIf { subject, op, target } => {
                    if self.heap.op(self.get(base, subject)) == op {
                        next = code.address(target);
                    }
                }
                Instruction::Known { ref terms, fail } => {
                    if self.heap.is_symbolic() && self.holds_unknown(context, base, terms) {
                        next = code.address(fail);
                    }
                }
                Instruction::Instantiate { term, ref bindings, to } => {
                    let node = self.instantiate(context, term, base, bindings);
                    self.set(base, to, node);
                }
                Instruction::Ask { ref question, ref args, to, fail } => {
                    match self.ask(context, question, base, args)? {
                        Some(answer) => self.set(base, to, answer),
                        None => next = code.address(fail),
                    }
                }
                Instruction::Yield { ref results, next } => {
                    self.results.extend(results.iter().map(|&result| self.registers[base + result as usize]));
                    self.resume_at = code.address(next);
                    return Ok(true);
                }
                Instruction::Halt => {
                    self.resume_at = HALT;
                    return Ok(false);
                }
            }
        }
    }

    #[inline(always)]
    fn get(&self, base: usize, register: Register) -> Node {
        self.registers[base + register as usize]
    }

    #[inline(always)]
    fn set(&mut self, base: usize, register: Register, node: Node) {
        self.registers[base + register as usize] = node;
    }

    #[inline]
    fn gather(&self, base: usize, registers: &[Register]) -> Nodes {
        registers.iter().map(|&register| self.get(base, register)).collect()
    }

    #[inline(always)]
    fn unpack(&mut self, node: Node, to: usize) {
        match *self.heap.body(node) {
            [] => {}
            [a] => self.registers[to] = a,
            [a, b] => (self.registers[to], self.registers[to + 1]) = (a, b),
            ref args => self.registers[to..to + args.len()].copy_from_slice(args),
        }
    }

    /// Copies the arguments of a call. All are read before any is written.
    #[inline(always)]
    fn pass(&mut self, base: usize, args: &[Register], to: usize) {
        match *args {
            [] => {}
            [a] => self.registers[to] = self.get(base, a),
            [a, b] => (self.registers[to], self.registers[to + 1]) = (self.get(base, a), self.get(base, b)),
            [a, b, c] => {
                let nodes = [self.get(base, a), self.get(base, b), self.get(base, c)];
                self.registers[to..to + 3].copy_from_slice(&nodes);
            }
            _ => {
                let nodes = self.gather(base, args);
                self.registers[to..to + args.len()].copy_from_slice(&nodes);
            }
        }
    }

    #[inline(always)]
    fn make_room(&mut self, size: usize) {
        if self.registers.len() < size {
            self.grow(size);
        }
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.registers.resize(size + size / 8, 0);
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
