//! A small program verifier. It runs a program symbolically, with a scope of the context for each branch.
//!
//! The programs call `checksum`, which has no definition here: all that is known of it is a theory in rules.

use std::collections::BTreeMap;

use eqloom::{Answer, Context, Error, Module, Sort, Term};

const THEORY: &str = "
    theory Checksum {
      use Int
      op checksum : Int -> Int
      var m, n : Int

      rule byte: on checksum(n) then 0 <= checksum(n) and checksum(n) < 256
      rule detects-a-slip: on checksum(m), checksum(n) when m < n, n - m < 256 then checksum(m) != checksum(n)
    }
    use Int
    use Checksum";

#[derive(Clone)]
enum Expression {
    Number(i64),
    Variable(&'static str),
    Apply(&'static str, Vec<Expression>),
}

enum Statement {
    Assign(&'static str, Expression),
    Assume(Expression),
    Assert(&'static str, Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
}

use Expression::{Apply, Number, Variable};
use Statement::{Assert, Assign, Assume, If};

/// The value of each variable, in terms of the inputs.
type State = BTreeMap<&'static str, Term>;

struct Verifier {
    context: Context,
    int: Sort,
    /// The label and the verdict of each assertion, once for each path that reaches it.
    verdicts: Vec<(&'static str, Answer)>,
}

impl Verifier {
    fn evaluate(&mut self, expression: &Expression, state: &State) -> Result<Term, Error> {
        match expression {
            Number(value) => self.context.number(*value, self.int),
            Variable(name) => Ok(state[name]),
            Apply(operator, operands) => {
                let operands = operands.iter().map(|it| self.evaluate(it, state)).collect::<Result<Vec<_>, _>>()?;
                self.context.apply(operator, &operands)
            }
        }
    }

    /// Follows every feasible path through these statements.
    fn execute(&mut self, program: &[&Statement], mut state: State) -> Result<(), Error> {
        for (position, statement) in program.iter().enumerate() {
            match statement {
                Assign(name, value) => _ = state.insert(name, self.evaluate(value, &state)?),
                Assume(fact) => {
                    let fact = self.evaluate(fact, &state)?;
                    self.context.assert(fact)?;
                }
                Assert(label, claim) => {
                    let claim = self.evaluate(claim, &state)?;
                    self.verdicts.push((label, self.context.entails(claim)?));
                }
                If(condition, then, otherwise) => {
                    let rest = &program[position + 1..];
                    self.branch(condition, then, rest, &state)?;
                    return self.branch(&Apply("not", vec![condition.clone()]), otherwise, rest, &state);
                }
            }
        }
        Ok(())
    }

    fn branch(
        &mut self,
        guard: &Expression,
        body: &[Statement],
        rest: &[&Statement],
        state: &State,
    ) -> Result<(), Error> {
        self.context.push();
        let guard = self.evaluate(guard, state)?;
        self.context.assert(guard)?;
        if self.context.check() != Answer::Unsat {
            self.execute(&body.iter().chain(rest.iter().copied()).collect::<Vec<_>>(), state.clone())?;
        }
        self.context.pop()
    }
}

/// A receiver accepts a message that has the sender's checksum, over a line that adds a little noise.
fn receiver() -> Vec<Statement> {
    let binary = |operator, left, right| Apply(operator, vec![left, right]);
    let checksum = |name| Apply("checksum", vec![Variable(name)]);
    vec![
        Assume(binary("<=", Apply("abs", vec![Variable("noise")]), Number(100))),
        Assign("received", binary("+", Variable("sent"), Variable("noise"))),
        If(
            binary("=", checksum("received"), checksum("sent")),
            vec![Assert("an accepted message is intact", binary("=", Variable("received"), Variable("sent")))],
            vec![Assert("a rejected message is damaged", binary("!=", Variable("noise"), Number(0)))],
        ),
        Assert("the checksum fits in seven bits", binary("<", checksum("received"), Number(128))),
    ]
}

fn main() -> Result<(), Error> {
    let mut context = Context::new(&Module::from_text(THEORY)?);
    let int = context.sort("Int")?;
    let inputs = State::from([("sent", context.constant("sent", int)?), ("noise", context.constant("noise", int)?)]);
    let mut verifier = Verifier { context, int, verdicts: Vec::new() };
    verifier.execute(&receiver().iter().collect::<Vec<_>>(), inputs)?;
    for (label, verdict) in &verifier.verdicts {
        match verdict {
            Answer::Unknown(reason) => println!("{label}: not proved, and {reason}"),
            _ => println!("{label}: {verdict}"),
        }
    }
    let proved: Vec<bool> = verifier.verdicts.iter().map(|(_, verdict)| *verdict == Answer::Valid).collect();
    assert_eq!(proved, [true, false, true, false]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
