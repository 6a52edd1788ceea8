//! The commands that ask about the solver and its last check.

use super::context::{At, Context, Function};
use super::interpreter::{Interpreter, Response};
use crate::kernel::{Budget, Unknown};
use crate::solve::{Outcome, Report, Stats, Values};
use crate::syntax::sexp::{Fault, Items, Sexp};
use crate::syntax::smtlib_print::{string, symbol};
use crate::term::{OpId, SortId, TermId};

/// A check, and what has been worked out from it since.
pub struct Answer {
    pub report: Report,
    /// All that it assumed: the tracked assertions too.
    pub assumptions: Vec<TermId>,
    /// What `check-sat-assuming` listed, as written and as a formula.
    pub assumed: Vec<(String, TermId)>,
    pub values: Option<Values>,
}

fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> Response {
    let mut text = String::from("(");
    for (position, item) in items.into_iter().enumerate() {
        text.extend([if position == 0 { "" } else { separator }, item.as_ref()]);
    }
    Response::Text(text + ")")
}

impl Interpreter<'_> {
    pub(super) fn inquire(&mut self, command: Sexp<'_>, verb: Sexp<'_>, items: Items<'_>) -> Result<Response, Fault> {
        let unavailable = |needed: &str| Response::Unavailable(command.fault(format!("`{verb}` needs {needed}")));
        let (sat, unsat) = ("a check that answered `sat`", "a check that answered `unsat`");
        Ok(match verb.text() {
            "echo" => Response::Text(string(&items.exactly::<1>("(echo STRING)")?[0].string()?)),
            "get-option" => {
                let [keyword] = items.exactly("(get-option KEYWORD)")?;
                self.options.get(keyword.text()).map_or(Response::Unsupported, Response::Text)
            }
            "get-info" => self.info(items.exactly::<1>("(get-info KEYWORD)")?[0]),
            "get-assertions" if self.options.produce_assertions => list(self.stack.texts(), "\n "),
            "get-assertions" => unavailable("the option `:produce-assertions`"),
            "get-model" => self.model().unwrap_or_else(|| unavailable(sat)),
            "get-value" | "eval" if self.context.reading.spent.is_some() => unavailable(sat),
            "get-value" => {
                let [terms] = items.exactly("(get-value (TERM...))")?;
                let terms = self.context.terms_to_evaluate(terms.list()?)?;
                self.context.load_arithmetic().at(command)?;
                self.valuation(command, terms).unwrap_or_else(|| unavailable(sat))
            }
            "eval" => {
                let mut terms = self.context.terms_to_evaluate(items.take(1))?;
                let (text, term) = terms.pop().ok_or_else(|| command.expected("`(eval TERM)`"))?;
                self.context.load_arithmetic().at(command)?;
                self.value(command, &text, term, &(self.client.budget)())
                    .map_or_else(Response::Unavailable, Response::Text)
            }
            "get-assignment" => self.valuation(command, self.named_formulas()).unwrap_or_else(|| unavailable(sat)),
            "get-unsat-core" if !self.options.produce_unsat_cores => unavailable("the option `:produce-unsat-cores`"),
            "get-unsat-core" => self.core(true).unwrap_or_else(|| unavailable(unsat)),
            "get-unsat-assumptions" => self.core(false).unwrap_or_else(|| unavailable(unsat)),
            "get-proof" | "simplify" | "help" | "labels" => Response::Unsupported,
            _ => return Err(verb.fault(format!("unknown command `{verb}`"))),
        })
    }

    fn info(&self, keyword: Sexp<'_>) -> Response {
        let report = self.answer.as_ref().map(|answer| &answer.report);
        let value = match (keyword.text(), report.map(|report| &report.outcome)) {
            (":name", _) => string(env!("CARGO_PKG_NAME")),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("the eqloom developers"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.stack.levels().to_string(),
            (":reason-unknown", Some(Outcome::Unknown(Unknown::Memory))) => "memout".into(),
            (":reason-unknown", Some(Outcome::Unknown(Unknown::Timeout))) => "timeout".into(),
            (":reason-unknown", Some(Outcome::Unknown(reason))) => string(&reason.to_string()),
            (":reason-unknown", _) => return Response::Unavailable(keyword.fault("the last answer was not `unknown`")),
            (":all-statistics", _) => {
                let Stats { decisions, conflicts, propagations, .. } =
                    report.map(|report| report.stats.clone()).unwrap_or_default();
                return Response::Text(format!(
                    "(:decisions {decisions} :conflicts {conflicts} :propagations {propagations})"
                ));
            }
            _ => return Response::Unsupported,
        };
        Response::Text(format!("({keyword} {value})"))
    }

    /// The assumptions that the last refutation used, after the named assertions if `with_assertions`.
    fn core(&self, with_assertions: bool) -> Option<Response> {
        let answer = self.answer.as_ref()?;
        let Outcome::Unsat(used) = &answer.report.outcome else { return None };
        let mut used: rustc_hash::FxHashSet<TermId> = used.iter().copied().collect();
        let named = self.stack.tracked().filter(|_| with_assertions).map(|(name, formula)| (symbol(name), formula));
        let assumed = answer.assumed.iter().map(|(text, formula)| (text.into(), *formula));
        Some(list(named.chain(assumed).filter(|(_, formula)| used.remove(formula)).map(|(text, _)| text), " "))
    }

    /// The values of the last check's model, and the context that they are terms of.
    fn values(&mut self) -> Option<(&mut Values, &mut Context)> {
        let answer = self.answer.as_mut()?;
        let Outcome::Sat(model) = &answer.report.outcome else { return None };
        let values = answer.values.get_or_insert_with(|| Values::new(&mut self.context.loader.module, model));
        Some((values, &mut self.context))
    }

    fn named_formulas(&self) -> Vec<(String, TermId)> {
        let named = self.context.functions.iter().filter_map(|(name, meaning)| match *meaning {
            Function::Named(term) if self.context.sort_of(term) == SortId::BOOL => {
                Some((symbol(name).into_owned(), term))
            }
            _ => None,
        });
        named.filter(|&(_, term)| !self.context.has_quantifier(term)).collect()
    }

    fn valuation(&mut self, command: Sexp<'_>, terms: Vec<(String, TermId)>) -> Option<Response> {
        self.values()?;
        let budget = (self.client.budget)();
        let pair =
            |(text, term): (String, TermId)| Ok(format!("({text} {})", self.value(command, &text, term, &budget)?));
        let pairs: Result<Vec<String>, Fault> = terms.into_iter().map(pair).collect();
        Some(pairs.map_or_else(Response::Unavailable, |pairs| list(pairs, "\n ")))
    }

    fn value(&mut self, command: Sexp<'_>, text: &str, term: TermId, budget: &Budget) -> Result<String, Fault> {
        let config = self.config.clone();
        let value = self.values().ok_or(None).and_then(|(values, context)| {
            if context.has_quantifier(term) || context.approximated_operator(|| vec![term]).is_some() {
                return Err(None);
            }
            let value = values.evaluate(&mut context.loader.module, term, &config, budget)?;
            Ok(context.printer().value(value))
        });
        value.map_err(|cause: Option<Unknown>| {
            let cause = cause.map_or(String::new(), |it| format!(": {it}"));
            command.fault(format!("the model has no value for `{text}`{cause}"))
        })
    }

    fn model(&mut self) -> Option<Response> {
        let (values, context) = self.values()?;
        let declared =
            |(_, meaning): (_, &Function)| if let Function::Declared(op) = meaning { Some(*op) } else { None };
        let ops: Vec<OpId> = context.functions.iter().filter_map(declared).collect();
        let prefix = context.printer().fresh_prefix("x");
        let mut text = String::from("(\n");
        text.extend(ops.into_iter().map(|op| definition(context, values, op, &prefix)));
        Some(Response::Text(text + ")"))
    }
}

