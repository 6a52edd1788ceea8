//! The code of one equation, step or goal: its left side, its conditions and its result.

use super::pattern::{Extension, Fit};
use super::{Compiler, shape};
use crate::rewrite::code::{Instruction, Label, Question, Register};
use crate::term::{Name, OpId, TermId, Terms};
use crate::theory::{Body, Condition, Rule, RuleId};

/// An equation or a step, as rewriting reads it.
#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub name: Option<&'a Name>,
    pub left: TermId,
    pub right: TermId,
    pub conditions: &'a [Condition],
    pub otherwise: bool,
    /// The rule to report, and when.
    pub traced: Option<(RuleId, Moment)>,
}

/// How far a rule has come when it is reported.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Matched,
    Fired,
}

impl<'a> Clause<'a> {
    pub fn plain(left: TermId, right: TermId) -> Clause<'a> {
        Clause { name: None, left, right, conditions: &[], otherwise: false, traced: None }
    }

    pub fn equation(rule: &'a Rule) -> Option<Clause<'a>> {
        let Body::Equation { left, right, otherwise } = rule.body else { return None };
        Some(Clause { name: Some(&rule.name), left, right, conditions: &rule.conditions, otherwise, traced: None })
    }

    pub fn step(rule: &'a Rule) -> Option<Clause<'a>> {
        let Body::Step { left, right } = rule.body else { return None };
        Some(Clause {
            name: Some(&rule.name),
            left,
            right,
            conditions: &rule.conditions,
            otherwise: false,
            traced: None,
        })
    }

    fn condition_terms(&self) -> Vec<TermId> {
        self.conditions.iter().flat_map(Condition::terms).collect()
    }

    pub fn terms(&self) -> Vec<TermId> {
        [vec![self.left, self.right], self.condition_terms()].concat()
    }

    /// Whether the item is a variable that takes any arguments of the left side's operator, whatever the conditions.
    fn absorbs(&self, terms: &Terms, item: TermId) -> bool {
        terms.as_variable(item).is_some()
            && shape::is_top(&terms.signature, terms.sort(item))
            && shape::stands_alone(terms, item, &[terms.args(self.left), &self.condition_terms()].concat())
    }

    /// The sides on which the left side needs extension, given which absorbing variables make it needless.
    fn extends(&self, terms: &Terms, suffices: impl Fn(TermId, usize) -> bool) -> [bool; 2] {
        let args = terms.args(self.left);
        let open = |item, side| !(self.absorbs(terms, item) && suffices(item, side));
        if terms.head(self.left).axioms.comm {
            [false, args.iter().all(|&item| open(item, 1))]
        } else {
            [open(args[0], 0), open(args[args.len() - 1], 1)]
        }
    }

    /// Whether the right side leaves the variable where extension would leave it.
    fn keeps(&self, terms: &Terms, variable: TermId, side: usize) -> bool {
        let op = terms.op(self.left);
        let args = if terms.op(self.right) == op { terms.args(self.right) } else { std::slice::from_ref(&self.right) };
        let in_place = terms.head(self.left).axioms.comm || args[side * (args.len() - 1)] == variable;
        in_place && shape::stands_alone(terms, variable, args)
    }
}

impl Compiler<'_> {
    /// An equation whose left side the automaton has matched, but for `rest`.
    pub(super) fn equation_at_arguments(&mut self, clause: &Clause, rest: &[(Register, TermId)], args: &[Register]) {
        self.own(clause.name);
        self.match_all(rest);
        self.guard(clause, args);
        self.right_side(self.terms.op(clause.left), clause.right, &Extension::default());
    }

    /// An equation for the node in the first register, whose operator is `op`.
    pub(super) fn equation_at_node(&mut self, op: OpId, clause: &Clause) {
        let terms = self.terms;
        if terms.op(clause.left) != op || !terms.head(clause.left).axioms.assoc {
            return self.equation_at_arguments(clause, &[(0, clause.left)], &[0]);
        }
        self.own(clause.name);
        let fit = Fit { extends: clause.extends(terms, |_, _| true), normal: false };
        let extension = self.match_arguments(0, op, terms.args(clause.left), fit);
        self.guard(clause, &[0]);
        self.right_side(op, clause.right, &extension);
    }

    fn right_side(&mut self, op: OpId, right: TermId, extension: &Extension) {
        let start = self.code.instructions.len();
        match self.extended(op, right, extension) {
            Some(operands) => self.return_application(op, &operands),
            None => self.return_value(right),
        }
        if self.machine.heap.is_shared() {
            self.code.note_right_side(start);
        }
    }

    fn guard(&mut self, clause: &Clause, subject: &[Register]) {
        if clause.otherwise {
            // With unknown values in the subject, an earlier equation may apply to some of its instances.
            let fail = self.failure();
            self.emit(Instruction::Known { terms: subject.into(), fail });
        }
        self.report(clause, Moment::Matched);
        clause.conditions.iter().for_each(|condition| self.condition(condition));
        self.report(clause, Moment::Fired);
    }

    fn report(&mut self, clause: &Clause, now: Moment) {
        if let Some((rule, _)) = clause.traced.filter(|&(_, moment)| moment == now) {
            let variables =
                self.terms.variables(&if now == Moment::Fired { clause.terms() } else { vec![clause.left] });
            let values: Vec<Register> = variables.iter().map(|&variable| self.known_value(variable)).collect();
            self.ask(Question::Fired(Box::new((rule, variables))), &values);
        }
    }

    /// The arguments of the right side together with the extension, if there is one.
    fn extended(&mut self, op: OpId, right: TermId, extension: &Extension) -> Option<Vec<Register>> {
        extension.iter().flatten().next()?;
        let middle = self.operands(op, right);
        let [before, after] = extension.each_ref().map(|run| run.as_ref().map(|run| self.run_operand(run)));
        Some(before.into_iter().chain(middle).chain(after).collect())
    }

    /// Code that takes a node with the operator `op`, and yields each result of the step, then its conditions.
    pub fn step(&mut self, clause: &Clause, op: OpId) -> Label {
        let (terms, entry) = (self.terms, self.begin(1, clause.name));
        self.constraints = Some(Vec::new());
        let axioms = terms.signature.op(op).axioms;
        let extension = if axioms.assoc && terms.op(clause.left) == op {
            let extends = clause.extends(terms, |variable, side| clause.keeps(terms, variable, side));
            self.match_arguments(0, op, terms.args(clause.left), Fit { extends, normal: true })
        } else if axioms.assoc && terms.as_variable(clause.left).is_some() {
            self.match_arguments(0, op, &[clause.left], Fit { extends: [!axioms.comm, true], normal: true })
        } else {
            self.match_all(&[(0, clause.left)]);
            Extension::default()
        };
        self.guard(clause, &[0]);
        self.bind_inputs(&[clause.right]);
        let result = match self.extended(op, clause.right, &extension) {
            Some(operands) => self.application(op, &operands),
            None => self.value(clause.right),
        };
        self.yield_all(vec![result]);
        entry
    }

    /// Code that takes a node, and for each match yields the values of `variables`, then the conditions.
    pub fn goal(&mut self, pattern: TermId, conditions: &[Condition], variables: &[TermId]) -> Label {
        let entry = self.begin(1, None);
        self.constraints = Some(Vec::new());
        self.match_all(&[(0, pattern)]);
        conditions.iter().for_each(|condition| self.condition(condition));
        let values = variables.iter().map(|&variable| self.known_value(variable)).collect();
        self.yield_all(values);
        entry
    }

    /// Code that takes a subject for each pattern, and for each match yields the values of the variables returned.
    /// With extension there is one pattern, and the sequences left over follow.
    pub fn matcher(&mut self, patterns: &[TermId], extend: bool) -> (Label, Vec<TermId>) {
        let (terms, entry) = (self.terms, self.begin(patterns.len(), None));
        let extension = match *patterns {
            [pattern] if extend && terms.head(pattern).axioms.assoc => {
                let fit = Fit { extends: [!terms.head(pattern).axioms.comm, true], normal: true };
                self.match_arguments(0, terms.op(pattern), terms.args(pattern), fit)
            }
            _ => {
                self.match_all(&(0..).zip(patterns.iter().copied()).collect::<Vec<_>>());
                Extension::default()
            }
        };
        let variables = terms.variables(patterns);
        let mut results: Vec<Register> = variables.iter().map(|&variable| self.known_value(variable)).collect();
        results.extend(extension.iter().flatten().map(|run| self.run_operand(run)));
        self.yield_all(results);
        (entry, variables)
    }

    fn yield_all(&mut self, mut results: Vec<Register>) {
        results.extend(self.constraints.iter().flatten());
        self.emit(Instruction::Yield { results: results.into(), next: self.fail });
    }

    fn condition(&mut self, condition: &Condition) {
        match *condition {
            Condition::Formula(formula) => self.require_formula(formula),
            Condition::Match { pattern, subject } => {
                self.bind_inputs(&[subject]);
                self.inexact |= self.symbolic && self.terms.as_variable(pattern).is_none();
                let subject = self.value(subject);
                self.match_all(&[(subject, pattern)]);
            }
            Condition::Entails(_, formula) => _ = self.ask_unless(OpId::TRUE, Question::Entails, formula),
            Condition::Value { term, variable } => {
                let value = self.ask_unless(OpId::NUMERAL, Question::Value, term);
                if let Some(variable) = self.terms.find_variable(variable, self.terms.sort(term)) {
                    self.match_all(&[(value, variable)]);
                }
            }
            Condition::Custom { ref name, ref args } => {
                self.bind_inputs(args);
                let args: Vec<Register> = args.iter().map(|&arg| self.value(arg)).collect();
                self.ask(Question::Custom(name.clone()), &args);
            }
        }
    }

    fn require_formula(&mut self, formula: TermId) {
        let (terms, mut pending) = (self.terms, vec![formula]);
        self.bind_inputs(&[formula]);
        while let Some(formula) = pending.pop() {
            let is_certain = self.constraints.is_none() && self.code.function(OpId::EQ).is_none();
            match (terms.op(formula), terms.args(formula)) {
                (OpId::AND, args) => pending.extend(args.iter().rev()),
                (OpId::EQ, &[left, right]) if is_certain => self.require_same(left, right),
                _ => {
                    let value = self.value(formula);
                    self.require_true(value);
                }
            }
        }
    }

    fn require_same(&mut self, left: TermId, right: TermId) {
        let (left, is_name) = (self.value(left), self.terms.args(right).is_empty() && !self.terms.is_value(right));
        if is_name && self.facts(right).inert {
            self.require_constant(left, self.terms.op(right));
        } else {
            let (right, fail) = (self.value(right), self.failure());
            self.emit(Instruction::Same { left, right, fail });
        }
    }

    fn require_constant(&mut self, subject: Register, op: OpId) {
        let fail = self.failure();
        self.emit(Instruction::Unpack { subject, op, arity: 0, to: self.free, fail });
    }

    /// In a step or a goal, a formula that depends on unknown values passes, and becomes a constraint.
    pub(super) fn require_true(&mut self, formula: Register) {
        let Some(constraints) = &mut self.constraints else { return self.require_constant(formula, OpId::TRUE) };
        constraints.push(formula);
        let (fail, open) = (self.failure(), self.label());
        self.emit(Instruction::JumpIf { subject: formula, op: OpId::FALSE, target: fail });
        self.emit(Instruction::Known { terms: [formula].into(), fail: open });
        self.require_constant(formula, OpId::TRUE);
        self.place(open);
    }

    /// The term's normal form if it has the operator `plain`, and else the answer to a question about it.
    fn ask_unless(&mut self, plain: OpId, question: Question, term: TermId) -> Register {
        self.bind_inputs(&[term]);
        let (subject, done) = (self.value(term), self.label());
        self.failure();
        self.emit(Instruction::Move { from: subject, to: self.free });
        self.emit(Instruction::JumpIf { subject, op: plain, target: done });
        let args: Vec<Register> = [subject].iter().chain(self.constraints.iter().flatten()).copied().collect();
        let answer = self.ask(question, &args);
        self.place(done);
        answer
    }

    pub(super) fn ask(&mut self, question: Question, args: &[Register]) -> Register {
        let fail = self.failure();
        self.define(|to| Instruction::Ask { question, args: args.into(), to, fail })
    }

    /// In a step or a goal, a variable that nothing binds is an input: a new unknown value each time.
    fn bind_inputs(&mut self, roots: &[TermId]) {
        if self.constraints.is_none() {
            return;
        }
        for variable in self.terms.variables(roots) {
            if !self.is_bound(variable) {
                let input = self.ask(Question::Fresh(self.terms.sort(variable)), &[]);
                self.values.insert(variable, input);
            }
        }
    }
}
