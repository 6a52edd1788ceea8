//! What the fuzz targets share. Bad input must be refused, and good input answered, without a panic or a hang.

mod mutate;

use std::sync::Once;
use std::time::Duration;

use eqloom::{Input, Limits, Module, Options};
pub use mutate::mutate;

/// Decodes the bytes as a file of this name would be.
pub fn input(name: &str, bytes: &[u8]) -> Option<Input> {
    hide_solvers();
    Input::from_reader(name, bytes).ok()
}

/// An external solver is slow, and one that ends early would end the fuzzer too, which does not ignore `SIGPIPE`.
fn hide_solvers() {
    static HIDDEN: Once = Once::new();
    // SAFETY: this runs before the first input, and no other thread reads the environment.
    HIDDEN.call_once(|| unsafe { std::env::set_var("PATH", "/nonexistent") });
}

pub fn limits() -> Limits {
    Limits::default().with_time(Duration::from_millis(10))
}

/// Loads a rule file or bundle, and prints its answers or its fault. Each proof must verify.
pub fn load_and_answer(name: &str, bytes: &[u8]) {
    let Some(input) = input(name, bytes) else { return };
    let mut module = Module::new();
    if let Err(fault) = module.load(&input) {
        assert!(!fault.to_string().is_empty());
    }
    module.set_limits(limits());
    // The length picks among the slower things to do, so that each gets its turn.
    let turn = bytes.len() % 16;
    if turn == 0 {
        module.lint().iter().for_each(|finding| assert!(!finding.to_string().is_empty()));
    }
    let mut options = Options::default();
    (options.model, options.core, options.proof) = (true, turn == 1, turn == 2);
    (options.trace, options.dot) = (turn == 3, turn == 3);
    let asked = options.proof.then(|| module.clone());
    for report in module.answers(&options) {
        assert!(report.to_string().starts_with(&report.name));
        if let (Some(asked), Some(proof)) = (&asked, &report.proof) {
            verify(asked.clone(), proof);
        }
    }
}

fn verify(mut module: Module, proof: &str) {
    module.set_limits(Limits::default());
    for verification in module.verify(&Input::from_text("fuzz.proof", proof)).expect("a well-formed proof") {
        assert!(verification.fault.is_none(), "{verification}");
    }
}
