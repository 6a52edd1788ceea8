//! From rules to instructions. Nothing here recurses on the depth of a term.

mod automaton;
mod bag;
mod clause;
mod expression;
mod list;
mod pattern;
mod shape;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::code::{Code, HALT, Instruction, Label, Modulo, Register};
use super::heap::Imported;
use super::machine::Machine;
use crate::term::{Name, OpId, TermId, Terms};

pub use automaton::{Definitions, definitions};
pub use clause::{Clause, Moment};
pub use shape::{faces, span};

type Operands = SmallVec<[Register; 4]>;

/// What is known of a term before it runs.
#[derive(Clone, Copy)]
struct Facts {
    ground: bool,
    /// It is ground and nothing in it can be rewritten, so it is built once.
    inert: bool,
}

/// A point of the code, for going back to what the registers hold there.
#[derive(Clone, Copy)]
struct Mark {
    free: Register,
    values: usize,
    applications: usize,
}

/// Appends to a program. The machine must not run while it lives, because it holds nodes.
pub struct Compiler<'a> {
    terms: &'a Terms,
    code: &'a mut Code,
    machine: &'a mut Machine,
    facts: FxHashMap<TermId, Facts>,
    imported: Imported,
    /// The first register that holds nothing.
    free: Register,
    /// Where to go when the next test fails.
    fail: Label,
    /// What holds on every way out of the current rule, so that the next one can use its results.
    first_failure: Option<Mark>,
    /// The registers of the current rule's variables and subterms.
    values: IndexMap<TermId, Register, FxBuildHasher>,
    /// The registers of normal forms, by operator and operands.
    applications: IndexMap<(OpId, Operands), Register, FxBuildHasher>,
    /// The variables that stand for runs of arguments, which are built only when used.
    parts: FxHashMap<TermId, pattern::Part>,
    /// The variables that were matched inside a `quote`, with that operator. Their values are not in normal form.
    quoted: FxHashMap<TermId, OpId>,
    /// In a step or a goal: the conditions so far, which may depend on unknown values.
    constraints: Option<Vec<Register>>,
    /// Whether subjects may hold unknown values, so that matching yields equalities and does not just fail.
    symbolic: bool,
    /// Whether such matching may miss an instance all the same.
    inexact: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(terms: &'a Terms, code: &'a mut Code, machine: &'a mut Machine) -> Compiler<'a> {
        Compiler {
            terms,
            code,
            machine,
            facts: FxHashMap::default(),
            imported: Imported::default(),
            free: 0,
            fail: 0,
            first_failure: None,
            values: IndexMap::default(),
            applications: IndexMap::default(),
            parts: FxHashMap::default(),
            quoted: FxHashMap::default(),
            constraints: None,
            symbolic: false,
            inexact: false,
        }
    }

    /// Compiles steps and goals for subjects that may hold unknown values, or that do not.
    pub fn for_symbolic_subjects(self, symbolic: bool) -> Compiler<'a> {
        Compiler { symbolic, ..self }
    }

    /// Whether the code so far may fail on a symbolic subject of which an instance matches.
    pub fn is_inexact(&self) -> bool {
        self.inexact
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
    }

    fn label(&mut self) -> Label {
        self.code.targets.push(HALT as u32);
        self.code.targets.len() as Label - 1
    }

    fn place(&mut self, label: Label) {
        self.code.targets[label as usize] = self.code.instructions.len() as u32;
    }

    fn here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    /// Starts code with `count` registers set, whose failure ends the run.
    fn begin(&mut self, count: usize, owner: Option<&Name>) -> Label {
        self.forget_rule();
        self.applications.clear();
        self.free = 0;
        self.allocate(count);
        self.fail = self.label();
        self.own(owner);
        self.here()
    }

    fn forget_rule(&mut self) {
        self.values.clear();
        self.parts.clear();
        self.quoted.clear();
        (self.constraints, self.first_failure) = (None, None);
    }

    fn own(&mut self, rule: Option<&Name>) {
        self.code.owners.push((self.code.instructions.len(), rule.cloned()));
    }

    fn allocate(&mut self, count: usize) -> Register {
        let first = self.free;
        self.free += count as Register;
        // Unpacking a node may write two registers, whatever its count of arguments.
        self.reserve(2);
        first
    }

    /// Makes frames large enough for `count` registers past those in use.
    fn reserve(&mut self, count: usize) {
        self.code.frame_size = self.code.frame_size.max(self.free as usize + count);
    }

    /// Emits an instruction that writes one new register.
    fn define(&mut self, instruction: impl FnOnce(Register) -> Instruction) -> Register {
        let to = self.allocate(1);
        self.emit(instruction(to));
        to
    }

    /// The label for a test that is about to be emitted.
    fn failure(&mut self) -> Label {
        self.first_failure = self.first_failure.or(Some(self.mark()));
        self.fail
    }

    fn mark(&self) -> Mark {
        Mark { free: self.free, values: self.values.len(), applications: self.applications.len() }
    }

    fn go_back(&mut self, mark: Mark) {
        self.free = mark.free;
        self.values.truncate(mark.values);
        self.applications.truncate(mark.applications);
    }

    fn modulo(&mut self, step: Modulo) -> Register {
        let fail = self.failure();
        let to = self.allocate(step.width() as usize);
        self.emit(Instruction::Modulo { step, to, fail });
        to
    }

    /// Emits a choice, to which later failures come back.
    fn choose(&mut self, step: Modulo) -> Register {
        self.emit(Instruction::Start { to: self.free });
        let again = self.here();
        let to = self.modulo(step);
        self.fail = again;
        to
    }

    /// The term as it stands, with nothing evaluated.
    fn constant(&mut self, term: TermId) -> Register {
        let node = self.machine.heap.import(self.terms, term, &mut self.imported);
        // No application has this operator, so the key is free for constants.
        let key = (OpId::NUMERAL, Operands::from_slice(&[node]));
        if let Some(&register) = self.applications.get(&key) {
            return register;
        }
        let index = self.machine.constants.len() as u32;
        self.machine.constants.push(node);
        let register = self.define(|to| Instruction::Constant { index, to });
        self.applications.insert(key, register);
        register
    }

    fn facts(&mut self, root: TermId) -> Facts {
        let terms = self.terms;
        let mut stack = vec![root];
        while let Some(&term) = stack.last().filter(|_| !self.facts.contains_key(&root)) {
            let (args, height) = (terms.args(term), stack.len());
            stack.extend(args.iter().filter(|arg| !self.facts.contains_key(arg)));
            if stack.len() == height {
                let ground = terms.as_variable(term).is_none() && args.iter().all(|arg| self.facts[arg].ground);
                let fixed = terms.is_value(term) || self.is_passive(terms.op(term));
                let inert =
                    ground && fixed && (terms.head(term).is_quote() || args.iter().all(|arg| self.facts[arg].inert));
                self.facts.insert(term, Facts { ground, inert });
                stack.pop();
            }
        }
        self.facts[&root]
    }

    /// Whether the operator has no equations and no built-in meaning.
    fn is_passive(&self, op: OpId) -> bool {
        let declared = self.terms.signature.op(op);
        self.code.function(op).is_none() && !shape::evaluates(declared) && !declared.is_reflective()
    }
}
