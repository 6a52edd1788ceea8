//! A report as one JSON object.

use eqloom::{Answer, Report, Work};
use serde::Serialize;
use serde_json::{Map, Value, json};

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    name: &'a str,
    answer: String,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

pub fn line(file: &str, report: &Report) -> serde_json::Result<String> {
    let reason = if let Answer::Unknown(reason) = &report.answer { Some(reason.to_string()) } else { None };
    let model = |rows: &Vec<_>| rows.iter().map(|(term, value)| json!({ "term": term, "value": value })).collect();
    let fields = [
        ("reason", reason.map(Value::from)),
        ("expected", report.expected.as_deref().map(Value::from)),
        ("passed", report.expected.as_ref().map(|_| report.passed().into())),
        ("details", (!report.details.is_empty()).then(|| json!(report.details))),
        ("model", report.model.as_ref().map(model)),
        ("core", report.core.as_ref().map(|core| json!({ "formulas": core.formulas, "rules": core.rules }))),
        ("trace", (!report.trace.is_empty()).then(|| json!(report.trace))),
        ("stats", (!report.stats.is_empty()).then(|| report.stats.iter().map(work).collect())),
    ];
    let rest = fields.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect();
    serde_json::to_string(&Line { file, name: &report.name, answer: report.answer.to_string(), rest })
}

fn work(work: &Work) -> Value {
    let counts = work.counts.iter().map(|(what, count)| (what.replace(' ', "_"), json!(count)));
    let seconds = work.time.map(|time| ("seconds".into(), json!(time.as_secs_f64())));
    counts.chain(seconds).chain([("name".into(), json!(work.name))]).collect()
}
