#![no_main]

use eqloom::{Module, Script};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // That option names a file to write to.
    let may_write = String::from_utf8_lossy(bytes).replace('\0', "").contains("output-channel");
    let Some(input) = eqloom_fuzz::input("fuzz.smt2", bytes).filter(|_| !may_write) else { return };
    let (mut module, responses) = (Module::new(), &mut std::io::sink());
    module.set_limits(eqloom_fuzz::limits());
    let script = Script::new(&module, responses);
    let summary = if bytes.len().is_multiple_of(2) { script.run(&input) } else { script.serve("fuzz", &mut &*bytes) };
    summary.expect("nothing fails to be written");
});

eqloom_fuzz::mutate_with!("smtlib.txt");
