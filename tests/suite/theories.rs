//! The standard theories are their rules: none of those is idle.

use eqloom::{Answer, Module, Options};

const ARRAY_RULES: &str = include_str!("../../theories/array.rules");
const QUERIES: &str = include_str!("../theories/array-rules.rules");

#[test]
fn each_array_rule_is_needed_for_some_refutation() {
    let heading = |line: &'static str| line.trim().strip_prefix("rule ").or(line.trim().strip_prefix("eq "));
    let rules = ARRAY_RULES.lines().filter(|line| !line.ends_with("then unknown")).filter_map(heading);
    for rule in rules.filter_map(|rest| rest.split(':').next()) {
        let answers = [false, true].map(|without| {
            let mut module = Module::from_text(QUERIES).unwrap();
            if without {
                module.leave_out(rule).unwrap();
            }
            let report = module.answers(&Options::default()).into_iter().find(|report| report.name == rule);
            report.unwrap_or_else(|| panic!("no query is named after `{rule}`")).answer
        });
        assert!(matches!(answers, [Answer::Unsat, Answer::Unknown(_)]), "{rule}: {answers:?}");
    }
}
