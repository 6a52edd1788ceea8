//! The declarations that a solver needs. Only the operators and sorts of its theories go by their
//! own names. All else is numbered, so no name of a user's can mean something to the solver.

use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::kernel::Assumption;
use crate::syntax::smtlib_print::{Printer, Spelling};
use crate::term::{Builtin, Op, OpId, Role, SortId, SortKind, TermId, Terms, TheoryId};

/// What the terms so far need of a logic.
#[derive(Clone, Copy, Default)]
struct Needs {
    integers: bool,
    reals: bool,
    products: bool,
    bits: bool,
    others: bool,
}

/// All the declarations so far, so that a solver can be started afresh.
pub struct Script {
    theories: Vec<TheoryId>,
    pub text: String,
    /// The terms that have a name.
    pub named: IndexSet<TermId, FxBuildHasher>,
    sorts: FxHashSet<SortId>,
    foreign_sorts: FxHashSet<SortId>,
    /// The operators that SMT-LIB has other names for.
    spellings: FxHashMap<OpId, String>,
    /// The literals that have a switch: a Boolean constant that implies them.
    switches: IndexSet<Assumption, FxBuildHasher>,
    needs: Needs,
}

impl Spelling for Script {
    fn term(&self, term: TermId) -> Option<String> {
        self.named.get_index_of(&term).map(|index| format!("t!{index}"))
    }

    fn op(&self, op: OpId) -> Option<String> {
        self.spellings.get(&op).cloned()
    }

    fn sort(&self, sort: SortId) -> Option<String> {
        self.foreign_sorts.contains(&sort).then(|| format!("s!{}", sort.index()))
    }
}

impl Script {
    pub fn new(theories: Vec<TheoryId>) -> Script {
        let (text, named, sorts, foreign_sorts, spellings, switches, needs) = Default::default();
        Script { theories, text, named, sorts, foreign_sorts, spellings, switches, needs }
    }

    pub fn printer<'a>(&'a self, terms: &'a Terms) -> Printer<'a> {
        Printer { terms, spelling: self }
    }

    /// The narrowest logic, since Yices takes products in no wider one.
    pub fn logic(&self) -> String {
        let Needs { integers, reals, products, bits, others } = self.needs;
        let degree = if products { "N" } else { "L" };
        match (integers, reals) {
            _ if others || (bits && (integers || reals)) => "ALL".into(),
            _ if bits => "QF_BV".into(),
            (true, true) => format!("QF_{degree}IRA"),
            (true, false) => format!("QF_{degree}IA"),
            (false, _) => format!("QF_{degree}RA"),
        }
    }

    fn owns(&self, theory: Option<TheoryId>) -> bool {
        theory.is_some_and(|theory| self.theories.contains(&theory))
    }

    /// A private operator only helps the theory's rules, so the solver does not know it.
    fn knows(&self, terms: &Terms, term: TermId) -> bool {
        let op = terms.head(term);
        self.owns(op.theory)
            && (op.role != Role::Internal || op.builtin.is_some())
            && !is_division_by_zero(terms.op(term))
    }

    /// The name of the switch that turns this literal on.
    pub fn switch(&mut self, terms: &Terms, (atom, holds): Assumption) -> String {
        let (index, is_new) = self.switches.insert_full((atom, holds));
        if is_new {
            if terms.op(atom) == OpId::EQ || self.knows(terms, atom) {
                terms.args(atom).iter().for_each(|&arg| self.declare(terms, arg));
                self.note_operator(terms, atom);
            } else {
                self.declare(terms, atom);
            }
            let atom = self.printer(terms).term(atom);
            let literal = if holds { atom } else { format!("(not {atom})") };
            let _ = writeln!(self.text, "(declare-fun p!{index} () Bool)\n(assert (=> p!{index} {literal}))");
        }
        format!("p!{index}")
    }

    /// Names a term and those below it: by a definition if its operator is the solver's, else as a constant.
    pub fn declare(&mut self, terms: &Terms, root: TermId) {
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            self.declare_sort(terms, terms.sort(term));
            if self.named.contains(&term) || term.as_bool().is_some() || terms.as_number(term).is_some() {
                continue;
            }
            let is_own = self.knows(terms, term);
            if is_own && !expanded {
                stack.push((term, true));
                stack.extend(terms.args(term).iter().map(|&arg| (arg, false)));
                continue;
            }
            if is_own {
                self.note_operator(terms, term);
            }
            let (printer, index) = (self.printer(terms), self.named.len());
            let sort = printer.sort(terms.sort(term));
            let command = match is_own {
                true => format!("(define-fun t!{index} () {sort} {})\n", printer.term(term)),
                false => format!("(declare-fun t!{index} () {sort})\n"),
            };
            self.text.push_str(&command);
            self.named.insert(term);
        }
    }

    fn note_operator(&mut self, terms: &Terms, term: TermId) {
        let spelling = self.printer(terms).standard_spelling(terms.op(term));
        self.spellings.extend(spelling.map(|spelling| (terms.op(term), spelling)));
        self.needs.others |= terms.builtin(term).is_none();
        self.needs.integers |= terms.op(term) == OpId::IS_INT;
        self.needs.products |= terms.builtin(term) == Some(Builtin::Product)
            || matches!(terms.op(term), OpId::RATIO | OpId::NONLINEAR_DIV | OpId::NONLINEAR_MOD);
    }

    fn declare_sort(&mut self, terms: &Terms, id: SortId) {
        if !self.sorts.insert(id) {
            return;
        }
        let sort = terms.signature.sort(id);
        match sort.kind {
            SortKind::Bool => {}
            SortKind::Int => self.needs.integers = true,
            SortKind::Real => self.needs.reals = true,
            SortKind::Bits(_) => self.needs.bits = true,
            _ if self.owns(sort.theory) && !is_private(terms, id) => {
                self.needs.others = true;
                sort.parameters.iter().for_each(|&parameter| self.declare_sort(terms, parameter));
            }
            _ => {
                self.needs.others = true;
                self.foreign_sorts.insert(id);
                let _ = writeln!(self.text, "(declare-sort s!{} 0)", id.index());
            }
        }
    }
}

/// Whether the sort is there for private operators alone.
fn is_private(terms: &Terms, sort: SortId) -> bool {
    let ops = terms.signature.op_ids().map(|op| terms.signature.op(op)).filter(|op| op.theory.is_some());
    let mut users = ops.filter(|op| op.ranks.iter().any(|rank| rank.result == sort || rank.args.contains(&sort)));
    let is_internal = |op: &Op| op.role == Role::Internal;
    users.next().is_some_and(is_internal) && users.all(is_internal)
}

fn is_division_by_zero(op: OpId) -> bool {
    matches!(op, OpId::RATIO_BY_ZERO | OpId::DIV_BY_ZERO | OpId::MOD_BY_ZERO)
}
