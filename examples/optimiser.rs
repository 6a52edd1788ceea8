//! An expression optimiser on its own language of egg, whose division rule is guarded by proof.
//!
//!     cargo run --example optimiser

use egg::{AstSize, Extractor, Id, Runner, Symbol, define_language, rewrite};
use eqloom::{Bridge, Module};

define_language! {
    enum Math {
        Number(i32),
        "+" = Add([Id; 2]),
        "-" = Subtract([Id; 2]),
        "*" = Multiply([Id; 2]),
        "/" = Divide([Id; 2]),
        "exp" = Exp(Id),
        "log" = Log(Id),
        Variable(Symbol),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bridge = Bridge::new(&Module::from_text(include_str!("optimiser.rules"))?, "Real")?;
    bridge.assume("margin >= 0 and width > 2 * margin")?;

    let mut rules = bridge.rewrites::<Math, ()>()?;
    let nonzero = bridge.condition("?a != 0")?;
    rules.push(rewrite!("cancel"; "(/ ?a ?a)" => "1" if nonzero));

    for (input, expected) in [
        ("(* k (/ (- width margin) (- width margin)))", "k"),
        ("(/ (+ (exp t) 1) (+ (exp t) 1))", "1"),
        ("(exp (log (+ width 0)))", "width"),
        // The margin may be zero, so these stay.
        ("(/ margin margin)", "(/ margin margin)"),
        ("(exp (log margin))", "(exp (log margin))"),
    ] {
        let runner = Runner::default().with_expr(&input.parse()?).run(&rules);
        let (_, best) = Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]);
        println!("{input}  =>  {best}");
        assert_eq!(best.to_string(), expected);
    }
    Ok(())
}