impl Context {
    /// Each as it is written, and as a term.
    fn terms_to_evaluate<'a>(
        &mut self,
        written: impl Iterator<Item = Sexp<'a>>,
    ) -> Result<Vec<(String, TermId)>, Fault> {
        self.library.strings.has_model = true;
        let terms = written.map(|sexp| Ok((sexp.text().to_owned(), self.term(sexp)?))).collect();
        self.library.strings.has_model = false;
        terms
    }
}

/// The `define-fun` that gives an operator its table. The names of its parameters start with `prefix`.
fn definition(context: &mut Context, values: &mut Values, op: OpId, prefix: &str) -> String {
    let rank = context.terms().signature.op(op).ranks[0].clone();
    let otherwise = values.otherwise(&mut context.loader.module, op);
    let printer = context.printer();
    let parameters =
        rank.args.iter().enumerate().map(|(index, &sort)| format!("({prefix}{index} {})", printer.sort(sort)));
    let parameters = parameters.collect::<Vec<String>>().join(" ");
    let mut text = format!("  (define-fun {} ({parameters}) {} ", printer.op(op), printer.sort(rank.result));
    let mut open = 1;
    for (args, result) in values.rows(op).filter(|&(_, result)| result != otherwise) {
        let tests = args.iter().enumerate().map(|(index, &arg)| format!("(= {prefix}{index} {})", printer.value(arg)));
        let tests = tests.collect::<Vec<String>>().join(" ");
        let condition = if args.len() == 1 { tests } else { format!("(and {tests})") };
        text += &format!("(ite {condition} {} ", printer.value(result));
        open += 1;
    }
    format!("{text}{}{}\n", printer.value(otherwise), ")".repeat(open))
}
