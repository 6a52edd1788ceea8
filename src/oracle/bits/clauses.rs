//! The clauses of a circuit. Only the gates that some atom depends on get a literal.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::circuit::{Circuit, Gate, Wire};
use crate::kernel::{Host, Lemma, Lit, Unknown};

pub struct Encoder {
    /// By gate.
    literals: Vec<Option<Lit>>,
    /// The gates that have a literal and no clauses yet.
    undefined: Vec<Wire>,
}

impl Default for Encoder {
    fn default() -> Encoder {
        Encoder { literals: vec![Some(Lit::TRUE)], undefined: Vec::new() }
    }
}

impl Encoder {
    pub fn find(&self, wire: Wire) -> Option<Lit> {
        self.literals.get(wire.node()).copied().flatten().map(|lit| lit.signed(!wire.is_negated()))
    }

    /// Makes `lit` equivalent to `wire`, once [`Encoder::define`] has run.
    pub fn bind(&mut self, wire: Wire, lit: Lit, host: &mut Host<'_>) {
        match (wire.as_constant(), self.find(wire)) {
            (Some(value), _) => host.lemma(&[lit.signed(value)]),
            (_, Some(known)) if known == lit => {}
            (_, Some(known)) => {
                host.lemma(&[!lit, known]);
                host.lemma(&[lit, !known]);
            }
            (_, None) => {
                if self.literals.len() <= wire.node() {
                    self.literals.resize(wire.node() + 1, None);
                }
                self.literals[wire.node()] = Some(lit.signed(!wire.is_negated()));
                self.undefined.push(wire.positive());
            }
        }
    }

    pub fn literal(&mut self, wire: Wire, host: &mut Host<'_>) -> Lit {
        self.find(wire).unwrap_or_else(|| {
            let lit = host.atoms.fresh();
            self.bind(wire.positive(), lit, host);
            lit.signed(!wire.is_negated())
        })
    }

    /// Sends the clauses of every gate that has a literal.
    pub fn define(&mut self, circuit: &Circuit, host: &mut Host<'_>) -> Result<(), Unknown> {
        while let Some(wire) = self.undefined.pop() {
            let output = self.literal(wire, host);
            let operands = self.operands(circuit, wire);
            let inputs: Lemma = operands.into_iter().map(|operand| self.literal(operand, host)).collect();
            match (circuit.gate(wire), &inputs[..]) {
                (Gate::And(..), _) => conjunction(output, &inputs, host),
                (Gate::Xor(..), _) => parity(output, &inputs, host),
                (Gate::Mux(..), &[condition, then, otherwise]) => choice(output, condition, then, otherwise, host),
                (Gate::Majority(..), &[a, b, c]) => {
                    [(a, b), (a, c), (b, c)].into_iter().for_each(|(a, b)| follows_agreement(output, a, b, host))
                }
                _ => {}
            }
            host.budget.tick()?;
        }
        Ok(())
    }

    /// The operands of a gate, looking through those of its own kind that nothing else needs.
    fn operands(&self, circuit: &Circuit, wire: Wire) -> SmallVec<[Wire; 4]> {
        let gate = circuit.gate(wire);
        let (mut operands, mut position) = (gate.operands(), 0);
        while let Some(&operand) = operands.get(position) {
            let is_private = !operand.is_negated() && circuit.has_one_reader(operand) && self.find(operand).is_none();
            match (gate, circuit.gate(operand)) {
                (Gate::And(..), Gate::And(a, b)) | (Gate::Xor(..), Gate::Xor(a, b))
                    if is_private && (operands.len() < 3 || matches!(gate, Gate::And(..))) =>
                {
                    operands[position] = a;
                    operands.push(b);
                }
                _ => position += 1,
            }
        }
        operands
    }

    /// The nearest wires below this one that search has given a value, as true literals, and the
    /// inputs below it that have none. With no such input, the literals fix the wire's value.
    pub fn support(&self, circuit: &Circuit, wire: Wire, host: &Host<'_>) -> (Vec<Lit>, Vec<Wire>) {
        let (mut reasons, mut open) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::from_iter([Wire::TRUE]);
        let mut stack = vec![wire];
        while let Some(wire) = stack.pop().map(Wire::positive) {
            if !seen.insert(wire) {
                continue;
            }
            match (self.find(wire).and_then(|lit| Some(lit.signed(host.value(lit)?))), circuit.gate(wire)) {
                (Some(reason), _) => reasons.push(reason),
                (None, Gate::Input(_)) => open.push(wire),
                (None, gate) => stack.extend(gate.operands()),
            }
        }
        (reasons, open)
    }
}

fn conjunction(output: Lit, inputs: &[Lit], host: &mut Host<'_>) {
    for &input in inputs {
        host.lemma(&[!output, input]);
    }
    host.lemma(&inputs.iter().map(|&input| !input).chain([output]).collect::<Lemma>());
}

/// One clause for each row of the truth table.
fn parity(output: Lit, inputs: &[Lit], host: &mut Host<'_>) {
    for row in 0u32..1 << inputs.len() {
        let differs = inputs.iter().enumerate().map(|(position, input)| input.signed(row >> position & 1 == 0));
        host.lemma(&differs.chain([output.signed(row.count_ones() % 2 == 1)]).collect::<Lemma>());
    }
}

fn choice(output: Lit, condition: Lit, then: Lit, otherwise: Lit, host: &mut Host<'_>) {
    for (chosen, branch) in [(condition, then), (!condition, otherwise)] {
        host.lemma(&[!chosen, !branch, output]);
        host.lemma(&[!chosen, branch, !output]);
    }
    // Redundant, but it propagates while the condition is open.
    follows_agreement(output, then, otherwise, host);
}

/// Where `a` and `b` agree, the output has their value.
fn follows_agreement(output: Lit, a: Lit, b: Lit, host: &mut Host<'_>) {
    host.lemma(&[!a, !b, output]);
    host.lemma(&[a, b, !output]);
}
