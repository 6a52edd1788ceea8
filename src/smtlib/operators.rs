//! Finding what a symbol means on some arguments, and the operators of the Core theory.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::context::{Attempt, Context, Function, refuse};
use super::extensions::standard_name;
use crate::kernel::Budget;
use crate::syntax::sexp::{Fault, Kind, Sexp};
use crate::term::{Args, OpId, SortId, TermId, Terms};

/// The symbols that no script may declare.
pub const CORE: [&str; 10] = ["true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite"];

const MAX_EXPANSION: usize = 1_000_000;

/// `None` if the name is not one of a theory's; `Some(None)` if it is, but not on these arguments.
pub type Lookup = Option<Option<TermId>>;

/// `name`, `(_ name index...)`, or either inside `(as ... due)`.
pub struct Identifier<'a> {
    pub name: &'a str,
    pub indices: SmallVec<[Sexp<'a>; 2]>,
    pub due: Option<SortId>,
}

impl<'a> Identifier<'a> {
    pub fn plain(name: &'a str) -> Identifier<'a> {
        Identifier { name, indices: SmallVec::new(), due: None }
    }

    fn unqualified(sexp: Sexp<'a>) -> Result<Identifier<'a>, Fault> {
        match sexp.after_word("_") {
            Some(mut rest) => {
                let name = rest.require("a name")?.symbol()?;
                Ok(Identifier { indices: rest.collect(), ..Identifier::plain(name) })
            }
            None => sexp.symbol().map(Identifier::plain),
        }
    }
}

/// The conjunction of a relation between each term and the next.
pub fn chain(
    terms: &mut Terms,
    args: &[TermId],
    mut relate: impl FnMut(&mut Terms, TermId, TermId) -> TermId,
) -> TermId {
    let links: Args = args.windows(2).map(|pair| relate(terms, pair[0], pair[1])).collect();
    terms.and(&links)
}

/// The name under which a rule file declares the operator: `a > b` is read there as `b < a`.
fn mirrored(name: &str) -> &str {
    match name {
        ">" => "<",
        ">=" => "<=",
        _ => name,
    }
}

impl Context {
    pub fn identifier<'a>(&mut self, sexp: Sexp<'a>) -> Result<Identifier<'a>, Fault> {
        match sexp.after_word("as") {
            Some(rest) => {
                let [name, sort] = rest.exactly("(as NAME SORT)")?;
                Ok(Identifier { due: Some(self.sort(sort)?), ..Identifier::unqualified(name)? })
            }
            None => Identifier::unqualified(sexp),
        }
    }

    /// The script's own meanings come first, then the standard's, then those of loaded theories.
    pub fn apply(&mut self, identifier: &Identifier<'_>, args: &[TermId]) -> Attempt<TermId> {
        let &Identifier { name, due, .. } = identifier;
        // Most applications are of these, which no declaration can hide.
        if let (None, [], [_, ..]) = (due, &identifier.indices[..], args)
            && let Some(Some(term)) = self.core(name, args)
        {
            return Ok(term);
        }
        let term = if !identifier.indices.is_empty() {
            self.apply_indexed(identifier, args)?
        } else {
            match self.apply_own(name, args, due)? {
                Some(Some(term)) => term,
                own => match self.apply_standard(name, args, due)?.or(own) {
                    Some(Some(term)) => term,
                    _ if self.loader.has_symbol(mirrored(name)) => self.loader.apply(name, args, due)?,
                    known => match self.extension(name, args)?.or(known) {
                        Some(Some(term)) => term,
                        Some(None) => return self.misapplied(name, args),
                        None => return refuse(format_args!("unknown symbol `{name}`")),
                    },
                },
            }
        };
        self.check_length(term)?;
        due.map_or(Ok(term), |due| self.expect_sort(term, due))
    }

    /// Whether the script, the standard or a loaded theory has a function or a sort of this name.
    /// Core does not count, as no declaration could have changed what its names mean.
    pub fn has_meaning(&mut self, name: &str) -> bool {
        if CORE.contains(&name) {
            return false;
        }
        self.functions.get(name).is_some()
            || self.sorts.get(name).is_some()
            || self.loader.has_symbol(name)
            || self.loader.has_sort(name)
            || !matches!(self.apply_standard(name, &[], None), Ok(None))
    }

