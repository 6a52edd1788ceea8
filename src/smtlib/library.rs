//! The names that SMT-LIB has for the sorts and operators of `theories/`, which are loaded when first needed.

use rustc_hash::FxHashMap;

use super::context::{Attempt, Context, refuse};
use super::operators::Lookup;
use super::sorts::{Former, Shape};
use super::strings::Strings;
use crate::syntax::smtlib_names::{Clue, OPERATORS};
use crate::syntax::smtlib_print::{Printer, Spelling};
use crate::term::{Builtin, OpId, SortId, TermId};
use crate::theory::Argument;

/// Each theory whose sort scripts can name, with the number of its parameters.
const SORTS: [(&str, usize); 3] = [("Array", 2), ("Set", 1), ("Bag", 1)];

/// The theory of a standard sort, and the number of its parameters.
pub fn standard_sort(name: &str) -> Option<(&'static str, usize)> {
    SORTS.into_iter().find(|&(known, _)| known == name)
}

#[derive(Default)]
pub struct Library {
    /// The operators of each instance, by its sort and their position in [`OPERATORS`].
    ops: FxHashMap<(SortId, usize), OpId>,
    spellings: FxHashMap<OpId, String>,
    /// How many terms have been searched for arithmetic, and the theories found in them.
    pub searched: usize,
    arithmetic: Vec<&'static str>,
    pub strings: Strings,
}

impl Spelling for Library {
    fn op(&self, op: OpId) -> Option<String> {
        self.spellings.get(&op).cloned()
    }

    fn element(&self, sort: SortId, index: usize) -> Option<String> {
        self.strings.spell(sort, index)
    }
}

impl Context {
    /// The sort of an instance of a standard theory.
    pub fn standard_instance(&mut self, name: &str, arguments: &[Argument]) -> Attempt<SortId> {
        let theory = self.loader.standard_theory(name, arguments)?;
        let Some(sort) = self.loader.sort_in(theory, name) else {
            return refuse(format_args!("theory {name} has no sort"));
        };
        for (position, &(_, _, own_name, _)) in OPERATORS.iter().enumerate().filter(|row| row.1.1 == name) {
            if let Some(op) = self.loader.op_in(theory, own_name) {
                let spelling = Printer { terms: self.terms(), spelling: &() }.standard_spelling(op);
                self.library.spellings.extend(spelling.map(|spelling| (op, spelling)));
                self.library.ops.insert((sort, position), op);
            }
        }
        Ok(sort)
    }

    /// Gives a sort the operators of SMT-LIB, if a loaded theory has brought it in from a standard one.
    pub fn adopt(&mut self, sort: SortId) -> Attempt<SortId> {
        let declared = self.terms().signature.sort(sort);
        if let (Some((theory, arity)), Some(_)) = (standard_sort(&declared.name), declared.table)
            && arity == declared.parameters.len()
        {
            let arguments: Vec<Argument> = declared.parameters.iter().map(|&part| Argument::Sort(part)).collect();
            self.standard_instance(theory, &arguments)?;
        }
        Ok(sort)
    }

    pub fn apply_library(&mut self, name: &str, args: &[TermId], due: Option<SortId>) -> Attempt<Lookup> {
        let Some(position) = OPERATORS.iter().position(|row| row.0 == name) else {
            return Ok(None);
        };
        let (_, theory, _, clue) = OPERATORS[position];
        let sort = match (clue, args) {
            (Clue::First, [subject, ..]) | (Clue::Last, [.., subject]) => Some(self.sort_of(*subject)),
            (Clue::Element, &[element, ..]) if due.is_none() => {
                let shape = Shape::Applied(Former::Standard(theory), vec![Shape::Sort(self.sort_of(element))]);
                Some(self.instantiate(&shape, &[])?)
            }
            _ => due,
        };
        if let Some(sort) = sort.filter(|&sort| !self.library.ops.contains_key(&(sort, position))) {
            self.adopt(sort)?;
        }
        let op = sort.and_then(|sort| self.library.ops.get(&(sort, position)).copied());
        Ok(Some(op.and_then(|op| self.apply_repeatedly(op, clue, args))))
    }

    /// A binary operator on more arguments is grouped from the end at which the theory's sort stands.
    fn apply_repeatedly(&mut self, op: OpId, clue: Clue, args: &[TermId]) -> Option<TermId> {
        match (self.terms().signature.op(op).ranks[0].args.len(), clue, args) {
            (2, Clue::First, [first, rest @ ..]) if rest.len() > 1 && self.sort_of(*first) == self.sort_of(rest[0]) => {
                rest.iter().try_fold(*first, |left, &right| self.apply_op(op, &[left, right]))
            }
            (2, Clue::Last, [rest @ .., last]) if rest.len() > 1 => {
                rest.iter().try_rfold(*last, |right, &left| self.apply_op(op, &[left, right]))
            }
            _ => self.apply_op(op, args),
        }
    }

    /// Loads the theories of numbers that the terms made so far need.
    pub fn load_arithmetic(&mut self) -> Attempt<()> {
        while self.library.searched < self.terms().count() {
            let term = TermId::new(self.library.searched);
            let is_nonlinear = matches!(self.terms().builtin(term), Some(Builtin::Product | Builtin::Ratio))
                || matches!(self.terms().op(term), OpId::NONLINEAR_DIV | OpId::NONLINEAR_MOD);
            let theory = match self.sort_of(term) {
                _ if is_nonlinear => Some("Nonlinear"),
                _ if self.terms().op(term) == OpId::IS_INT => Some("Int"),
                SortId::INT => Some("Int"),
                SortId::REAL => Some("Real"),
                _ => None,
            };
            if let Some(theory) = theory.filter(|theory| !self.library.arithmetic.contains(theory)) {
                self.loader.standard_theory(theory, &[])?;
                self.library.arithmetic.push(theory);
            }
            self.library.searched += 1;
        }
        Ok(())
    }
}
