//! The inner loop: the instructions that need nothing but the heap and the registers.

use super::evaluate::on_small_integers;
use super::{Frame, Machine, modulo};
use crate::rewrite::code::{Code, HALT, Instruction, Register};
use crate::rewrite::heap::{Heap, Node, Nodes};

/// The next instruction, and where the running function's registers start.
#[derive(Clone, Copy)]
pub struct Position {
    pub next: usize,
    pub base: usize,
}

/// Why the inner loop stopped.
pub enum Stop {
    /// The instruction before the position is still to be done.
    Instruction,
    /// The instruction `at` has made a call, after which a pause or more registers are due.
    Call { at: usize, arity: usize },
}

#[inline(always)]
fn unpack(heap: &Heap, node: Node, registers: &mut [Node]) {
    // Words past the last argument land in free registers, which saves a branch on their count.
    match heap.short_body(node) {
        Some(pair) => registers[..2].copy_from_slice(&pair),
        None => registers[..heap.body(node).len()].copy_from_slice(heap.body(node)),
    }
}

/// Copies the arguments of a call. All are read before any is written.
#[inline(always)]
fn pass(frame: &mut [Node], args: &[Register], to: usize) {
    let get = |register: Register| frame[register as usize];
    match *args {
        [a, b] => (frame[to], frame[to + 1]) = (get(a), get(b)),
        [a] => frame[to] = get(a),
        _ if to == 0 => {
            let nodes: Nodes = args.iter().map(|&arg| get(arg)).collect();
            frame[..nodes.len()].copy_from_slice(&nodes);
        }
        _ => args.iter().enumerate().for_each(|(index, &arg)| frame[to + index] = frame[arg as usize]),
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn run_plain(&mut self, code: &Code, position: &mut Position) -> Stop {
        let Machine { heap, constants, registers, frames, watch, .. } = self;
        let (instructions, targets, registers) = (&code.instructions[..], &code.targets[..], &mut registers[..]);
        let (Position { mut next, mut base }, last_base) = (*position, registers.len().saturating_sub(code.frame_size));
        let mut frame = &mut registers[base..];
        let address = |label: u32| targets[label as usize] as usize;
        let stop = loop {
            let (at, instruction) = (next, &instructions[next]);
            next += 1;
            match *instruction {
                Instruction::Select { subject, cases: [first, second], to, fail } => {
                    let node = frame[subject as usize];
                    if heap.op(node) == first.0 {
                        next = address(first.1);
                    } else if heap.op(node) == second.0 {
                        // As a branch, the choice is predicted, and the next instruction need not wait for the node.
                        next = address(std::hint::black_box(second.1));
                    } else {
                        next = address(fail);
                        continue;
                    }
                    unpack(heap, node, &mut frame[to as usize..]);
                }
                Instruction::Switch { subject, first, count, table, to, fail } => {
                    let node = frame[subject as usize];
                    let case = (heap.op(node).index() as u32).wrapping_sub(first);
                    next = if case < count { address(table + case) } else { HALT };
                    if next == HALT { next = address(fail) } else { unpack(heap, node, &mut frame[to as usize..]) }
                }
                Instruction::Unpack { subject, op, arity, to, fail } => {
                    let node = frame[subject as usize];
                    if heap.op(node) == op && heap.body(node).len() == arity as usize {
                        unpack(heap, node, &mut frame[to as usize..]);
                    } else {
                        next = address(fail);
                    }
                }
                Instruction::Same { left, right, fail } => {
                    if !heap.same(frame[left as usize], frame[right as usize]) {
                        next = address(fail);
                    }
                }
                Instruction::Sorted { subject, ref sorts, fail } => {
                    if sorts.get(heap.sort(frame[subject as usize]).index()) != Some(&true) {
                        next = address(fail);
                    }
                }
                Instruction::Known { .. } if !heap.is_symbolic() => {}
                Instruction::Start { to } => frame[to as usize] = modulo::START,
                Instruction::Constant { index, to } => frame[to as usize] = constants[index as usize],
                Instruction::Move { from, to } => frame[to as usize] = frame[from as usize],
                Instruction::Build { op, sort, ref args, to } => {
                    frame[to as usize] = match **args {
                        [a] => heap.build(op, sort, &[frame[a as usize]]),
                        [a, b] => heap.build(op, sort, &[frame[a as usize], frame[b as usize]]),
                        _ => heap.build_from(op, sort, args.iter().map(|&arg| frame[arg as usize])),
                    }
                }
                Instruction::Arithmetic { meaning, left, right, to, .. } => {
                    let result = on_small_integers(heap, meaning, [frame[left as usize], frame[right as usize]]);
                    let Some(node) = result else { break Stop::Instruction };
                    frame[to as usize] = node;
                }
                Instruction::Call { function, ref args, to } => {
                    pass(frame, args, to as usize);
                    frames.push(Frame { address: next as u32, base: base as u32 });
                    (next, base) = (address(function), base + to as usize);
                    frame = &mut registers[base..];
                    if watch.charge(1) || base > last_base {
                        break Stop::Call { at, arity: args.len() };
                    }
                }
                Instruction::TailCall { function, ref args } => {
                    pass(frame, args, 0);
                    next = address(function);
                    if watch.charge(1) {
                        break Stop::Call { at, arity: args.len() };
                    }
                }
                Instruction::Return { result } => {
                    frame[0] = frame[result as usize];
                    let caller = frames.pop().unwrap_or(Frame { address: HALT as u32, base: 0 });
                    watch.note_depth(frames.len());
                    (next, base) = (caller.address as usize, caller.base as usize);
                    frame = &mut registers[base..];
                }
                Instruction::Jump { target } => next = address(target),
                Instruction::JumpIf { subject, op, target } => {
                    if heap.op(frame[subject as usize]) == op {
                        next = address(target);
                    }
                }
                _ => break Stop::Instruction,
            }
        };
        *position = Position { next, base };
        stop
    }
}
