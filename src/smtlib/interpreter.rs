//! Running the commands of a script, one after another.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

use super::answers::Answer;
use super::builder::attribute_values;
use super::context::{At, Context, Function};
use super::input::{Position, next_command};
use super::options::Options;
use super::quantifiers::Origin;
use super::reading::Reading;
use super::stack::Stack;
use crate::kernel::Budget;
use crate::solve::{Config, Outcome, Report};
use crate::syntax::sexp::{Fault, Items, Kind, Reader, Sexp};
use crate::syntax::smtlib_print::string;
use crate::syntax::{Source, Span};
use crate::term::{Name, TermId};
use crate::theory::{Loader, Module};

/// One `check-sat` or `check-sat-assuming`, after it has been answered.
pub struct Check<'a> {
    pub module: &'a mut Module,
    pub assertions: &'a [TermId],
    pub assumptions: &'a [TermId],
    pub report: &'a Report,
}

/// What the program that runs a script provides.
pub struct Client<'a> {
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
    /// The limits for one check, from now on.
    pub budget: &'a dyn Fn() -> Budget,
    /// Sees each check. Its error ends the script.
    pub observe: &'a mut dyn FnMut(Check<'_>) -> io::Result<()>,
}

/// What went wrong in a script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many commands were bad input.
    pub errors: usize,
    /// How many answers were the opposite of the script's `:status`.
    pub contradictions: usize,
}

pub(super) enum Response {
    Success,
    Unsupported,
    Text(String),
    /// The command is well formed, but the last check has nothing for it. That is no fault of the input.
    Unavailable(Fault),
    Checked(Box<Answer>),
    Exit,
}

/// An SMT-LIB 2.6 solver.
pub struct Interpreter<'a> {
    pub(super) client: Client<'a>,
    pub(super) config: Config,
    pub(super) context: Context,
    pub(super) stack: Stack,
    pub(super) options: Options,
    /// The last check, until the assertions change.
    pub(super) answer: Option<Answer>,
    /// Whether `:status` says that the next check is satisfiable.
    status: Option<bool>,
    /// Whether a recursive function outlives its level, while the axiom that defines it does not.
    has_global_axioms: bool,
    source: Arc<Source>,
    position: Position,
    summary: Summary,
}

impl<'a> Interpreter<'a> {
    /// Scripts can use the sorts and operators that are in the loader's scope.
    pub fn new(loader: Loader, config: Config, client: Client<'a>) -> Interpreter<'a> {
        Interpreter {
            client,
            context: Context::new(loader),
            stack: Stack::new(config.clone()),
            config,
            options: Options::default(),
            answer: None,
            status: None,
            has_global_axioms: false,
            source: Source::new("", ""),
            position: Position::START,
            summary: Summary::default(),
        }
    }

    /// Limits what its declarations and assertions may use.
    pub fn within(mut self, reading: Reading) -> Interpreter<'a> {
        self.context.reading = reading;
        self
    }

    /// Runs a whole script. Only a failure to write ends it early.
    pub fn run_source(mut self, source: &Arc<Source>) -> io::Result<Summary> {
        self.run_text(source.clone()).map(|_| self.summary)
    }

    /// Answers each command as soon as its last parenthesis has arrived.
    pub fn run_stream(mut self, name: &str, stream: &mut dyn BufRead) -> io::Result<Summary> {
        loop {
            let bytes = next_command(stream)?;
            if bytes.is_empty() {
                return Ok(self.summary);
            }
            match Source::decode(name, bytes, ';') {
                Ok(source) if self.run_text(source.clone())? => self.position.leave(&source.text),
                Ok(_) => return Ok(self.summary),
                Err(error) => {
                    self.source = error.span.map_or_else(|| Source::new(name, ""), |span| span.source);
                    self.fail(None, &Fault { at: self.source.text.len(), message: error.message })?;
                    self.position.leave(&self.source.text);
                }
            }
        }
    }

