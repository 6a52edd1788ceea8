#![no_main]

use std::sync::LazyLock;

use eqloom::Module;

const CLAIMS: &str = include_str!("../claims.rules");

static TRUE_CLAIMS: LazyLock<Module> = LazyLock::new(|| module(CLAIMS));
static FALSE_CLAIMS: LazyLock<Module> = LazyLock::new(|| module(&CLAIMS.replace("gap : Int = 0", "gap : Int = 1")));

fn module(text: &str) -> Module {
    let mut module = Module::from_text(text).unwrap();
    module.set_limits(eqloom_fuzz::limits());
    module
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(proof) = eqloom_fuzz::input("fuzz.proof", bytes) else { return };
    let Ok(_) = TRUE_CLAIMS.verify(&proof) else { return };
    for verification in FALSE_CLAIMS.verify(&proof).unwrap_or_default() {
        assert!(verification.fault.is_some() || !verification.trusted.is_empty(), "{verification}");
    }
});

eqloom_fuzz::mutate_with!("proof.txt");
