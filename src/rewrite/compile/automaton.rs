//! The equations of one operator as a matching automaton.
//!
//! Consecutive equations that look at one position share a switch on it. When they all fail, the automaton goes on
//! to the equations after them. So it tries equations in their order, and its size is linear in theirs.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Clause, Compiler, shape};
use crate::rewrite::code::{Function, Instruction, Label, Register};
use crate::term::{OpId, TermId, Terms};

/// Up to this many cases, tests that the processor can predict are faster than a table.
const FEW_CASES: usize = 4;

/// The equations that may apply to each operator's terms, in the order to try them.
pub type Definitions<'a> = IndexMap<OpId, Vec<Clause<'a>>, FxBuildHasher>;

pub fn definitions<'a>(terms: &Terms, clauses: impl IntoIterator<Item = Clause<'a>>) -> Definitions<'a> {
    let mut definitions = Definitions::default();
    for clause in clauses {
        let mut heads: Vec<OpId> =
            shape::faces(terms, clause.left).into_iter().flat_map(|face| heads(terms, clause.left, face)).collect();
        heads.sort_unstable();
        heads.dedup();
        heads.into_iter().for_each(|op| definitions.entry(op).or_default().push(clause));
    }
    // A variable that is all that is left of a left side takes the subject itself, as if that were in normal form.
    let takes_subject =
        |op: OpId, clause: &Clause| shape::faces(terms, clause.left).iter().all(|&it| terms.op(it) != op);
    for (&op, clauses) in &mut definitions {
        clauses.sort_by_cached_key(|clause| (clause.otherwise, takes_subject(op, clause)));
    }
    definitions
}

/// The operators of the terms that a face of a left side matches. Literals and quotations are never rewritten.
fn heads(terms: &Terms, left: TermId, face: TermId) -> Vec<OpId> {
    let signature = &terms.signature;
    if terms.as_variable(face).is_none() {
        return Vec::from_iter((!terms.is_value(face) && !terms.head(face).is_quote()).then(|| terms.op(face)));
    }
    let identity = terms.head(left).axioms.identity.map(|identity| terms.op(identity));
    let fits = |&op: &OpId| {
        let declared = signature.op(op);
        let has_sort = declared.ranks.iter().any(|rank| signature.is_subsort(rank.result, terms.sort(face)));
        has_sort && declared.builtin.is_none() && !declared.is_quote() && Some(op) != identity
    };
    signature.op_ids().filter(fits).collect()
}

/// What is left to match of one equation.
struct Row<'a> {
    clause: Clause<'a>,
    /// The subpatterns whose operator a switch can test.
    tests: Vec<(Register, TermId)>,
    /// The subpatterns that a switch has matched.
    matched: Vec<(TermId, Register)>,
    /// Variables, literals and subpatterns with axioms.
    rest: Vec<(Register, TermId)>,
}

impl Row<'_> {
    fn open(&mut self, terms: &Terms, pattern: TermId, first: Register) {
        for (register, &arg) in (first..).zip(terms.args(pattern)) {
            let head = terms.head(arg);
            let is_free =
                head.axioms.is_empty() && head.builtin.is_none() && !head.is_quote() || arg.as_bool().is_some();
            if is_free { &mut self.tests } else { &mut self.rest }.push((register, arg));
        }
    }

    fn test_of(&self, subject: Register) -> Option<usize> {
        self.tests.iter().position(|&(register, _)| register == subject)
    }
}

/// A state of the automaton that is still to be emitted.
struct State<'a> {
    entry: Label,
    rows: Vec<Row<'a>>,
    free: Register,
    fail: Label,
}