    fn apply_own(&mut self, name: &str, args: &[TermId], due: Option<SortId>) -> Attempt<Lookup> {
        let mut meanings = SmallVec::<[Function; 2]>::new();
        for meaning in self.functions.meanings(name) {
            match meaning {
                Function::Local(term) if args.is_empty() => return Ok(Some(Some(*term))),
                Function::Local(_) => {}
                _ => meanings.push(meaning.clone()),
            }
        }
        if meanings.is_empty() {
            return Ok(self.named.get(name).map(|&term| args.is_empty().then_some(term)));
        }
        let mut fits = SmallVec::<[(bool, TermId); 2]>::new();
        for meaning in meanings {
            fits.extend(self.apply_meaning(meaning, args, due)?);
        }
        if fits.len() > 1 {
            fits.retain(|&mut (_, term)| due.is_none_or(|due| self.sort_of(term) == due));
            let some_exact = fits.iter().any(|&(exact, _)| exact);
            fits.retain(|&mut (exact, _)| exact == some_exact);
        }
        match fits[..] {
            [] => Ok(Some(None)),
            [(_, term)] => Ok(Some(Some(term))),
            _ => refuse(format_args!("`{name}` has several meanings here: write `(as {name} SORT)`")),
        }
    }

    /// The application if the sorts fit, and whether they do without conversion.
    fn apply_meaning(
        &mut self,
        meaning: Function,
        args: &[TermId],
        due: Option<SortId>,
    ) -> Attempt<Option<(bool, TermId)>> {
        let op = match (meaning, args) {
            (Function::Named(term), []) => return Ok(Some((true, term))),
            (Function::Defined(parameters, body), []) => return Ok(parameters.is_empty().then_some((true, body))),
            (Function::Defined(parameters, body), _) => {
                let Some(values) = self.coerce_all(args, &parameters) else { return Ok(None) };
                return Ok(Some((values[..] == *args, self.expand(body, &values)?)));
            }
            (Function::Declared(op), _) => Some(op),
            (Function::Constructor(index, position), _) => self.constructor_instance((index, position), args, due)?,
            (Function::Selector(index, position, field), &[subject]) => {
                self.selector_instance((index, position, field), self.sort_of(subject))
            }
            _ => None,
        };
        Ok(op.and_then(|op| self.apply_op(op, args)).map(|term| (self.terms().args(term) == args, term)))
    }

    /// One subterm at a time, as numerals for the parameters can fold to ever longer ones.
    fn expand(&mut self, body: TermId, values: &[TermId]) -> Attempt<TermId> {
        let mut done: FxHashMap<TermId, TermId> = FxHashMap::default();
        for part in self.terms().subterms(&[body]) {
            let (before, terms) = (self.terms().count(), &mut self.loader.module.terms);
            let args: Args = terms.args(part).iter().map(|arg| done[arg]).collect();
            let made = match terms.as_variable(part) {
                Some(position) => values[position],
                None if args[..] == *terms.args(part) => part,
                None => terms.make(terms.op(part), &args),
            };
            self.expanded += terms.count() - before;
            if self.expanded > MAX_EXPANSION {
                return refuse(format_args!(
                    "the definitions in this command expand to more than {MAX_EXPANSION} terms"
                ));
            }
            self.reading.spend(Budget::tick).and_then(|()| self.check_length(made))?;
            done.insert(part, made);
        }
        Ok(done[&body])
    }

    pub fn apply_op(&mut self, op: OpId, args: &[TermId]) -> Option<TermId> {
        let due = SmallVec::<[SortId; 4]>::from_slice(&self.terms().signature.op(op).ranks[0].args);
        let args = self.coerce_all(args, &due)?;
        Some(self.terms_mut().app(op, &args))
    }

    pub fn coerce_all(&mut self, args: &[TermId], due: &[SortId]) -> Option<Args> {
        (args.len() == due.len()).then(|| args.iter().zip(due).map(|(&arg, &due)| self.coerce(arg, due)).collect())?
    }

    fn apply_standard(&mut self, name: &str, args: &[TermId], due: Option<SortId>) -> Attempt<Lookup> {
        let name =
            Some(standard_name(name)).filter(|&other| other != name && !self.loader.has_symbol(name)).unwrap_or(name);
        if let Some(found) = self.core(name, args) {
            return Ok(Some(found));
        }
        if let Some(found) = self.arithmetic(name, args)? {
            return Ok(Some(found));
        }
        if let Some(term) = self.apply_bits(name, &[], args)? {
            return Ok(Some(Some(term)));
        }
        Ok(match (name.strip_prefix("is-"), args) {
            // The testers of SMT-LIB 2.5, which many tools still write.
            (Some(constructor), &[subject]) => self.test(constructor, subject).map(Some),
            (None, []) if name.starts_with('@') => due.and_then(|sort| self.abstract_value(name, sort)).map(Some),
            _ if name.starts_with("str.") || name.starts_with("re.") => self.apply_string(name, args)?,
            _ => self.apply_library(name, args, due)?,
        })
    }

