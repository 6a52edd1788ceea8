#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| eqloom_fuzz::load_and_answer("fuzz.ron", bytes));

eqloom_fuzz::mutate_with!("bundle.txt");
