//! Straight-line code that builds the normal form of a term, innermost first, each repeated subterm once.

use super::{Compiler, Mark, Operands, shape};
use crate::rewrite::code::{Function, Instruction, Label, Question, Register};
use crate::term::{Builtin, OpId, TermId};

/// Branches that end with their result in the first free register of `start`.
#[derive(Clone, Copy)]
struct Fork {
    start: Mark,
    end: Label,
}

/// Work that is left. In a `tail` position the code returns; elsewhere its register goes on the stack of results.
enum Task {
    Evaluate {
        term: TermId,
        tail: bool,
    },
    /// An argument of the operator, which may be left as a run of its arguments.
    Operand(OpId, TermId),
    Apply {
        term: TermId,
        tail: bool,
    },
    /// The condition of an `if` is on the stack.
    Branch {
        term: TermId,
        tail: bool,
    },
    /// The first argument of an `and` or an `or` is on the stack.
    ShortCircuit {
        term: TermId,
        tail: bool,
    },
    /// Leaves for the label if the result on the stack has this operator.
    Escape(OpId, Label),
    Place(Label),
    Leave {
        fork: Fork,
        tail: bool,
    },
    Join {
        fork: Fork,
        term: TermId,
    },
}

#[derive(Default)]
struct Work {
    tasks: Vec<Task>,
    results: Vec<Register>,
}

impl Work {
    /// Does these tasks next, in their order.
    fn next(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    fn pop(&mut self) -> Register {
        self.results.pop().expect("a task that left its result")
    }
}

impl Compiler<'_> {
    /// A function of no arguments that gives the term's normal form.
    pub fn query(&mut self, term: TermId) -> Label {
        let entry = self.begin(0, None);
        self.return_value(term);
        entry
    }

    pub(super) fn value(&mut self, term: TermId) -> Register {
        self.perform([Task::Evaluate { term, tail: false }])[0]
    }

    pub(super) fn return_value(&mut self, term: TermId) {
        self.perform([Task::Evaluate { term, tail: true }]);
    }

    /// Arguments for the `assoc` operator that together stand for the term.
    pub(super) fn operands(&mut self, op: OpId, term: TermId) -> Vec<Register> {
        let items = if self.terms.op(term) == op { self.terms.args(term) } else { std::slice::from_ref(&term) };
        self.perform(items.iter().map(|&item| Task::Operand(op, item)))
    }

    fn perform(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) -> Vec<Register> {
        let mut work = Work::default();
        work.next(tasks);
        while let Some(task) = work.tasks.pop() {
            match task {
                Task::Evaluate { term, tail } => self.evaluate(term, tail, &mut work),
                Task::Operand(op, term) => {
                    match self.parts.get(&term).filter(|part| part.op == op && !self.quoted.contains_key(&term)) {
                        Some(part) => work.results.push(self.run_operand(&part.run.clone())),
                        None => self.evaluate(term, false, &mut work),
                    }
                }
                Task::Apply { term, tail } => {
                    let args = work.results.split_off(work.results.len() - self.terms.args(term).len());
                    if tail {
                        self.return_application(self.terms.op(term), &args);
                    } else {
                        let result = self.application(self.terms.op(term), &args);
                        self.finish(term, result, false, &mut work);
                    }
                }
                Task::Branch { term, tail } => self.branch(term, tail, &mut work),
                Task::ShortCircuit { term, tail } => self.short_circuit(term, tail, &mut work),
                Task::Escape(op, target) => {
                    self.emit(Instruction::JumpIf { subject: work.results[work.results.len() - 1], op, target })
                }
                Task::Place(label) => self.place(label),
                Task::Leave { fork, tail: true } => self.go_back(fork.start),
                Task::Leave { fork, tail: false } => self.leave(fork, work.pop()),
                Task::Join { fork, term } => {
                    let result = self.join(fork);
                    self.finish(term, result, false, &mut work);
                }
            }
        }
        work.results
    }

