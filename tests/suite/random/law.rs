//! Random theories of one function on the integers.

use std::collections::BTreeSet;

use fastrand::Rng;

/// A consistent theory with one rule, which makes no new term of its function.
#[derive(Clone)]
pub struct Law {
    pub op: &'static str,
    /// Whether it truly is complete, and says so.
    pub complete: bool,
    /// These call the function `F` and its arguments `A` and `B`.
    rule: String,
    axiom: String,
}

impl Law {
    pub fn random(op: &'static str, rng: &mut Rng) -> Law {
        let [c, d] = [rng.u8(..3), rng.u8(..3)];
        let [r, s] = [(); 2].map(|()| ["<=", ">=", "<", ">", "="][rng.usize(..5)]);
        let order = ["<=", ">="][rng.usize(..2)];
        let before = ["<=", "<", "="][rng.usize(..3)];
        let (complete, rule, axiom) = match rng.u8(..6) {
            0 => (
                true,
                format!("rule law: on F(A) when A {r} {c} then F(A) {s} {d} * A + 1"),
                format!("(=> ({r} A {c}) ({s} (F A) (+ (* {d} A) 1)))"),
            ),
            1 => (
                true,
                format!("eq law: F(A) = {c} - A when A {r} {d}"),
                format!("(=> ({r} A {d}) (= (F A) (- {c} A)))"),
            ),
            2 => (
                true,
                format!("rule law: on F(A), F(B) when A <= B then F(A) + {c} * A {order} F(B) + {c} * B"),
                format!("(=> (<= A B) ({order} (+ (F A) (* {c} A)) (+ (F B) (* {c} B))))"),
            ),
            3 => (
                true,
                "rule law: on F(A), F(B) when F(A) = F(B) then A = B".into(),
                "(=> (= (F A) (F B)) (= A B))".into(),
            ),
            4 => (
                true,
                format!("rule law: on F(A) then F(A) = {c} or F(A) = A + {d}"),
                format!("(or (= (F A) {c}) (= (F A) (+ A {d})))"),
            ),
            _ => (
                false,
                format!("rule law: on F(A), F(B) when A + {c} + 1 {before} B then F(A) {order} F(B) + {d}"),
                format!("(=> ({before} (+ A {c} 1) B) ({order} (F A) (+ (F B) {d})))"),
            ),
        };
        Law { op, complete, rule, axiom }
    }

    pub fn theory(&self) -> String {
        let Law { op, .. } = self;
        let (rule, claim) = (self.rule.replace('F', op), if self.complete { "complete" } else { "" });
        format!("theory Of_{op} {{ use Int  op {op} : Int -> Int  var A, B : Int  {rule}  {claim} }}\nuse Of_{op}\n")
    }

    /// The function and its axiom, for a solver that has no rules.
    pub fn declaration(&self) -> String {
        let (op, axiom) = (self.op, self.axiom.replace('F', self.op));
        format!("(declare-fun {op} (Int) Int)\n(define-fun law_{op} ((A Int) (B Int)) Bool {axiom})\n")
    }

    /// The axiom in SMT-LIB, on each pair of these arguments.
    pub fn instances(&self, arguments: &BTreeSet<String>) -> String {
        let op = self.op;
        arguments.iter().flat_map(|a| arguments.iter().map(move |b| format!("(assert (law_{op} {a} {b}))\n"))).collect()
    }
}