    /// A value of a free sort, as models print it.
    fn abstract_value(&mut self, name: &str, sort: SortId) -> Option<TermId> {
        let index: u32 = name.rsplit_once('_')?.1.parse().ok()?;
        let declared = self.terms().signature.sort(sort);
        let is_free = declared.kind == crate::term::SortKind::Free && declared.theory.is_none();
        is_free.then(|| self.terms_mut().element(index as usize, sort))
    }

    fn apply_indexed(&mut self, identifier: &Identifier<'_>, args: &[TermId]) -> Attempt<TermId> {
        let name = identifier.name;
        if let ("is", [constructor], &[subject]) = (name, &identifier.indices[..], args)
            && let (Kind::Symbol, Ok(constructor)) = (constructor.kind(), constructor.symbol())
        {
            let test = self.test(constructor, subject);
            return test.map_or_else(|| self.misapplied(&format!("(_ is {constructor})"), args), Ok);
        }
        if let ("divisible", [divisor], &[dividend]) = (name, &identifier.indices[..], args) {
            return self.divisible(divisor.text(), dividend).map_or_else(|| self.misapplied(name, args), Ok);
        }
        if let Some(found) = self.indexed_extension(identifier, args) {
            return found.map_or_else(|| self.misapplied(name, args), Ok);
        }
        let indices: Option<SmallVec<[u32; 2]>> = identifier.indices.iter().map(|index| index.count().ok()).collect();
        let Some(indices) = indices else {
            return refuse(format_args!("the indices of `{name}` must be numerals below 2^32"));
        };
        self.apply_bits(name, &indices, args)?
            .map_or_else(|| refuse(format_args!("unknown indexed symbol `{name}`")), Ok)
    }

    pub fn core(&mut self, name: &str, args: &[TermId]) -> Lookup {
        Some(match (name, args) {
            ("true", []) => Some(TermId::TRUE),
            ("false", []) => Some(TermId::FALSE),
            ("not" | "and" | "or" | "=>" | "xor", _) => self.connective(name, args),
            ("=", [_, _, ..]) => self.of_one_sort(args).map(|args| chain(self.terms_mut(), &args, Terms::equal)),
            ("distinct", [_, ..]) => self.of_one_sort(args).map(|args| self.terms_mut().distinct(&args)),
            ("ite", &[condition, then, otherwise]) if self.sort_of(condition) == SortId::BOOL => {
                self.of_one_sort(&[then, otherwise]).map(|cases| self.terms_mut().ite(condition, cases[0], cases[1]))
            }
            ("true" | "false" | "=" | "distinct" | "ite", _) => None,
            _ => return None,
        })
    }

    fn connective(&mut self, name: &str, args: &[TermId]) -> Option<TermId> {
        let terms = self.terms_mut();
        if args.iter().any(|&arg| terms.sort(arg) != SortId::BOOL) {
            return None;
        }
        match (name, args) {
            ("not", &[arg]) => Some(terms.not(arg)),
            ("and", _) => Some(terms.and(args)),
            ("or", _) => Some(terms.or(args)),
            ("=>", [premises @ .., conclusion]) if !premises.is_empty() => {
                let mut cases: Args = premises.iter().map(|&premise| terms.not(premise)).collect();
                cases.push(*conclusion);
                Some(terms.or(&cases))
            }
            ("xor", _) => args.iter().copied().reduce(|left, right| terms.distinct(&[left, right])),
            _ => None,
        }
    }

    /// The terms, with integers made real if one is real, provided that they can then be compared.
    pub fn of_one_sort(&mut self, args: &[TermId]) -> Option<Args> {
        let component = |arg: TermId| self.terms().signature.component(self.sort_of(arg));
        if args.iter().all(|&arg| component(arg) == component(args[0])) {
            return Some(Args::from_slice(args));
        }
        args.iter().map(|&arg| self.coerce(arg, SortId::REAL)).collect()
    }
}
