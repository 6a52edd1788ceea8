//! Reads a refutation against the module that it is about. Every term is checked for its sorts.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::check::accepts;
use super::write::{op_keys, rule_keys, sort_keys};
use super::{Literal, Step, VERSION, literal};
use crate::syntax::sexp::{Fault, Items, Reader, Sexp};
use crate::term::{Number, Op, OpId, SortId, SortKind, TermId, Terms};
use crate::theory::{Module, RuleId};

/// Longer numbers take noticeable time to read.
const MAX_DIGITS: usize = 100_000;

/// The part of a proof file that is about one query.
#[derive(Clone, Debug)]
pub struct Section {
    pub query: String,
    range: Range<usize>,
}

/// Finds the proofs in a file, and checks their versions.
pub fn sections(text: &str) -> Result<Vec<Section>, Fault> {
    const HEADER: &str = "(eqloom-proof VERSION QUERY)";
    let (mut reader, mut sections) = (Reader::new(text), Vec::<Section>::new());
    while let Some(line) = reader.read()? {
        let end = line.range().end;
        match (line.after_word("eqloom-proof"), sections.last_mut()) {
            (Some(mut items), _) => {
                let version = items.require("a version")?;
                if !(1..=VERSION).contains(&version.count()?) {
                    return Err(
                        version.fault(format!("this eqloom reads proofs of format version 1 to {VERSION} only"))
                    );
                }
                let [query] = items.exactly(HEADER)?;
                sections.push(Section { query: printable(query)?, range: end..end });
            }
            (None, Some(section)) => section.range.end = end,
            (None, None) => return Err(line.expected(&format!("`{HEADER}`"))),
        }
    }
    if sections.is_empty() {
        Err(Fault { at: 0, message: "there is no proof in this file".into() })
    } else {
        Ok(sections)
    }
}

fn number(text: Sexp<'_>) -> Result<Number, Fault> {
    let (digits, negative) = text.text().strip_prefix('-').map_or((text.text(), false), |digits| (digits, true));
    let (numerator, denominator) = digits.split_once('/').unwrap_or((digits, "1"));
    let parse = |part: &str| Some(part).filter(|part| part.len() <= MAX_DIGITS).and_then(Number::parse_decimal);
    match (parse(numerator), parse(denominator).filter(|denominator| !denominator.is_zero())) {
        (Some(numerator), Some(denominator)) => Ok(&if negative { -&numerator } else { numerator } / &denominator),
        _ => Err(text.expected("a number")),
    }
}

/// A name that the verdict prints. With a line break, it could forge a line of that.
fn printable(text: Sexp<'_>) -> Result<String, Fault> {
    Some(text.string()?)
        .filter(|name| !name.contains(char::is_control))
        .ok_or_else(|| text.expected("a name on one line"))
}

fn pick<T: Copy>(table: &[T], at: Sexp<'_>, digits: &str) -> Result<T, Fault> {
    let found = digits.parse::<usize>().ok().and_then(|position| table.get(position.checked_sub(1)?));
    found.copied().ok_or_else(|| at.fault("nothing has this number yet"))
}

/// An operator of the input, a new free one whose rank its first use gives, or the predicate of a sort.
#[derive(Clone, Copy)]
enum Head {
    Known(OpId),
    New(SortId),
    Predicate(OpId, SortId),
}

struct Scope<'a> {
    terms: &'a mut Terms,
    sorts: FxHashMap<String, SortId>,
    ops: FxHashMap<String, OpId>,
    rules: FxHashMap<String, RuleId>,
    heads: Vec<Head>,
    defined: Vec<TermId>,
}

