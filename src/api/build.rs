//! Making the terms of a context, and reading them.

use super::{Context, Error, Function, Sort, Term, View};
use crate::syntax::{Diagnostic, show, show_sort};
use crate::term::{Args, Number, Op, OpId, SortId, SortKind, TermId};

/// # Terms
impl Context {
    /// The sort that a rule file would write like this, such as `Int` or `Array[Int, Real]`.
    pub fn sort(&mut self, text: &str) -> Result<Sort, Error> {
        Ok(Sort(self.stamps.lasting(self.loader.parse_sort(text)?)))
    }

    /// Reads a term or formula over the names of the module.
    pub fn parse(&mut self, text: &str) -> Result<Term, Error> {
        let id = self.loader.parse_term(text, None)?;
        Ok(self.give(id))
    }

    /// A new free constant. Its name is only for printing: it need not be unique, and text cannot refer to it.
    pub fn constant(&mut self, name: &str, sort: Sort) -> Result<Term, Error> {
        let function = self.function(name, &[], sort)?;
        self.call(function, &[])
    }

    /// A new free function. Its name is only for printing.
    pub fn function(&mut self, name: &str, arguments: &[Sort], result: Sort) -> Result<Function, Error> {
        let arguments = arguments.iter().map(|sort| self.stamps.open(sort.0)).collect::<Result<_, _>>()?;
        let op = Op::free(name, arguments, self.stamps.open(result.0)?);
        self.keep_all_terms();
        Ok(Function(self.stamps.scoped(self.loader.module.terms.signature.add_op(op))))
    }

    /// `true` or `false`.
    pub fn boolean(&mut self, value: bool) -> Term {
        self.give(TermId::from_bool(value))
    }

    /// A numeral of `Int`, `Real` or a bit-vector sort, where it wraps. Fractions come from applying `/`.
    pub fn number(&mut self, value: i64, sort: Sort) -> Result<Term, Error> {
        let (sort, terms) = (self.stamps.open(sort.0)?, &mut self.loader.module.terms);
        let id = match terms.signature.sort(sort).kind {
            SortKind::Int | SortKind::Real => terms.numeral(Number::from(value), sort),
            SortKind::Bits(_) => terms.bits_literal(&value.into(), sort),
            _ => Err(Diagnostic::new(format!("the sort {} has no numerals", show_sort(&terms.signature, sort))))?,
        };
        Ok(self.give(id))
    }

    /// Applies an operator, constant or macro of the module, or one that is built in: `not`, `and`, `or`,
    /// `=>`, `<=>`, `=`, `!=`, `distinct` and `if`. Overloads and instances are inferred, as in a rule file.
    pub fn apply(&mut self, name: &str, arguments: &[Term]) -> Result<Term, Error> {
        let args = self.take_all(arguments)?;
        let id = self.shortcuts.apply(&mut self.loader, name, &args)?;
        Ok(self.give(id))
    }

    /// Applies a free function. An `Int` is accepted where a `Real` is due.
    pub fn call(&mut self, function: Function, arguments: &[Term]) -> Result<Term, Error> {
        let (op, mut args) = (self.stamps.open(function.0)?, self.take_all(arguments)?);
        let declared = self.loader.module.terms.signature.op(op);
        let (name, arity) = (&declared.name, declared.ranks[0].args.len());
        if args.len() != arity {
            Err(Diagnostic::new(format!("`{name}` takes {arity} arguments, not {}", args.len())))?;
        }
        for (position, arg) in args.iter_mut().enumerate() {
            *arg = self.coerce(*arg, self.loader.module.terms.signature.op(op).ranks[0].args[position])?;
        }
        let id = self.loader.module.terms.app(op, &args);
        Ok(self.give(id))
    }

    /// The term, to inspect or print.
    pub fn view(&self, term: Term) -> Result<View<'_>, Error> {
        Ok(View { terms: &self.loader.module.terms, id: self.take(term)? })
    }

    /// The arguments of the term's operator.
    pub fn arguments(&mut self, term: Term) -> Result<Vec<Term>, Error> {
        let args = self.loader.module.terms.copy_args(self.take(term)?);
        Ok(args.into_iter().map(|arg| self.give(arg)).collect())
    }

    pub(super) fn give(&mut self, id: TermId) -> Term {
        self.keep_all_terms();
        Term(self.stamps.scoped(id))
    }

    pub(super) fn take(&self, term: Term) -> Result<TermId, Error> {
        self.stamps.open(term.0)
    }

    fn take_all(&self, terms: &[Term]) -> Result<Args, Error> {
        let mut ids = Args::new();
        for &term in terms {
            ids.push(self.take(term)?);
        }
        Ok(ids)
    }

    pub(super) fn take_formula(&mut self, formula: Term) -> Result<TermId, Error> {
        self.coerce(self.take(formula)?, SortId::BOOL)
    }

    fn coerce(&mut self, term: TermId, due: SortId) -> Result<TermId, Error> {
        let terms = &mut self.loader.module.terms;
        match (terms.sort(term), due) {
            (sort, _) if terms.signature.is_subsort(sort, due) => Ok(term),
            (SortId::INT, SortId::REAL) => Ok(terms.make(OpId::TO_REAL, &[term])),
            (sort, _) => {
                let [sort, due] = [sort, due].map(|sort| show_sort(&terms.signature, sort));
                Err(Diagnostic::new(format!(
                    "`{}` has the sort {sort}, where {due} is due",
                    show(terms, term).brief()
                )))?
            }
        }
    }
}