    fn evaluate(&mut self, term: TermId, tail: bool, work: &mut Work) {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        if let Some(&quote) = self.quoted.get(&term) {
            let raw = self.known_value(term);
            let result = self.ask(Question::Reflect(quote), &[raw]);
            return if tail { self.emit(Instruction::Return { result }) } else { work.results.push(result) };
        }
        if let Some(result) = self.leaf(term) {
            return self.finish(term, result, tail, work);
        }
        let first = || Task::Evaluate { term: args[0], tail: false };
        match op {
            OpId::ITE => work.next([first(), Task::Branch { term, tail }]),
            OpId::AND | OpId::OR => work.next([first(), Task::ShortCircuit { term, tail }]),
            _ => work.next(args.iter().map(|&arg| Task::Operand(op, arg)).chain([Task::Apply { term, tail }])),
        }
    }

    /// The value of a term whose arguments need no code.
    fn leaf(&mut self, term: TermId) -> Option<Register> {
        if let Some(&known) = self.values.get(&term) {
            return Some(known);
        }
        if let Some(part) = self.parts.get(&term).cloned() {
            let made = self.part_term(&part);
            let function = self.code.function(part.op).filter(|_| !part.normal);
            return Some(function.map_or(made, |function| self.reduce_node(part.op, function, made)));
        }
        if self.terms.head(term).is_quote() {
            return Some(self.unevaluated(term));
        }
        (self.facts(term).inert || self.terms.as_variable(term).is_some()).then(|| self.constant(term))
    }

    fn finish(&mut self, term: TermId, result: Register, tail: bool, work: &mut Work) {
        if tail {
            self.emit(Instruction::Return { result });
        } else {
            self.values.insert(term, result);
            work.results.push(result);
        }
    }

    fn fork(&mut self) -> Fork {
        self.reserve(1);
        Fork { start: self.mark(), end: self.label() }
    }

    fn leave(&mut self, fork: Fork, result: Register) {
        if result != fork.start.free {
            self.emit(Instruction::Move { from: result, to: fork.start.free });
        }
        self.emit(Instruction::Jump { target: fork.end });
        self.go_back(fork.start);
    }

    fn join(&mut self, fork: Fork) -> Register {
        self.place(fork.end);
        self.allocate(1)
    }

    /// Only the branch that is taken runs. Under a condition that is neither true nor false, neither does.
    fn branch(&mut self, term: TermId, tail: bool, work: &mut Work) {
        let (subject, fork, args) = (work.pop(), self.fork(), self.terms.args(term));
        let (yes, no) = (self.label(), self.label());
        self.emit(Instruction::JumpIf { subject, op: OpId::FALSE, target: no });
        self.emit(Instruction::JumpIf { subject, op: OpId::TRUE, target: yes });
        let unreduced = [subject, self.unevaluated(args[1]), self.unevaluated(args[2])];
        let stuck = self.construct(OpId::ITE, &unreduced);
        self.finish(term, stuck, tail, work);
        let arm = |label, term| [Task::Place(label), Task::Evaluate { term, tail }, Task::Leave { fork, tail }];
        let arms = [Task::Leave { fork, tail }].into_iter().chain(arm(yes, args[1])).chain(arm(no, args[2]));
        work.next(arms.chain((!tail).then_some(Task::Join { fork, term })));
    }

    fn short_circuit(&mut self, term: TermId, tail: bool, work: &mut Work) {
        let (op, fork, decided) = (self.terms.op(term), self.fork(), self.label());
        let decisive = TermId::from_bool(op == OpId::OR);
        let later = self.terms.args(term)[1..]
            .iter()
            .flat_map(|&term| [Task::Escape(self.terms.op(decisive), decided), Task::Evaluate { term, tail: false }]);
        let ends = [
            Task::Apply { term, tail },
            Task::Leave { fork, tail },
            Task::Place(decided),
            Task::Evaluate { term: decisive, tail },
            Task::Leave { fork, tail },
        ];
        work.next(later.chain(ends).chain((!tail).then_some(Task::Join { fork, term })));
    }

