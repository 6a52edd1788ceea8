//! A report as one JSON object.

use std::io::{self, Write};

use eqloom::{Answer, Report, Work};
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Serialize)]
struct Row<'a> {
    term: &'a str,
    value: &'a str,
}

#[derive(Serialize)]
struct Core<'a> {
    formulas: &'a [String],
    rules: &'a [String],
}

/// Nothing is copied, as a model or a result may take most of the memory that is allowed.
pub fn write(out: &mut impl Write, file: &str, report: &Report) -> io::Result<()> {
    out.write_all(b"{\"file\":")?;
    serde_json::to_writer(&mut *out, file)?;
    let reason = if let Answer::Unknown(reason) = &report.answer { Some(reason.to_string()) } else { None };
    let rows = report.model.as_ref().map(|rows| rows.iter().map(|(term, value)| Row { term, value }));
    field(out, "name", Some(&report.name))?;
    field(out, "answer", Some(format_args!("{}", report.answer)))?;
    field(out, "core", report.core.as_ref().map(|core| Core { formulas: &core.formulas, rules: &core.rules }))?;
    field(out, "details", listed(&report.details))?;
    field(out, "expected", report.expected.as_ref())?;
    field(out, "model", rows.map(Vec::from_iter))?;
    field(out, "passed", report.expected.as_ref().map(|_| report.passed()))?;
    field(out, "reason", reason)?;
    field(out, "stats", listed(&report.stats).map(|stats| stats.iter().map(work).collect::<Value>()))?;
    field(out, "trace", listed(&report.trace))?;
    out.write_all(b"}")
}

fn listed<T>(items: &[T]) -> Option<&[T]> {
    (!items.is_empty()).then_some(items)
}

fn field(out: &mut impl Write, key: &str, value: Option<impl Serialize>) -> io::Result<()> {
    let Some(value) = value else { return Ok(()) };
    write!(out, ",\"{key}\":")?;
    Ok(serde_json::to_writer(out, &value)?)
}

fn work(work: &Work) -> Value {
    let counts = work.counts.iter().map(|(what, count)| (what.replace(' ', "_"), json!(count)));
    let seconds = work.time.map(|time| ("seconds".into(), json!(time.as_secs_f64())));
    counts.chain(seconds).chain([("name".into(), json!(work.name))]).collect()
}
