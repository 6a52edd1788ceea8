//! The oracle for linear arithmetic over the reals and the integers.

mod argument;
mod atoms;
mod cases;
mod constraint;
mod definitions;
mod differences;
mod distances;
mod equalities;
mod form;
mod model;
mod probe;
mod propagation;
mod spread;
mod variables;

use argument::Argument;
use atoms::{Atom, AtomTable};
pub use constraint::comparison;
use constraint::{Constraint, Relation};
use differences::Differences;
use equalities::Split;
pub use form::Form;
use form::signed;
use model::Valuation;
use rustc_hash::FxHashSet;
use variables::Variables;

use super::integer::{self, Cut, Step, Strategy};
use super::simplex::{Failure, Reason, Simplex, Variable};
use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, Verdict};
use crate::term::{OpId, TermId, Terms};

/// The asserted literals among some reasons.
fn literals(reasons: impl IntoIterator<Item = Reason>) -> Vec<Lit> {
    let mut literals: Vec<Lit> = reasons.into_iter().filter_map(Reason::literal).collect();
    literals.sort_unstable();
    literals.dedup();
    literals
}

/// Decides linear constraints. A product of non-constants is a variable to it.
#[derive(Debug)]
pub struct Linear {
    simplex: Simplex,
    strategy: Strategy,
    variables: Variables,
    atoms: AtomTable,
    /// The literals that are false whatever the values are.
    absurd: FxHashSet<Lit>,
    /// The equality atoms that are asserted false.
    disequalities: Vec<u32>,
    /// For each level, how many disequalities there were before it.
    levels: Vec<usize>,
    /// How long to look for a model that satisfies them.
    patience: usize,
    /// How many probes have given up their own search, and left it to the engine's.
    failed_searches: usize,
    valuation: Valuation,
    atoms_propagated: usize,
    bounds_propagated: usize,
    touched_rows: Vec<Variable>,
    /// How many conflicts propagation has had from the simplex.
    conflicts: usize,
    differences: Option<Differences>,
}

impl Linear {
    pub fn new() -> Linear {
        Linear {
            simplex: Simplex::new(),
            strategy: Strategy::new(),
            variables: Variables::new(),
            atoms: AtomTable::default(),
            absurd: FxHashSet::default(),
            disequalities: Vec::new(),
            levels: Vec::new(),
            patience: spread::PATIENCE,
            failed_searches: 0,
            valuation: Valuation::new(),
            atoms_propagated: 0,
            bounds_propagated: 0,
            touched_rows: Vec::new(),
            conflicts: 0,
            differences: None,
        }
    }

    fn constraint(&mut self, atom: TermId, terms: &Terms) -> Option<Constraint> {
        let (operator, sides) = comparison(atom, terms)?;
        self.variables.declare_arguments(atom, terms, &mut self.simplex);
        let difference = self.difference(&signed(sides), terms);
        Some(Constraint::new(operator, difference, &self.simplex))
    }

    fn decide(&mut self, host: &mut Host<'_>) -> Result<Verdict, Failure> {
        self.simplex.solve(host.budget)?;
        match self.strategy.step(&mut self.simplex, host.budget)? {
            Step::Done => return Ok(self.split_disequalities(host)),
            Step::Branch(split) => self.branch(&split, host),
            Step::Cuts(cuts) => cuts.into_iter().for_each(|cut| self.add_cut(cut, host)),
            Step::Conflict(gap) => {
                if let Some(mut argument) = Argument::new(&self.variables, &[], host) {
                    argument.by_split(&gap.reasons, TermId::FALSE, &gap.split, &self.simplex);
                }
                return Err(gap.reasons.into());
            }
        }
        Ok(Verdict::Continue)
    }

    /// Tries the side nearer to zero first, so that an unbounded search does not drift away.
    fn branch(&self, integer::Split { sum, floor }: &integer::Split, host: &mut Host<'_>) {
        let formula = self.variables.at_most(sum, floor, &self.simplex, host.terms);
        let lit = host.literal(formula);
        host.branch(lit.signed(!floor.is_negative()));
    }

    fn add_cut(&self, cut: Cut, host: &mut Host<'_>) {
        let formula = self.variables.at_most(&cut.sum, &cut.limit, &self.simplex, host.terms);
        if let Some(mut argument) = Argument::new(&self.variables, &[], host) {
            argument.by_split(&cut.reasons, formula, &cut.split, &self.simplex);
        }
        let mut clause: Vec<Lit> = literals(cut.reasons).into_iter().map(|lit| !lit).collect();
        clause.push(host.literal(formula));
        host.lemma(&clause);
    }

    /// Says of each disequality that moving the model does not mend that one side is less than the other.
    fn split_disequalities(&mut self, host: &mut Host<'_>) -> Verdict {
        let violated = self.mend_disequalities(self.patience, host.budget);
        if violated.is_empty() {
            return Verdict::Model;
        }
        self.patience /= 4;
        violated.into_iter().for_each(|equality| self.split_equality(equality, host));
        Verdict::Continue
    }
}

