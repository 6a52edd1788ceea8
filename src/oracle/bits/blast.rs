//! From terms to circuits, and from the circuits' inputs back to the values of terms.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::circuit::{Circuit, Wire};
use super::clauses::Encoder;
use super::ring::Ring;
use super::simplify::Simplifier;
use super::word::{self, Word};
use crate::kernel::{Budget, Host, Lit, Unknown};
use crate::term::{Args, BitOp, Builtin, TermId};

pub struct Blaster {
    pub simplifier: Simplifier,
    ring: Ring,
    encoder: Encoder,
    /// The bits of each simplified term; a formula has one.
    words: FxHashMap<TermId, Word>,
    /// The values of simplified terms in the current model, as far as they have been asked for.
    values: FxHashMap<TermId, TermId>,
    /// Whether the inputs that no atom depends on get scattered values, rather than zero.
    scattered: bool,
}

impl Blaster {
    pub fn new(simplifier: Simplifier) -> Blaster {
        let (ring, encoder, words, values) = Default::default();
        Blaster { simplifier, ring, encoder, words, values, scattered: false }
    }

    /// Makes `lit` equivalent to the circuit of `atom`, once [`Blaster::send_clauses`] has run.
    pub fn bind(&mut self, atom: TermId, lit: Lit, host: &mut Host<'_>) -> Result<(), Unknown> {
        let wire = self.wire(atom, host)?;
        self.encoder.bind(wire, lit, host);
        Ok(())
    }

    pub fn send_clauses(&mut self, host: &mut Host<'_>) -> Result<(), Unknown> {
        self.encoder.define(&self.ring.circuit, host)
    }

    /// The true literals that fix the atom's value, and the inputs that could still change it.
    pub fn support(&mut self, atom: TermId, host: &mut Host<'_>) -> Result<(Vec<Lit>, Vec<Wire>), Unknown> {
        let wire = self.wire(atom, host)?;
        Ok(self.encoder.support(&self.ring.circuit, wire, host))
    }

    /// Asks search to give these inputs a value, trying first the one that they have in the model.
    pub fn branch_on(&mut self, inputs: &[Wire], host: &mut Host<'_>) {
        for &input in inputs {
            let lit = self.encoder.literal(input, host).signed(self.input_value(input, host));
            host.branch(lit);
        }
    }

    fn wire(&mut self, atom: TermId, host: &mut Host<'_>) -> Result<Wire, Unknown> {
        let simplified = self.simplifier.simplify(host.terms, atom, host.budget)?;
        for term in host.terms.subterms_except(&[simplified], |term| self.words.contains_key(&term)) {
            self.ring.circuit.check(host.budget)?;
            let word = self.build(term, host)?;
            self.words.insert(term, word);
        }
        Ok(self.words[&simplified][0])
    }

    fn build(&mut self, term: TermId, host: &mut Host<'_>) -> Result<Word, Unknown> {
        let args: Vec<&[Wire]> = host.terms.args(term).iter().map(|arg| &self.words[arg][..]).collect();
        let width = host.terms.width(term).unwrap_or(1) as usize;
        let circuit = &mut self.ring.circuit;
        let formulas = args.iter().map(|formula| formula[0]);
        let built = match (host.terms.builtin(term), &args[..]) {
            (Some(Builtin::Numeral), _) => host.terms.as_bits(term).map(|value| word::constant(&value, width)),
            (Some(Builtin::True | Builtin::And), _) => Some(vec![circuit.all(formulas)]),
            (Some(Builtin::False | Builtin::Or), _) => Some(vec![circuit.any(formulas)]),
            (Some(Builtin::Not), [formula]) => Some(word::complement(formula)),
            (Some(Builtin::Ite), [condition, then, otherwise]) => Some(self.ring.select(condition[0], then, otherwise)),
            (Some(Builtin::Eq), [a, b]) => Some(vec![self.ring.equal(a, b, host.budget)?]),
            (Some(Builtin::Bits(meaning)), [first, ..]) => {
                operation(&mut self.ring, meaning, first, args[args.len() - 1], host.budget)?
            }
            _ => None,
        };
        Ok(built.unwrap_or_else(|| self.variable(term, host)))
    }

    /// New inputs for a constant, or for an operator whose equation was left out.
    fn variable(&mut self, term: TermId, host: &mut Host<'_>) -> Word {
        let width = host.terms.width(term);
        let word: Word = (0..width.unwrap_or(1)).map(|_| self.ring.circuit.input()).collect();
        if width.is_none() && host.terms.args(term).is_empty() {
            let lit = host.literal(self.simplifier.original(term));
            self.encoder.bind(word[0], lit, host);
        }
        word
    }

