//! From an S-expression to a term, on an explicit stack.

use super::context::{At, Context, Function};
use super::operators::Identifier;
use super::quantifiers::Quantifier;
use crate::kernel::Budget;
use crate::syntax::MAX_DIGITS;
use crate::syntax::sexp::{Fault, Items, Kind, Sexp};
use crate::term::{Args, Number, SortId, TermId};

/// A step that is still to be taken. A `usize` called `base` is where its operands start among the values.
enum Task<'a> {
    Visit(Sexp<'a>),
    Apply {
        head: Sexp<'a>,
        base: usize,
    },
    /// Binds the names of a `let`, all at once.
    Bind {
        bindings: Sexp<'a>,
        base: usize,
    },
    /// Goes back to this mark of the scope.
    Unbind(usize),
    Annotate(Items<'a>),
    Quantify {
        sexp: Sexp<'a>,
        quantifier: Quantifier,
        base: usize,
    },
    /// The subject of a `match` is the last value.
    Match {
        sexp: Sexp<'a>,
        cases: Sexp<'a>,
    },
    /// Binds the variables of a pattern, and gives the condition for it.
    Case {
        pattern: Sexp<'a>,
        subject: TermId,
    },
    /// The operands are the condition and the result of each case.
    Choose {
        sexp: Sexp<'a>,
        subject: TermId,
        base: usize,
    },
}

struct Builder<'a, 'c> {
    context: &'c mut Context,
    tasks: Vec<Task<'a>>,
    values: Vec<TermId>,
}

impl Context {
    pub fn term(&mut self, sexp: Sexp<'_>) -> Result<TermId, Fault> {
        let mark = self.functions.mark();
        let term = Builder { context: self, tasks: vec![Task::Visit(sexp)], values: Vec::new() }.run();
        self.functions.restore(mark);
        term
    }

    pub fn formula(&mut self, sexp: Sexp<'_>) -> Result<TermId, Fault> {
        let term = self.term(sexp)?;
        self.expect_sort(term, SortId::BOOL).at(sexp)
    }

    /// Of two variables of one name in one binder, the later counts, as in other solvers.
    pub fn bind_local(&mut self, name: Sexp<'_>, value: TermId) -> Result<(), Fault> {
        name.symbol().map(|symbol| self.functions.bind(symbol, Function::Local(value)))
    }

    fn atom(&mut self, sexp: Sexp<'_>) -> Result<TermId, Fault> {
        match sexp.kind() {
            Kind::Symbol => self.apply(&Identifier::plain(sexp.symbol()?), &[]).at(sexp),
            Kind::Number | Kind::Bits if sexp.text().len() > MAX_DIGITS => {
                Err(sexp.fault(format!("a numeral may have at most {MAX_DIGITS} digits")))
            }
            Kind::Number => self.numeral(sexp.text()).ok_or_else(|| sexp.expected("a numeral")),
            Kind::Bits => self.bits_literal(sexp.text()).at(sexp),
            Kind::String => Ok(self.string_literal(sexp.string()?)),
            Kind::Keyword | Kind::List => Err(sexp.expected("a term")),
        }
    }

    pub fn numeral(&mut self, text: &str) -> Option<TermId> {
        let number = (text.len() <= MAX_DIGITS).then(|| Number::parse_decimal(text))??;
        let sort = if self.numerals_are_real || text.contains('.') { SortId::REAL } else { SortId::INT };
        Some(self.terms_mut().numeral(number, sort))
    }
}

impl<'a> Builder<'a, '_> {
    fn run(mut self) -> Result<TermId, Fault> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(sexp) => self.visit(sexp)?,
                Task::Apply { head, base } => self.apply(head, base)?,
                Task::Bind { bindings, base } => self.bind(bindings, base)?,
                Task::Unbind(mark) => self.context.functions.restore(mark),
                Task::Annotate(attributes) => self.annotate(attributes)?,
                Task::Quantify { sexp, quantifier, base } => {
                    let formula = self.context.quantify(quantifier, &self.values[base..]).at(sexp)?;
                    self.finish(base, formula);
                }
                Task::Match { sexp, cases } => self.plan_cases(sexp, cases)?,
                Task::Case { pattern, subject } => self.case(pattern, subject)?,
                Task::Choose { sexp, subject, base } => self.choose(sexp, subject, base)?,
            }
        }
        Ok(self.last())
    }

    fn last(&self) -> TermId {
        self.values[self.values.len() - 1]
    }

    fn finish(&mut self, base: usize, result: TermId) {
        self.values.truncate(base);
        self.values.push(result);
    }

    /// Has these tasks done next, in their order.
    fn plan(&mut self, tasks: impl IntoIterator<Item = Task<'a>>) {
        let start = self.tasks.len();
        self.tasks.extend(tasks);
        self.tasks[start..].reverse();
    }

    fn visit(&mut self, sexp: Sexp<'a>) -> Result<(), Fault> {
        self.context.reading.spend(Budget::tick).at(sexp)?;
        let (mut items, base) = (sexp.items(), self.values.len());
        let Some(head) = items.next() else {
            self.values.push(self.context.atom(sexp)?);
            return Ok(());
        };
        match head.text() {
            "let" => return self.plan_let(items),
            "forall" | "exists" => return self.plan_quantifier(sexp, head.text() == "forall", items),
            "_" | "as" => self.apply(sexp, base)?,
            "!" => {
                let term = items.require("a term")?;
                self.plan([Task::Visit(term), Task::Annotate(items)]);
            }
            "match" => {
                let [subject, cases] = items.exactly("(match TERM (CASE...))")?;
                self.plan([Task::Visit(subject), Task::Match { sexp, cases }]);
            }
            "lambda" if self.context.functions.get("lambda").is_none() => {
                return Err(sexp.fault("`lambda` is not supported"));
            }
            _ => {
                self.tasks.push(Task::Apply { head, base });
                self.plan(items.map(Task::Visit));
            }
        }
        Ok(())
    }

    fn apply(&mut self, head: Sexp<'_>, base: usize) -> Result<(), Fault> {
        let identifier = self.context.identifier(head)?;
        let term = self.context.apply(&identifier, &self.values[base..]).at(head)?;
        self.finish(base, term);
        Ok(())
    }

    fn plan_let(&mut self, items: Items<'a>) -> Result<(), Fault> {
        let [bindings, body] = items.exactly("(let ((NAME TERM)...) TERM)")?;
        let bind = Task::Bind { bindings, base: self.values.len() };
        self.plan([bind, Task::Visit(body), Task::Unbind(self.context.functions.mark())]);
        let start = self.tasks.len();
        for binding in bindings.list()? {
            let [_, value] = binding.items().exactly("(NAME TERM)")?;
            self.tasks.push(Task::Visit(value));
        }
        self.tasks[start..].reverse();
        Ok(())
    }

    fn bind(&mut self, bindings: Sexp<'_>, base: usize) -> Result<(), Fault> {
        let names = bindings.items().filter_map(|binding| binding.items().next());
        names.zip(self.values.drain(base..)).try_for_each(|(name, value)| self.context.bind_local(name, value))
    }

    fn annotate(&mut self, attributes: Items<'_>) -> Result<(), Fault> {
        for name in attribute_values(attributes, ":named") {
            self.context.name_term(name, self.last())?;
        }
        Ok(())
    }

    fn plan_quantifier(&mut self, sexp: Sexp<'a>, universal: bool, items: Items<'a>) -> Result<(), Fault> {
        let [variables, body] = items.exactly("(QUANTIFIER ((NAME SORT)...) TERM)")?;
        let mark = self.context.functions.mark();
        let bound = self.context.bind_quantified(variables)?;
        let patterns: Vec<Sexp> =
            body.after_word("!").into_iter().flat_map(|rest| attribute_values(rest, ":pattern")).collect();
        let pattern_sizes = patterns.iter().map(|pattern| pattern.items().count()).collect();
        let quantifier = Quantifier { universal, bound, pattern_sizes };
        self.plan([Task::Quantify { sexp, quantifier, base: self.values.len() }, Task::Unbind(mark)]);
        self.plan(std::iter::once(body).chain(patterns.into_iter().flat_map(Sexp::items)).map(Task::Visit));
        Ok(())
    }

    fn plan_cases(&mut self, sexp: Sexp<'a>, cases: Sexp<'a>) -> Result<(), Fault> {
        let (subject, base) = (self.last(), self.values.len() - 1);
        self.values.truncate(base);
        let mut tasks = Vec::new();
        for case in cases.list()? {
            let [pattern, result] = case.items().exactly("(PATTERN TERM)")?;
            let unbind = Task::Unbind(self.context.functions.mark());
            tasks.extend([Task::Case { pattern, subject }, Task::Visit(result), unbind]);
        }
        tasks.push(Task::Choose { sexp, subject, base });
        self.plan(tasks);
        Ok(())
    }

    fn case(&mut self, pattern: Sexp<'_>, subject: TermId) -> Result<(), Fault> {
        let sort = self.context.sort_of(subject);
        let mut variables = pattern.items();
        let head = variables.next().unwrap_or(pattern);
        let constructor = self.context.constructor_named(sort, head.symbol()?);
        let destructors = constructor.and_then(|constructor| self.context.destructors(constructor));
        let condition = match destructors.filter(|(_, selectors)| selectors.len() == variables.clone().count()) {
            Some((tester, selectors)) => {
                for (variable, selector) in variables.zip(selectors.to_vec()) {
                    let field = self.context.terms_mut().app(selector, &[subject]);
                    self.context.bind_local(variable, field)?;
                }
                self.context.terms_mut().app(tester, &[subject])
            }
            None if pattern.kind() == Kind::Symbol => {
                self.context.bind_local(pattern, subject).map(|()| TermId::TRUE)?
            }
            None => return Err(pattern.expected(&format!("a pattern of sort {}", self.context.printer().sort(sort)))),
        };
        self.values.push(condition);
        Ok(())
    }

    fn choose(&mut self, sexp: Sexp<'_>, subject: TermId, base: usize) -> Result<(), Fault> {
        let cases: Vec<Args> = self.values[base..].chunks(2).map(Args::from_slice).collect();
        let tested: Vec<_> = cases.iter().map(|case| self.context.terms().op(case[0])).collect();
        let is_covered = |&constructor: &_| {
            cases.iter().any(|case| case[0] == TermId::TRUE)
                || self.context.destructors(constructor).is_some_and(|(tester, _)| tested.contains(&tester))
        };
        if let Some(&missing) = self.context.constructors(self.context.sort_of(subject)).iter().find(|c| !is_covered(c))
        {
            let name = &self.context.terms().signature.op(missing).name;
            return Err(sexp.fault(format!("this `match` has no case for `{name}`")));
        }
        let (last, earlier) = cases.split_last().ok_or_else(|| sexp.fault("a `match` needs a case"))?;
        let mut result = last[1];
        for case in earlier.iter().rev() {
            let choice = self.context.core("ite", &[case[0], case[1], result]).flatten();
            result = choice.ok_or_else(|| sexp.fault("the cases of this `match` have different sorts"))?;
        }
        self.finish(base, result);
        Ok(())
    }
}

/// The values that an attribute has among these.
pub fn attribute_values<'a>(attributes: Items<'a>, keyword: &'static str) -> impl Iterator<Item = Sexp<'a>> {
    attributes.clone().zip(attributes.skip(1)).filter(move |(key, _)| key.text() == keyword).map(|(_, value)| value)
}