    /// Runs the commands of a text, and says whether the script goes on.
    fn run_text(&mut self, source: Arc<Source>) -> io::Result<bool> {
        self.source = source.clone();
        let mut reader = Reader::new(&source.text);
        loop {
            if self.context.reading.spent.is_none() {
                self.context.reading.level = self.stack.levels();
            }
            match reader.read_while(|verb| self.context.reading.admits(verb)) {
                Ok(None) => return Ok(true),
                Ok(Some(command)) => match self.execute_or_undo(command) {
                    Ok(Response::Exit) => return self.respond(Response::Success).map(|()| false),
                    Ok(response) => self.respond(response)?,
                    Err(fault) => self.fail(Some(command), &fault)?,
                },
                Err(fault) => self.fail(None, &fault)?,
            }
        }
    }

    fn send(&mut self, text: &str) -> io::Result<()> {
        self.options.regular.send(text, self.client.stdout, self.client.stderr)
    }

    fn respond(&mut self, response: Response) -> io::Result<()> {
        match response {
            Response::Success | Response::Exit if self.options.print_success => self.send("success"),
            Response::Success | Response::Exit => Ok(()),
            Response::Unsupported => self.send("unsupported"),
            Response::Text(text) => self.send(&text),
            Response::Unavailable(fault) => self.send_error(&fault).map(drop),
            Response::Checked(answer) => self.conclude(*answer),
        }
    }

    fn place(&mut self, offset: usize) -> String {
        self.position.advance(&self.source.text, offset);
        format!("{}:{}", self.source.name, self.position)
    }

    /// Reports a fault, and gives its place.
    fn send_error(&mut self, fault: &Fault) -> io::Result<String> {
        let place = self.place(fault.at);
        self.send(&format!("(error {})", string(&format!("{place}: {}", fault.message)))).map(|()| place)
    }

    /// Reports a failed command, and notes which later answers it puts in doubt.
    fn fail(&mut self, command: Option<Sexp<'_>>, fault: &Fault) -> io::Result<()> {
        self.summary.errors += 1;
        let reason = format!("the command at {} failed", self.send_error(fault)?);
        let mut words = command.into_iter().flat_map(Sexp::items);
        let (verb, subject) = (words.next().map_or("", Sexp::text), words.next().and_then(|word| word.symbol().ok()));
        match verb.split('-').next() {
            Some("get" | "set" | "check" | "echo" | "eval" | "push" | "pop") => {}
            Some("declare" | "define") if subject.is_some_and(|name| self.context.has_meaning(name)) => {
                self.stack.note_confusion(reason)
            }
            _ if command.is_some_and(|command| command.kind() != Kind::List) => {}
            _ => self.stack.note_gap(reason),
        }
        Ok(())
    }

    fn execute_or_undo(&mut self, command: Sexp<'_>) -> Result<Response, Fault> {
        self.context.note_loaded_terms();
        let marks = (self.context.sorts.mark(), self.context.functions.mark());
        let verb = command.items().next().map_or("", Sexp::text);
        let result = if self.context.reading.admits(verb) {
            self.execute_within_limits(verb, command)
        } else {
            Ok(Response::Success)
        };
        let context = &mut self.context;
        context.open_variables.clear();
        context.expanded = 0;
        if matches!(result, Err(_) | Ok(Response::Unavailable(_))) {
            context.named.clear();
            context.sorts.restore(marks.0);
            context.functions.restore(marks.1);
        }
        for (name, term) in context.named.drain(..) {
            context.functions.bind(&name, Function::Named(term));
        }
        if context.reading.is_cut() {
            self.answer = None;
            return Ok(Response::Success);
        }
        result
    }