impl Oracle for Linear {
    fn add_term(&mut self, term: TermId, host: &mut Host<'_>) {
        self.variables.declare_arguments(term, host.terms, &mut self.simplex);
        self.see(term, host.terms);
        definitions::define_term(term, host);
    }

    fn add_atom(&mut self, formula: TermId, lit: Lit, host: &mut Host<'_>) {
        match self.constraint(formula, host.terms) {
            Some(Constraint::Constant(value)) => {
                self.absurd.insert(lit.signed(!value));
                host.lemma(&[lit.signed(value)]);
            }
            Some(Constraint::On { sum, relation, value, holds }) => {
                let variable = self.simplex.define(sum);
                self.atoms.add(Atom {
                    variable,
                    relation,
                    value,
                    lit: lit.signed(holds),
                    formula,
                    split: Split::Whole(0),
                });
            }
            None if host.terms.op(formula) == OpId::IS_INT => {
                definitions::define_is_int(host.terms.args(formula)[0], lit, host);
            }
            None => {}
        }
    }

    fn assert(&mut self, lit: Lit, host: &mut Host<'_>) -> Result<(), Conflict> {
        let Some(position) = self.atoms.find(lit) else {
            return if self.absurd.contains(&lit) { Err(vec![lit]) } else { Ok(()) };
        };
        let (atom, reason) = (self.atoms.get(position), Reason::Asserted(lit));
        let bounds = self.simplex.bounds();
        if atom.lit == lit && atom.split.is_implied(host) {
            return Ok(());
        }
        if atom.relation == Relation::AtMost || atom.lit == lit {
            let first = bounds.all().len();
            atom.impose(atom.lit == lit, reason, &mut self.simplex).map_err(literals)?;
            return self.propagate_ladder(first, lit, host);
        }
        if bounds.fixed(atom.variable) == Some(&atom.value.real) {
            return Err(literals(bounds.reasons(atom.variable).chain([reason])));
        }
        if bounds.violated(atom.variable, &atom.value).is_none() {
            self.disequalities.push(position);
        }
        Ok(())
    }

    fn propagate(&mut self, host: &mut Host<'_>) -> Result<(), Conflict> {
        self.valuation.forget();
        if self.propagate_differences(host)? {
            return Ok(());
        }
        match self.simplex.solve(host.budget) {
            Err(Failure::Infeasible(explanation)) => {
                self.consider_differences();
                return Err(self.conflict(explanation, host));
            }
            Err(Failure::Unknown(_)) => return Ok(()),
            Ok(()) => {}
        }
        self.propagate_new_atoms(host);
        self.propagate_rows(host);
        Ok(())
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        self.valuation.forget();
        match self.decide(host) {
            Ok(verdict) => verdict,
            Err(Failure::Infeasible(explanation)) => Verdict::Conflict(self.conflict(explanation, host)),
            Err(Failure::Unknown(reason)) => Verdict::Unknown(reason),
        }
    }

    fn push(&mut self) {
        self.levels.push(self.disequalities.len());
        self.simplex.push();
    }

    fn pop(&mut self, levels: usize) {
        if let Some(size) = self.levels.drain(self.levels.len() - levels..).next() {
            self.disequalities.truncate(size);
        }
        self.simplex.pop(levels);
        self.differences.iter_mut().for_each(|differences| differences.backtrack(&self.simplex));
        self.bounds_propagated = self.bounds_propagated.min(self.simplex.bounds().all().len());
    }

    fn values(&mut self, terms: &[TermId], host: &mut Host<'_>) -> Vec<TermId> {
        let numbers = self.numbers(terms, host.terms);
        let numeral = |(&term, number)| {
            let sort = self.numeric_sort(term, host.terms);
            host.terms.numeral(number, sort)
        };
        terms.iter().zip(numbers).map(numeral).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], may_branch: bool, host: &mut Host<'_>) -> Probe {
        self.decide_with(assumptions, may_branch, host)
    }

    fn spread(&mut self, terms: &[TermId], host: &mut Host<'_>) {
        self.spread_terms(terms, host.terms, host.budget);
    }

    fn glance(&mut self, atom: TermId, terms: &Terms) -> Option<bool> {
        let (operator, sides) = comparison(atom, terms)?;
        let difference = self.variables.linearize(&signed(sides), terms, None)?;
        Constraint::new(operator, difference, &self.simplex).glance(&self.simplex)
    }

    fn phase(&self, lit: Lit) -> Option<bool> {
        // Values mostly coincide by chance, and an equality that search takes up for that binds it for nothing.
        let atom = Some(self.atoms.get(self.atoms.find(lit)?)).filter(|atom| atom.relation == Relation::AtMost)?;
        Some(atom.is_satisfied(&self.simplex) == (atom.lit == lit))
    }
}