    /// Moves to the model of search's current assignment.
    pub fn read_model(&mut self, scattered: bool) {
        self.values.clear();
        self.scattered = scattered;
    }

    /// The value of a term or atom in the model. It is computed on words, so it needs no circuit.
    pub fn value(&mut self, term: TermId, host: &mut Host<'_>) -> TermId {
        // Out of budget, there is no value, and the query is about to end.
        let Ok(simplified) = self.simplifier.simplify(host.terms, term, host.budget) else { return term };
        for term in host.terms.subterms_except(&[simplified], |term| self.values.contains_key(&term)) {
            let args: Args = host.terms.args(term).iter().map(|arg| self.values[arg]).collect();
            let value = match args[..] {
                [] if host.terms.is_value(term) => term,
                [] => self.variable_value(term, host),
                _ => host.terms.make(host.terms.op(term), &args),
            };
            self.values.insert(term, value);
        }
        self.values[&simplified]
    }

    fn variable_value(&mut self, variable: TermId, host: &mut Host<'_>) -> TermId {
        if !self.words.contains_key(&variable) {
            let word = self.variable(variable, host);
            self.words.insert(variable, word);
        }
        let mut value = BigInt::ZERO;
        for (position, &input) in self.words[&variable].iter().enumerate().rev() {
            value.set_bit(position as u64, self.input_value(input, host));
        }
        match host.terms.width(variable) {
            Some(_) => host.terms.bits_literal(&value, host.terms.sort(variable)),
            None => TermId::from_bool(value.bit(0)),
        }
    }

    fn input_value(&self, input: Wire, host: &Host<'_>) -> bool {
        let scattered = || FxBuildHasher.hash_one(FxBuildHasher.hash_one(input)).count_ones() % 2 == 1;
        self.encoder.find(input).and_then(|lit| host.value(lit)).unwrap_or_else(|| self.scattered && scattered())
    }
}

/// The circuit of an operator on its first and last argument. The equations define the others in terms of these.
fn operation(
    ring: &mut Ring,
    meaning: BitOp,
    a: &[Wire],
    b: &[Wire],
    budget: &Budget,
) -> Result<Option<Word>, Unknown> {
    let circuit = &mut ring.circuit;
    Ok(Some(match meaning {
        BitOp::Not => word::complement(a),
        BitOp::And => circuit.bitwise(a, b, Circuit::and),
        BitOp::Or => circuit.bitwise(a, b, Circuit::or),
        BitOp::Xor => circuit.bitwise(a, b, Circuit::xor),
        BitOp::Comp => vec![ring.equal(a, b, budget)?],
        BitOp::Add => ring.sum(a, b, false)?,
        BitOp::Sub => ring.sum(a, b, true)?,
        BitOp::Mul => ring.product(a, b, budget)?,
        BitOp::Udiv => circuit.division(a, b, budget)?.0,
        BitOp::Urem => circuit.division(a, b, budget)?.1,
        BitOp::Shl => {
            let shifted = circuit.shift_left(a, b, budget)?;
            if let Some(places) = word::as_constant(b).and_then(|places| places.to_usize()) {
                ring.note_shift(&shifted, a, places.min(a.len()));
            }
            shifted
        }
        BitOp::Lshr => circuit.shift_right(a, b, Wire::FALSE, budget)?,
        BitOp::Ashr => circuit.shift_right(a, b, word::sign(a), budget)?,
        BitOp::Ult => vec![circuit.less(a, b)],
        BitOp::Slt => vec![circuit.less(&word::biased(a), &word::biased(b))],
        BitOp::Umulo => vec![circuit.product_overflows(a, b, false, budget)?],
        BitOp::Smulo => vec![circuit.product_overflows(a, b, true, budget)?],
        _ => return Ok(wiring(meaning, a, b)),
    }))
}

fn wiring(meaning: BitOp, a: &[Wire], b: &[Wire]) -> Option<Word> {
    let rotated_right = |places: usize| [&a[places..], &a[..places]].concat();
    Some(match meaning {
        BitOp::Concat => [b, a].concat(),
        BitOp::Extract { high, low } => a[low as usize..=high as usize].to_vec(),
        BitOp::ZeroExtend { extra } => word::extended(a, extra as usize, Wire::FALSE),
        BitOp::SignExtend { extra } => word::extended(a, extra as usize, word::sign(a)),
        BitOp::Repeat { times } => a.repeat(times as usize),
        BitOp::RotateLeft { places } => rotated_right(a.len() - places as usize % a.len()),
        BitOp::RotateRight { places } => rotated_right(places as usize % a.len()),
        _ => return None,
    })
}
