#![no_main]

use std::sync::LazyLock;

use eqloom::Module;

/// Seed the corpus with the proofs of this file. Its query `strictly` is invalid.
static MODULE: LazyLock<Module> =
    LazyLock::new(|| Module::from_text(include_str!("../../examples/prices.rules")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(proof) = eqloom_fuzz::input("fuzz.proof", bytes) else { return };
    for verification in MODULE.verify(&proof).unwrap_or_default() {
        assert!(verification.name != "strictly" || verification.fault.is_some() || !verification.trusted.is_empty());
    }
});