    fn execute_within_limits(&mut self, verb: &str, command: Sexp<'_>) -> Result<Response, Fault> {
        let asks_model = matches!(verb, "get-model" | "get-value" | "get-assignment");
        let budget = if asks_model { (self.client.budget)() } else { self.context.reading.for_command() };
        let theories = |loader: &Loader| (loader.revision(), loader.module.terms.signature.sort_ids().len());
        let before = theories(&self.context.loader);
        budget.enforce(|| self.execute(command)).unwrap_or_else(|reason| {
            self.answer = None;
            // A sort or theory that is half made outlives every level.
            let is_for_good = theories(&self.context.loader) != before;
            if !asks_model || is_for_good {
                self.context.reading.stop(reason.clone(), is_for_good);
            }
            Ok(Response::Unavailable(command.fault(reason.to_string())))
        })
    }

    fn execute(&mut self, command: Sexp<'_>) -> Result<Response, Fault> {
        let mut items = command.items();
        let verb = items.next().ok_or_else(|| command.expected("a command"))?;
        if let Some(axioms) = self.context.declare(verb.text(), items.clone())? {
            self.has_global_axioms |= self.options.global_declarations && !axioms.is_empty();
            axioms.into_iter().for_each(|axiom| self.assert_formula(axiom, None, command));
            return Ok(Response::Success);
        }
        match verb.text() {
            "assert" => self.assert(items.exactly::<1>("(assert TERM)")?[0])?,
            "push" | "pop" => self.move_stack(command, verb.text() == "push", items)?,
            "check-sat" => return self.check(command, items),
            "check-sat-assuming" => {
                let [assumptions] = items.exactly("(check-sat-assuming (TERM...))")?;
                return self.check(command, assumptions.list()?);
            }
            "set-logic" => {
                let logic = items.exactly::<1>("(set-logic NAME)")?[0].symbol()?;
                self.context.numerals_are_real = ["LRA", "NRA", "RDL"].iter().any(|reals| logic.contains(reals));
            }
            "set-info" => self.set_info(items)?,
            "set-option" => {
                let keyword = items.require("an option")?.text();
                let supported = items.next().map_or(Ok(false), |value| self.options.set(keyword, value))?;
                return Ok(if supported { Response::Success } else { Response::Unsupported });
            }
            "reset" => return Ok(self.reset()),
            "reset-assertions" => self.reset_assertions(self.options.global_declarations),
            "exit" => return Ok(Response::Exit),
            _ => return self.inquire(command, verb, items),
        }
        Ok(Response::Success)
    }

    fn set_info(&mut self, mut items: Items<'_>) -> Result<(), Fault> {
        if items.require("an attribute")?.text() == ":status" {
            self.status = match items.require("a value")?.text().trim_matches(['"', '|']) {
                "sat" => Some(true),
                "unsat" => Some(false),
                _ => None,
            };
        }
        Ok(())
    }

    fn assert(&mut self, term: Sexp<'_>) -> Result<(), Fault> {
        let formula = self.context.formula(term)?;
        let name = term.after_word("!").and_then(|rest| attribute_values(rest, ":named").next());
        self.assert_formula(formula, name.map(Sexp::symbol).transpose()?.map(Name::from), term);
        if self.options.produce_assertions {
            self.stack.note_text(term.text());
        }
        Ok(())
    }

    fn assert_formula(&mut self, formula: TermId, name: Option<Name>, written: Sexp<'_>) {
        self.answer = None;
        let tracked = name.clone().filter(|_| self.options.produce_unsat_cores);
        let formula = self.without_quantifiers(formula, name, tracked.is_some(), written);
        self.stack.assert(formula, tracked);
    }

    fn without_quantifiers(
        &mut self,
        formula: TermId,
        name: Option<Name>,
        retractable: bool,
        written: Sexp<'_>,
    ) -> TermId {
        if !self.context.has_quantifier(formula) {
            return formula;
        }
        let range = written.range();
        self.position.advance(&self.source.text, range.start);
        let name = name.unwrap_or_else(|| format!("assertion@{}", self.position).into());
        let origin = Origin { name, span: Span::new(&self.source, range.start, range.end), retractable };
        self.stack.ground(&mut self.context, formula, &origin)
    }

