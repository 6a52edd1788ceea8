//! Which registers a right side still needs. Without this, a recursion over a long list or bag would keep every
//! shorter copy of it alive.

use std::ops::Range;

use super::code::{Code, Instruction, Modulo, Register};

/// The code of a right side, which only jumps forward, with the last address that reads each register.
#[derive(Debug)]
pub struct Lifetimes {
    addresses: Range<usize>,
    last_reads: Vec<usize>,
}

/// The registers that an instruction reads, if a right side can have it.
fn reads(instruction: &Instruction) -> Option<Vec<Register>> {
    Some(match *instruction {
        Instruction::Constant { .. } | Instruction::Jump { .. } => Vec::new(),
        Instruction::Move { from: read, .. }
        | Instruction::Return { result: read }
        | Instruction::JumpIf { subject: read, .. } => vec![read],
        Instruction::Arithmetic { left, right, .. } => vec![left, right],
        Instruction::Build { ref args, .. }
        | Instruction::Make { ref args, .. }
        | Instruction::Ask { ref args, .. }
        | Instruction::Call { ref args, .. }
        | Instruction::TailCall { ref args, .. } => args.to_vec(),
        Instruction::Instantiate { ref bindings, .. } => bindings.iter().map(|&(_, register)| register).collect(),
        Instruction::Modulo { step: Modulo::Remainder { bag, ref taken }, .. } => [&[bag], &taken[..]].concat(),
        Instruction::Modulo { step: Modulo::Slice { list, from, until }, .. } => vec![list, from, until],
        _ => return None,
    })
}

impl Code {
    /// Notes that the instructions from `start` on are a right side.
    pub fn note_right_side(&mut self, start: usize) {
        let (addresses, mut last_reads) = (start..self.instructions.len(), Vec::new());
        for address in addresses.clone() {
            let Some(registers) = reads(&self.instructions[address]) else { return };
            for register in registers.into_iter().map(|register| register as usize) {
                last_reads.resize(last_reads.len().max(register + 1), 0);
                last_reads[register] = address;
            }
        }
        self.lifetimes.push(Lifetimes { addresses, last_reads });
    }

    /// Those of a function's first `count` registers that it will not read when it goes on at `address`.
    pub fn dead_registers(&self, address: usize, count: usize) -> impl Iterator<Item = usize> {
        let index = self.lifetimes.partition_point(|lifetimes| lifetimes.addresses.end <= address);
        // A call that returns to the very start was made by a condition.
        let lifetimes = self.lifetimes.get(index).filter(|lifetimes| lifetimes.addresses.start < address);
        lifetimes.into_iter().flat_map(move |lifetimes| {
            (0..count).filter(move |&register| lifetimes.last_reads.get(register).is_none_or(|&last| last < address))
        })
    }
}