impl Compiler<'_> {
    pub fn functions(&mut self, definitions: &Definitions) {
        let terms = self.terms;
        self.code.functions.resize(terms.signature.op_ids().len(), None);
        for (&op, clauses) in definitions {
            let declared = terms.signature.op(op);
            let takes_node = shape::evaluates(declared)
                || !declared.axioms.is_empty()
                || clauses.iter().any(|clause| terms.op(clause.left) != op);
            self.code.functions[op.index()] = Some(Function { entry: self.label(), takes_node });
        }
        for (&op, clauses) in definitions {
            match self.code.function(op) {
                Some(Function { entry, takes_node: true }) => self.function_of_node(op, entry, clauses),
                Some(Function { entry, .. }) => self.function_of_arguments(op, entry, clauses),
                None => {}
            }
        }
    }

    fn function_of_node(&mut self, op: OpId, entry: Label, clauses: &[Clause]) {
        self.begin(1, None);
        self.place(entry);
        for clause in clauses {
            let next = self.label();
            self.attempt(next, |compiler| compiler.equation_at_node(op, clause));
            self.place(next);
        }
        self.emit(Instruction::Return { result: 0 });
    }

    fn function_of_arguments(&mut self, op: OpId, entry: Label, clauses: &[Clause]) {
        let terms = self.terms;
        let arity = terms.signature.op(op).ranks[0].args.len();
        let args: Vec<Register> = (0..arity as Register).collect();
        let irreducible = self.begin(arity, None);
        let result = self.construct(op, &args);
        self.emit(Instruction::Return { result });

        let row = |&clause| {
            let mut row = Row { clause, tests: Vec::new(), matched: Vec::new(), rest: Vec::new() };
            row.open(terms, clause.left, 0);
            row
        };
        let rows = clauses.iter().map(row).collect();
        let mut states = vec![State { entry, rows, free: arity as Register, fail: irreducible }];
        while let Some(state) = states.pop() {
            self.state(state, &args, &mut states);
        }
    }

    fn state<'a>(&mut self, state: State<'a>, args: &[Register], states: &mut Vec<State<'a>>) {
        self.begin(state.free as usize, None);
        self.place(state.entry);
        let mut rows = std::collections::VecDeque::from(state.rows);
        while let Some(first) = rows.front() {
            let sharing = |subject| rows.iter().take_while(|row| row.test_of(subject).is_some()).count();
            let best =
                first.tests.iter().rev().map(|&(subject, _)| (subject, sharing(subject))).max_by_key(|pair| pair.1);
            let block: Vec<Row> = rows.drain(..best.map_or(1, |(_, count)| count)).collect();
            let next = if rows.is_empty() { state.fail } else { self.label() };
            match best {
                Some((subject, _)) => self.switch(subject, block, next, states),
                None => self.attempt(next, |compiler| {
                    let row = &block[0];
                    compiler.values.extend(row.matched.iter().copied());
                    compiler.equation_at_arguments(&row.clause, &row.rest, args);
                }),
            }
            if !rows.is_empty() {
                self.place(next);
            }
        }
    }

    /// Emits one equation. What it works out before its first test stays known to the next.
    fn attempt(&mut self, fail: Label, equation: impl FnOnce(&mut Self)) {
        self.forget_rule();
        let start = self.mark();
        self.fail = fail;
        equation(self);
        self.go_back(self.first_failure.unwrap_or(start));
    }

    fn switch<'a>(&mut self, subject: Register, rows: Vec<Row<'a>>, fail: Label, states: &mut Vec<State<'a>>) {
        let (terms, to) = (self.terms, self.free);
        let mut cases: IndexMap<OpId, (usize, Vec<Row>), FxBuildHasher> = IndexMap::default();
        for mut row in rows {
            let Some(test) = row.test_of(subject) else { continue };
            let pattern = row.tests.remove(test).1;
            row.matched.push((pattern, subject));
            row.open(terms, pattern, to);
            cases.entry(terms.op(pattern)).or_insert((terms.args(pattern).len(), Vec::new())).1.push(row);
        }
        // Terms tend to have more nodes with arguments than without.
        cases.sort_by(|_, a, _, b| b.0.cmp(&a.0));
        let ops: Vec<OpId> = cases.keys().copied().collect();
        let entries =
            if ops.len() <= FEW_CASES { self.select(subject, &ops, fail) } else { self.table(subject, &ops, fail) };
        for (entry, (arity, rows)) in entries.into_iter().zip(cases.into_values()) {
            states.push(State { entry, rows, free: to + arity as Register, fail });
        }
    }

    /// Tests the operators in turn, and returns a label for each.
    fn select(&mut self, subject: Register, ops: &[OpId], fail: Label) -> Vec<Label> {
        let cases: Vec<(OpId, Label)> = ops.iter().map(|&op| (op, self.label())).collect();
        for pair in cases.chunks(2) {
            let is_last = pair.last() == cases.last();
            let fail = if is_last { fail } else { self.label() };
            self.emit(Instruction::Select { subject, cases: [pair[0], pair[pair.len() - 1]], to: self.free, fail });
            if !is_last {
                self.place(fail);
            }
        }
        cases.into_iter().map(|(_, label)| label).collect()
    }

    /// Looks the operator up, and returns a label for each.
    fn table(&mut self, subject: Register, ops: &[OpId], fail: Label) -> Vec<Label> {
        let indices = || ops.iter().map(|op| op.index() as u32);
        let first = indices().min().unwrap_or(0);
        let (count, table) = (indices().max().unwrap_or(0) - first + 1, self.code.targets.len() as Label);
        (0..count).for_each(|_| _ = self.label());
        self.emit(Instruction::Switch { subject, first, count, table, to: self.free, fail });
        indices().map(|index| table + index - first).collect()
    }
}
