#![no_main]

use eqloom::{Options, Rec};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(input) = eqloom_fuzz::input("fuzz.rec", bytes) else { return };
    match Rec::new(&input) {
        Ok(problem) => problem.answers(eqloom_fuzz::limits(), &Options::default()).for_each(drop),
        Err(fault) => assert!(!fault.to_string().is_empty()),
    }
});

eqloom_fuzz::mutate_with!("rec.txt");