    fn move_stack(&mut self, command: Sexp<'_>, push: bool, mut items: Items<'_>) -> Result<(), Fault> {
        let count = items.next().map_or(Ok(1), Sexp::count)? as usize;
        let [] = items.exactly(if push { "(push NUMERAL)" } else { "(pop NUMERAL)" })?;
        self.answer = None;
        if push {
            return self.stack.push(&self.context, count).at(command);
        }
        self.stack.pop(&mut self.context, count, self.options.global_declarations).at(command)?;
        if !self.options.global_declarations {
            self.context.reading.after_pop(self.stack.levels() + 1);
        }
        Ok(())
    }

    fn reset_assertions(&mut self, keep_names: bool) {
        self.stack.clear(&mut self.context, keep_names);
        self.stack = Stack::new(self.config.clone());
        if !keep_names {
            self.context.reading.after_pop(0);
        }
        (self.answer, self.status) = (None, None);
    }

    fn reset(&mut self) -> Response {
        self.reset_assertions(false);
        (self.context.numerals_are_real, self.has_global_axioms) = (false, false);
        // A client that asked for `success` waits for this one too.
        let acknowledge = std::mem::take(&mut self.options).print_success;
        if acknowledge { Response::Text("success".into()) } else { Response::Success }
    }

    fn check(&mut self, command: Sexp<'_>, written: Items<'_>) -> Result<Response, Fault> {
        self.answer = None;
        let written = written.filter(|_| self.context.reading.spent.is_none()).collect::<Vec<_>>().into_iter();
        let formulas = written.clone().map(|sexp| self.context.formula(sexp)).collect::<Result<Vec<_>, Fault>>()?;
        // The rules of a quantified assumption last for this check only.
        let levels = usize::from(formulas.iter().any(|&formula| self.context.has_quantifier(formula)));
        self.stack.push(&self.context, levels).at(command)?;
        let ground = |(sexp, formula): (Sexp<'_>, TermId)| {
            (sexp.text().to_owned(), self.without_quantifiers(formula, None, true, sexp))
        };
        let assumed: Vec<(String, TermId)> = written.zip(formulas).map(ground).collect();
        let tracked = self.stack.tracked().map(|(_, formula)| formula);
        let assumptions: Vec<TermId> = tracked.chain(assumed.iter().map(|&(_, formula)| formula)).collect();
        if self.has_global_axioms {
            self.stack.note_gap("a recursive function is defined".into());
        }
        let budget = self.context.reading.for_check((self.client.budget)());
        let report = self.stack.check(&mut self.context, &assumptions, &budget);
        self.stack.pop(&mut self.context, levels, true).at(command)?;
        Ok(Response::Checked(Box::new(Answer { report: report.at(command)?, assumptions, assumed, values: None })))
    }

    fn conclude(&mut self, answer: Answer) -> io::Result<()> {
        let Answer { report, assumptions, .. } = &answer;
        let (word, satisfiable) = match &report.outcome {
            Outcome::Sat(_) => ("sat", Some(true)),
            Outcome::Unsat(_) => ("unsat", Some(false)),
            Outcome::Unknown(_) => ("unknown", None),
        };
        self.send(word)?;
        let remark = match (&report.outcome, self.status.take().zip(satisfiable)) {
            (Outcome::Unknown(reason), _) => Some(format!("; unknown: {reason}").replace('\n', "\n; ")),
            (_, Some((claimed, found))) if claimed != found => {
                self.summary.contradictions += 1;
                Some(format!("; the answer is {word}, but `:status` says otherwise"))
            }
            _ => None,
        };
        if let Some(remark) = remark {
            self.options.diagnostic.send(&remark, self.client.stdout, self.client.stderr)?;
        }
        let (module, assertions) = (&mut self.context.loader.module, self.stack.session.assertions());
        (self.client.observe)(Check { module, assertions, assumptions, report })?;
        self.answer = Some(answer);
        self.context.reading.after_check();
        Ok(())
    }
}
