//! What the fuzz targets share. Bad input must be refused, and good input answered, without a panic or a hang.

use std::time::Duration;

use eqloom::{Input, Limits, Module, Options};

/// Decodes the bytes as a file of this name would be.
pub fn input(name: &str, bytes: &[u8]) -> Option<Input> {
    Input::from_reader(name, bytes).ok()
}

pub fn limits() -> Limits {
    Limits::default().with_time(Duration::from_millis(20))
}

/// Loads a rule file or bundle, and prints its answers or its fault.
pub fn load_and_answer(name: &str, bytes: &[u8]) {
    let Some(input) = input(name, bytes) else { return };
    let mut module = Module::new();
    if let Err(fault) = module.load(&input) {
        assert!(!fault.to_string().is_empty());
    }
    module.set_limits(limits());
    let mut options = Options::default();
    (options.model, options.trace, options.dot) = (true, true, true);
    for report in module.answers(&options) {
        assert!(report.to_string().starts_with(&report.name));
    }
}
