//! Built-in operators, selectors and testers on nodes.

use super::Machine;
use crate::rewrite::heap::{FALSE, Heap, Imported, Node, Nodes, TRUE, truth};
use crate::term::{Args, Builtin, OpId, Role, Signature, Terms};

impl Machine {
    /// The application of `op` to normal forms, evaluated if its meaning is built in. No equation is tried.
    pub(super) fn evaluate(&mut self, terms: &mut Terms, op: OpId, args: &[Node]) -> Node {
        let signature = &terms.signature;
        let declared = signature.op(op);
        match (declared.builtin, &declared.role, args) {
            (None, &Role::Selector { constructor, position }, &[arg]) if self.heap.op(arg) == constructor => {
                self.heap.args(arg)[position]
            }
            (None, &Role::Tester { constructor }, &[arg]) if signature.op(self.heap.op(arg)).is_constructor() => {
                truth(self.heap.op(arg) == constructor)
            }
            (None, ..) => self.heap.make(signature, op, args),
            (Some(Builtin::Not), _, &[arg]) => self.not(signature, arg),
            (Some(Builtin::And | Builtin::Or), ..) => self.connective(signature, op, args),
            (Some(Builtin::Eq), _, &[left, right]) => self.equal(signature, left, right),
            (Some(Builtin::Distinct), ..) => self.distinct(signature, args),
            (Some(Builtin::Ite), ..) => self.heap.make(signature, op, args),
            (Some(meaning), ..) => self.on_numbers(terms, op, meaning, args),
        }
    }

    fn not(&mut self, signature: &Signature, formula: Node) -> Node {
        match formula {
            TRUE | FALSE => truth(formula == FALSE),
            _ if self.heap.op(formula) == OpId::NOT => self.heap.args(formula)[0],
            _ => self.heap.make(signature, OpId::NOT, &[formula]),
        }
    }

    fn connective(&mut self, signature: &Signature, op: OpId, formulas: &[Node]) -> Node {
        let (neutral, decisive) = (truth(op == OpId::AND), truth(op == OpId::OR));
        if formulas.contains(&decisive) {
            return decisive;
        }
        let mut open = Nodes::new();
        for &formula in formulas.iter().filter(|&&formula| formula != neutral) {
            if self.heap.op(formula) == op {
                open.extend_from_slice(self.heap.args(formula));
            } else {
                open.push(formula);
            }
        }
        match open[..] {
            [] => neutral,
            [only] => only,
            _ => self.heap.make(signature, op, &open),
        }
    }

    /// Normal forms that differ are unequal, unless unknown values could make them the same.
    fn equal(&mut self, signature: &Signature, left: Node, right: Node) -> Node {
        if !self.heap.is_symbolic() {
            return truth(self.heap.same(left, right));
        }
        let Some(pairs) = self.heap.open_pairs(signature, left, right) else { return FALSE };
        let equalities: Nodes = pairs.into_iter().map(|(a, b)| self.heap.make(signature, OpId::EQ, &[a, b])).collect();
        self.connective(signature, OpId::AND, &equalities)
    }

    fn distinct(&mut self, signature: &Signature, args: &[Node]) -> Node {
        let mut open = Nodes::new();
        for (index, &left) in args.iter().enumerate() {
            for &right in &args[index + 1..] {
                match self.equal(signature, left, right) {
                    TRUE => return FALSE,
                    FALSE => {}
                    equal => open.push(self.not(signature, equal)),
                }
            }
        }
        self.connective(signature, OpId::AND, &open)
    }

    fn on_numbers(&mut self, terms: &mut Terms, op: OpId, meaning: Builtin, args: &[Node]) -> Node {
        if args.iter().any(|&arg| self.heap.op(arg) != OpId::NUMERAL) {
            return self.heap.make(&terms.signature, op, args);
        }
        let small = match (meaning, args) {
            (Builtin::Neg, &[arg]) => self.heap.as_integer(arg).map(|n| self.heap.integer(-n, self.heap.sort(arg))),
            (Builtin::Add, &[first, ref rest @ ..]) => {
                rest.iter().try_fold(first, |sum, &arg| on_small_integers(&mut self.heap, meaning, [sum, arg]))
            }
            _ => None,
        };
        small.unwrap_or_else(|| {
            // The store of terms knows what each operator means. It keeps none of these numbers.
            let mark = terms.mark();
            let args: Args = args.iter().map(|&arg| self.heap.export(terms, arg)).collect();
            let value = terms.make(op, &args);
            let numbers = args.iter().chain([&value]).filter_map(|&term| terms.as_number(term));
            numbers.for_each(|number| self.watch.note_number(number.bits()));
            let node = self.heap.import(terms, value, &mut Imported::default());
            terms.truncate(mark);
            node
        })
    }
}

/// The result, if it can be had in machine words.
#[inline]
pub fn on_small_integers(heap: &mut Heap, meaning: Builtin, [left, right]: [Node; 2]) -> Option<Node> {
    let (a, b) = (heap.as_integer(left)?, heap.as_integer(right)?);
    let value = match meaning {
        Builtin::Eq => return Some(truth(a == b)),
        Builtin::Le => return Some(truth(a <= b)),
        Builtin::Lt => return Some(truth(a < b)),
        Builtin::Add => a.checked_add(b),
        Builtin::Sub => a.checked_sub(b),
        Builtin::Scale | Builtin::Product => a.checked_mul(b),
        Builtin::Div => a.checked_div_euclid(b),
        Builtin::Mod => a.checked_rem_euclid(b),
        _ => None,
    };
    Some(heap.integer(value.filter(|&value| value != i64::MIN)?, heap.sort(left)))
}
