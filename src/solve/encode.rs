//! From formulas to clauses and nodes. Each subformula gets a variable, so nothing blows up.

use smallvec::SmallVec;

use super::egraph::{NodeId, Shape};
use super::log::Ground;
use super::prepare::common_equalities;
use super::solver::{Facts, Solver};
use crate::kernel::{Lemma, Lit, Unknown, Var, is_commutative};
use crate::term::{Builtin, Op, OpId, Role, Sort, SortId, TermId, Terms};

/// An asserted `distinct` of more terms is said with one function instead of quadratically many atoms.
const PAIRWISE_DISTINCT: usize = 48;

/// A formula, or its negation.
type Signed = (TermId, bool);

/// Whether the oracle of the term's sort looks through it, so that congruence on it would add nothing.
pub fn is_transparent(terms: &Terms, term: TermId) -> bool {
    matches!(terms.builtin(term), Some(Builtin::Add | Builtin::Sub | Builtin::Neg | Builtin::Scale | Builtin::ToReal))
}

pub fn is_connective(terms: &Terms, formula: TermId) -> bool {
    match terms.op(formula) {
        OpId::NOT | OpId::AND | OpId::OR | OpId::DISTINCT | OpId::ITE => true,
        OpId::EQ => terms.args(formula).iter().all(|&arg| terms.sort(arg) == SortId::BOOL),
        _ => false,
    }
}

impl Solver {
    /// Adds the clauses that say: one of the literals `unless` is true, or the formula is.
    pub fn assert_unless(&mut self, unless: &[Lit], formula: TermId) -> Result<(), Unknown> {
        let mut conjuncts: SmallVec<[Signed; 8]> = smallvec::smallvec![(formula, true)];
        // A shared conjunction is opened once, or a small graph could unfold into a huge tree.
        let mut opened = rustc_hash::FxHashSet::default();
        while let Some((part, positive)) = conjuncts.pop() {
            self.budget.tick()?;
            match (self.terms.op(part), positive) {
                (OpId::NOT, _) => conjuncts.push((self.terms.args(part)[0], !positive)),
                (OpId::AND, true) | (OpId::OR, false) => {
                    if opened.insert(part) {
                        conjuncts.extend(self.terms.args(part).iter().rev().map(|&arg| (arg, positive)));
                    }
                }
                (OpId::DISTINCT, true)
                    if unless.is_empty() && self.terms.args(part).len() > PAIRWISE_DISTINCT && !self.is_logging() =>
                {
                    conjuncts.extend(self.number_arguments(part).into_iter().map(|equality| (equality, true)));
                }
                (op, _) => {
                    if op == OpId::OR && unless.is_empty() {
                        for equality in common_equalities(&mut self.terms, part) {
                            self.log_common_equality(part, equality);
                            conjuncts.push((equality, true));
                        }
                    }
                    let mut clause = Lemma::from_slice(unless);
                    if op == OpId::AND || op == OpId::OR {
                        self.push_disjuncts((part, positive), &mut clause);
                    } else {
                        clause.push(self.literal(part).signed(positive));
                    }
                    if clause.len() > 1 {
                        self.log_clause(Ground::Resolution, clause.iter().copied());
                    }
                    self.clauses.push_back(clause);
                }
            }
        }
        Ok(())
    }

    /// Equalities that make a new function give each argument of `distinct` its own value.
    fn number_arguments(&mut self, distinct: TermId) -> Vec<TermId> {
        let args = self.terms.copy_args(distinct);
        let (domain, range) = (self.terms.sort(args[0]), self.terms.signature.add_sort(Sort::free("Position")));
        let position =
            self.terms.signature.add_op(Op { role: Role::Internal, ..Op::free("position", vec![domain], range) });
        let number = |(index, &arg): (usize, &TermId)| {
            let (place, value) = (self.terms.app(position, &[arg]), self.terms.element(index, range));
            self.terms.equal(place, value)
        };
        args.iter().enumerate().map(number).collect()
    }