impl Scope<'_> {
    fn sort(&mut self, name: Sexp<'_>) -> Result<SortId, Fault> {
        let signature = &mut self.terms.signature;
        Ok(*self
            .sorts
            .entry(name.string()?)
            .or_insert_with_key(|name| signature.add_sort(crate::term::Sort::free(&**name))))
    }

    fn term(&self, at: Sexp<'_>) -> Result<TermId, Fault> {
        pick(&self.defined, at, at.text())
    }

    fn terms(&self, items: Items<'_>) -> Result<Vec<TermId>, Fault> {
        items.map(|item| self.term(item)).collect()
    }

    fn predicate(&mut self, items: Items<'_>) -> Result<Step, Fault> {
        let [sort] = items.exactly("(predicate SORT)")?;
        let sort = self.sort(sort)?;
        let op = self.terms.signature.add_op(Op::free("in", vec![sort], SortId::BOOL));
        self.heads.push(Head::Predicate(op, sort));
        Ok(Step::Predicate { sort, op })
    }

    fn literal(&mut self, at: Sexp<'_>) -> Result<Literal, Fault> {
        let formula = pick(&self.defined, at, at.text().strip_prefix('-').unwrap_or(at.text()))?;
        if self.terms.sort(formula) != SortId::BOOL {
            return Err(at.expected("a formula"));
        }
        Ok(literal(self.terms, formula, !at.text().starts_with('-')))
    }

    fn clause(&mut self, items: Items<'_>) -> Result<Vec<Literal>, Fault> {
        items.map(|item| self.literal(item)).collect()
    }

    fn numeral(&mut self, items: Items<'_>) -> Result<TermId, Fault> {
        let [text, sort] = items.exactly("(numeral VALUE SORT)")?;
        let (value, sort) = (number(text)?, self.sort(sort)?);
        let fits = match self.terms.signature.sort(sort).kind {
            SortKind::Real => true,
            SortKind::Int => value.is_integer(),
            SortKind::Bits(width) => {
                value.is_integer() && !value.is_negative() && value.to_big().numer().bits() <= u64::from(width)
            }
            _ => false,
        };
        if fits { Ok(self.terms.numeral(value, sort)) } else { Err(text.fault("this is no value of its sort")) }
    }

    /// Different elements are unequal, so a proof may use only those that the input's rules have.
    fn element(&mut self, items: Items<'_>) -> Result<TermId, Fault> {
        let [index, sort] = items.exactly("(element INDEX SORT)")?;
        let (sort, known) = (self.sort(sort)?, self.terms.count());
        let element = self.terms.element(index.count()? as usize, sort);
        if element.index() < known { Ok(element) } else { Err(index.fault("the input has no such element")) }
    }

    fn is_one_related(&self, args: &[TermId], sort: SortId) -> bool {
        let signature = &self.terms.signature;
        matches!(*args, [arg] if signature.component(self.terms.sort(arg)) == signature.component(sort))
    }

    fn application(&mut self, mut items: Items<'_>) -> Result<TermId, Fault> {
        let at = items.require("an operator")?;
        let args = self.terms(items)?;
        let op = match pick(&self.heads, at, at.text())? {
            // Any related term may be asked about, even one that cannot stand where the sort is due.
            Head::Predicate(op, sort) if self.is_one_related(&args, sort) => return Ok(self.terms.app(op, &args)),
            Head::Known(op) | Head::Predicate(op, _) => op,
            Head::New(sort) => {
                let op = self.terms.signature.add_op(Op::free(
                    "new",
                    args.iter().map(|&arg| self.terms.sort(arg)).collect(),
                    sort,
                ));
                self.heads[at.count()? as usize - 1] = Head::Known(op);
                op
            }
        };
        if !accepts(self.terms, op, &args) {
            return Err(at.fault("this operator does not take these arguments"));
        }
        Ok(if self.terms.signature.op(op).axioms.is_empty() {
            self.terms.app(op, &args)
        } else {
            self.terms.make(op, &args)
        })
    }

    /// Takes in a definition, or gives a step.
    fn line(&mut self, line: Sexp<'_>) -> Result<Option<Step>, Fault> {
        let mut items = line.list()?;
        let word = items.require("a step")?;
        Ok(Some(match word.text() {
            "op" => {
                let [key, sort] = items.exactly("(op NAME SORT)")?;
                let head = if let Some(&op) = self.ops.get(&key.string()?) {
                    Head::Known(op)
                } else {
                    Head::New(self.sort(sort)?)
                };
                self.heads.push(head);
                return Ok(None);
            }
            "numeral" | "element" | "term" => {
                let term = match word.text() {
                    "numeral" => self.numeral(items)?,
                    "element" => self.element(items)?,
                    _ => self.application(items)?,
                };
                self.defined.push(term);
                return Ok(None);
            }
            "resolution" => Step::Resolution(self.clause(items)?),
            "congruence" => Step::Congruence(self.clause(items)?),
            "cycle" => Step::Cycle(self.clause(items)?),
            "predicate" => self.predicate(items)?,
            "membership" => Step::Membership(self.clause(items)?),
            "symmetry" => {
                Step::Symmetry { subject: self.term(items.require("a term")?)?, constants: self.terms(items)? }
            }
            "trichotomy" => Step::Trichotomy(self.term(items.require("an equality")?)?),
            "trusted" => {
                Step::Trusted { oracle: printable(items.require("an oracle")?)?.into(), clause: self.clause(items)? }
            }
            "linear" => {
                let mut sum = Vec::new();
                while let Some(item) = items.next() {
                    sum.push(self.weighted(item, items.require("a factor")?)?);
                }
                Step::Linear(sum)
            }
            "instance" => {
                let name = items.require("a rule")?;
                let rule = *self.rules.get(&name.string()?).ok_or_else(|| name.fault("the input has no such rule"))?;
                Step::Instance { rule, bindings: self.terms(items)? }
            }
            _ => return Err(word.expected("a step of a proof")),
        }))
    }

    fn weighted(&mut self, at: Sexp<'_>, factor: Sexp<'_>) -> Result<(Literal, Number), Fault> {
        let (literal, factor) = (self.literal(at)?, number(factor)?);
        let written = pick(&self.defined, at, at.text().strip_prefix('-').unwrap_or(at.text()))?;
        // The factor is for the sides in the order in which the file has them.
        let is_turned = self.terms.op(written) == OpId::EQ && written != literal.0;
        Ok((literal, if is_turned { -&factor } else { factor }))
    }
}

impl Section {
    /// The steps, each with its place in the text that the section was found in.
    pub fn steps(&self, text: &str, module: &mut Module) -> Result<Vec<(Step, usize)>, Fault> {
        let terms = &mut module.terms;
        let mut scope = Scope {
            sorts: sort_keys(terms).map(|(sort, key)| (key, sort)).collect(),
            ops: op_keys(terms).map(|(op, key)| (key, op)).collect(),
            rules: rule_keys(&module.theories).map(|(rule, key)| (key, rule)).collect(),
            terms,
            heads: Vec::new(),
            defined: Vec::new(),
        };
        let (mut reader, mut steps) = (Reader::new(&text[self.range.clone()]), Vec::new());
        let placed = |fault: Fault| Fault { at: self.range.start + fault.at, ..fault };
        while let Some(line) = reader.read().map_err(placed)? {
            steps.extend(scope.line(line).map_err(placed)?.map(|step| (step, self.range.start + line.range().start)));
        }
        Ok(steps)
    }
}