    /// The instance of the term, with nothing evaluated.
    fn unevaluated(&mut self, term: TermId) -> Register {
        if self.facts(term).ground {
            return self.constant(term);
        }
        let variables = self.terms.variables(&[term]).into_iter();
        let bindings = variables.filter_map(|variable| Some((variable, self.leaf(variable)?))).collect();
        self.define(|to| Instruction::Instantiate { term, bindings, to })
    }

    /// The normal form of an application of normal forms.
    pub(super) fn application(&mut self, op: OpId, args: &[Register]) -> Register {
        let key = (op, Operands::from_slice(args));
        if let Some(&known) = self.applications.get(&key) {
            return known;
        }
        let result = match self.code.function(op) {
            Some(Function { entry, takes_node: false }) => self.call(entry, args),
            function => {
                let made = self.construct(op, args);
                function.map_or(made, |function| self.reduce_node(op, function, made))
            }
        };
        self.applications.insert(key, result);
        result
    }

    pub(super) fn return_application(&mut self, op: OpId, args: &[Register]) {
        let is_known = self.applications.contains_key(&(op, Operands::from_slice(args)));
        match self.code.function(op).filter(|_| !is_known) {
            Some(Function { entry, takes_node: false }) => {
                self.emit(Instruction::TailCall { function: entry, args: args.into() })
            }
            Some(Function { entry, takes_node: true }) => {
                let (made, target) = (self.construct(op, args), self.label());
                self.emit(Instruction::JumpIf { subject: made, op, target });
                self.emit(Instruction::Return { result: made });
                self.place(target);
                self.emit(Instruction::TailCall { function: entry, args: [made].into() });
            }
            None => {
                let result = self.application(op, args);
                self.emit(Instruction::Return { result });
            }
        }
    }

    fn call(&mut self, function: Label, args: &[Register]) -> Register {
        self.reserve(args.len());
        self.define(|to| Instruction::Call { function, args: args.into(), to })
    }

    /// Tries the operator's equations on a node, unless making it gave one of its arguments or a value.
    fn reduce_node(&mut self, op: OpId, function: Function, node: Register) -> Register {
        let (fork, target) = (self.fork(), self.label());
        self.emit(Instruction::JumpIf { subject: node, op, target });
        self.leave(fork, node);
        self.place(target);
        let result = self.call(function.entry, &[node]);
        self.place(fork.end);
        result
    }

    /// The application, evaluated if its meaning is built in, with no equation tried.
    pub(super) fn construct(&mut self, op: OpId, args: &[Register]) -> Register {
        if !self.terms.signature.op(op).is_reflective() {
            return self.build(op, args);
        }
        let (fork, fail) = (self.fork(), self.label());
        let answer =
            self.define(|to| Instruction::Ask { question: Question::Reflect(op), args: args.into(), to, fail });
        self.leave(fork, answer);
        self.place(fail);
        let stuck = self.build(op, args);
        self.place(fork.end);
        stuck
    }

    fn build(&mut self, op: OpId, args: &[Register]) -> Register {
        use Builtin::{Add, Div, Eq, Le, Lt, Mod, Product, Scale, Sub};
        let signature = &self.terms.signature;
        let declared = signature.op(op);
        let is_plain =
            !shape::evaluates(declared) && declared.axioms.is_empty() && !self.machine.heap.is_unknown(signature, op);
        self.define(|to| match (declared.builtin, &declared.ranks[..], args) {
            (_, [rank], _) if is_plain => Instruction::Build { op, sort: rank.result, args: args.into(), to },
            (Some(meaning @ (Add | Sub | Scale | Product | Div | Mod | Le | Lt | Eq)), _, &[left, right]) => {
                Instruction::Arithmetic { op, meaning, left, right, to }
            }
            _ => Instruction::Make { op, args: args.into(), to },
        })
    }
}