    /// Appends the literals of a disjunction or negated conjunction, opening those inside it that stand nowhere else.
    fn push_disjuncts(&mut self, (formula, positive): Signed, clause: &mut Lemma) {
        let mut stack: SmallVec<[Signed; 8]> =
            self.terms.args(formula).iter().rev().map(|&arg| (arg, positive)).collect();
        while let Some((part, positive)) = stack.pop() {
            let is_private = self.occurrences.get(part.index()) == Some(&1) && self.atoms.find(part).is_none();
            match (self.terms.op(part), positive) {
                (OpId::NOT, _) if is_private => stack.push((self.terms.args(part)[0], !positive)),
                (OpId::OR, true) | (OpId::AND, false) if is_private => {
                    stack.extend(self.terms.args(part).iter().rev().map(|&arg| (arg, positive)));
                }
                _ => clause.push(self.literal(part).signed(positive)),
            }
        }
    }

    /// Gives each new variable its clauses, nodes and oracles. That may make more variables.
    #[inline]
    pub fn define_new(&mut self) -> Result<(), Unknown> {
        while self.defined < self.atoms.count() {
            self.budget.tick()?;
            self.grow();
            let var = Var::new(self.defined);
            self.defined += 1;
            if !self.links[var.index()].optional {
                self.sat.need(var);
            }
            match self.atoms.formula(var) {
                Some(formula) if is_connective(&self.terms, formula) => {
                    self.define_connective(formula, Lit::new(var, true))?
                }
                Some(atom) => self.define_atom(atom, var)?,
                None => {}
            }
        }
        Ok(())
    }

