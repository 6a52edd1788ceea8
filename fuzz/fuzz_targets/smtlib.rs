#![no_main]

use eqloom::{Module, Script};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // That option names a file to write to.
    let may_write = String::from_utf8_lossy(bytes).replace('\0', "").contains("output-channel");
    let Some(input) = eqloom_fuzz::input("fuzz.smt2", bytes).filter(|_| !may_write) else { return };
    let mut module = Module::new();
    module.set_limits(eqloom_fuzz::limits());
    Script::new(&module, &mut std::io::sink()).run(&input).expect("nothing fails to be written");
    Script::new(&module, &mut std::io::sink()).serve("fuzz", &mut &bytes[..]).expect("nothing fails to be written");
});