    fn define_connective(&mut self, formula: TermId, lit: Lit) -> Result<(), Unknown> {
        let (op, args) = (self.terms.op(formula), self.terms.copy_args(formula));
        let mut disjuncts = Lemma::new();
        match (op, &args[..]) {
            (OpId::EQ, &[a, b]) => {
                let (a, b) = (self.literal(a), self.literal(b));
                self.define_choice(lit, a, b, !b);
                self.introduce_atom(lit.var());
            }
            (OpId::ITE, &[condition, then, otherwise]) => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(|part| self.literal(part));
                self.define_choice(lit, condition, then, otherwise);
            }
            (OpId::DISTINCT, _) => {
                for (index, &a) in args.iter().enumerate() {
                    for &b in &args[..index] {
                        self.budget.tick()?;
                        let equality = self.terms.equal(b, a);
                        disjuncts.push(self.literal(equality));
                    }
                }
                self.define_disjunction(!lit, disjuncts);
            }
            _ => {
                self.push_disjuncts((formula, op == OpId::OR), &mut disjuncts);
                self.define_disjunction(lit.signed(op == OpId::OR), disjuncts);
            }
        }
        Ok(())
    }

    fn define_disjunction(&mut self, lit: Lit, mut disjuncts: Lemma) {
        for &disjunct in &disjuncts {
            self.add_clause(&[lit, !disjunct]);
        }
        disjuncts.push(!lit);
        self.log_clause(Ground::Resolution, disjuncts.iter().copied());
        self.clauses.push_back(disjuncts);
    }

    fn define_choice(&mut self, lit: Lit, condition: Lit, then: Lit, otherwise: Lit) {
        for (guard, branch) in [(!condition, then), (condition, otherwise)] {
            self.add_clause(&[guard, !branch, lit]);
            self.add_clause(&[guard, branch, !lit]);
        }
    }

    fn define_atom(&mut self, atom: TermId, var: Var) -> Result<(), Unknown> {
        self.membership.check_arithmetic(atom, &self.terms)?;
        if self.has_structure(atom) {
            self.add_term(atom)?;
        } else {
            for arg in self.terms.copy_args(atom) {
                self.add_term(arg)?;
            }
        }
        // Making an equality true because a model happens to would merge classes for no reason.
        self.links[var.index()].keeps_phase |= self.terms.op(atom) == OpId::EQ;
        self.show_arguments(atom);
        if self.terms.op(atom) == OpId::EQ {
            self.withhold_equality(atom, var);
        }
        self.introduce_atom(var);
        Ok(())
    }

    /// Whether the term takes part in congruence and matching, rather than being a leaf to the e-graph.
    fn has_structure(&self, term: TermId) -> bool {
        let (terms, op) = (&self.terms, self.terms.op(term));
        let watched = self.instances.watches(op);
        if terms.sort(term) != SortId::BOOL {
            return watched || (op != OpId::ITE && !is_transparent(terms, term));
        }
        let is_atom = !is_connective(terms, term)
            && self.atoms.find(term).and_then(|lit| self.atoms.formula(lit.var())) == Some(term);
        is_atom && (watched || op == OpId::EQ || (terms.builtin(term).is_none() && !terms.args(term).is_empty()))
    }

    /// Gives the term a node, and its subterms down to the formulas in it.
    fn add_term(&mut self, root: TermId) -> Result<(), Unknown> {
        if self.graph.node_of(root).is_some() {
            return Ok(());
        }
        // A term whose arguments are under way, with whether it has structure.
        let mut stack: SmallVec<[(TermId, Option<bool>); 16]> = SmallVec::new();
        stack.push((root, None));
        while let Some((term, expanded)) = stack.pop() {
            if self.graph.node_of(term).is_some() {
                continue;
            }
            self.budget.tick()?;
            if let Some(has_structure) = expanded {
                self.membership.check_arithmetic(term, &self.terms)?;
                self.add_node(term, has_structure);
                continue;
            }
            let is_formula = self.terms.sort(term) == SortId::BOOL;
            if is_formula {
                self.literal(term);
            }
            let has_structure = self.has_structure(term);
            stack.push((term, Some(has_structure)));
            if has_structure || !is_formula {
                let skipped = usize::from(!has_structure && self.terms.op(term) == OpId::ITE);
                self.terms.args(term)[skipped..].iter().rev().for_each(|&arg| stack.push((arg, None)));
            }
        }
        Ok(())
    }

    fn add_node(&mut self, term: TermId, has_structure: bool) {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        let mut args: SmallVec<[NodeId; 4]> = SmallVec::new();
        self.terms.args(term).iter().filter_map(|&arg| self.graph.node_of(arg)).for_each(|arg| args.push(arg));
        let commutative = has_structure && is_commutative(&self.terms, op);
        let is_matchable = has_structure || sort != SortId::BOOL || args.is_empty();
        let shape = Shape {
            term,
            op,
            component: self.terms.signature.component(sort),
            lit: self.atoms.find(term),
            commutative,
            is_value: self.terms.is_value(term),
            watched: (is_matchable && self.instances.notice(&self.terms, term)) || (commutative && op != OpId::EQ),
        };
        self.grow();
        let node = self.graph.add(shape, if has_structure { &args } else { &[] }, self.sat.assignment());
        let depth = args.iter().map(|arg| self.facts[arg.index()].depth + 1).max().unwrap_or(0);
        self.facts.push(Facts { depth, foreign: false });
        if let Some(lit) = shape.lit {
            self.links[lit.var().index()].nodes.push(node);
        } else {
            if !args.is_empty() {
                self.show_arguments(term);
            }
            self.show_term(node);
            self.add_memberships(term);
        }
        if let (None, OpId::ITE, &[condition, then, otherwise]) = (shape.lit, op, self.terms.args(term)) {
            let condition = self.literal(condition);
            for (guard, branch) in [(!condition, then), (condition, otherwise)] {
                let equality = self.terms.equal(term, branch);
                let chosen = self.literal(equality);
                self.add_clause(&[guard, chosen]);
            }
        }
    }
}
