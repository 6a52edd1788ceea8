//! Instances of rules whose triggers have an `assoc` operator, or arithmetic as an argument.
//!
//! The e-graph holds one flat application for all the ways of grouping it, so the kernel's matcher misses
//! most matches. The rewriting matcher finds more, on terms that stand for a candidate model's classes.
//! It cannot find them all, and only runs in place of giving up.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::candidate::Candidate;
use super::egraph::NodeId;
use super::solver::Solver;
use crate::kernel::{Graph, Unknown};
use crate::rewrite::{Matches, may_match};
use crate::term::{Args, Builtin, OpId, SortId, TermId, Terms};

/// How many instances one query may get in this way. Each is an equation for the oracle `ac` to complete.
/// The splits of `unfold` draw on the same room.
pub const MOST_INSTANCES: usize = 300;
/// How long search goes on from the first of them.
const MOST_STEPS: u64 = 400_000;
/// An application has exponentially many parts.
const MATCHES_PER_SUBJECT: usize = 32;
/// How many terms, or tuples of terms, a rule is tried on in one round.
const SUBJECTS_PER_RULE: usize = 500;

fn is_sum_or_product(terms: &Terms, term: TermId) -> bool {
    matches!(terms.builtin(term), Some(Builtin::Add | Builtin::Scale | Builtin::Product))
}

/// Whether the pattern is a variable with a numeral added, subtracted or multiplied, or a negated variable.
fn is_solvable(terms: &Terms, pattern: TermId) -> bool {
    let is_variable = |&arg: &TermId| terms.as_variable(arg).is_some();
    let is_step = |&arg: &TermId| terms.as_number(arg).is_some_and(|number| !number.is_zero());
    match (terms.builtin(pattern), terms.args(pattern)) {
        (Some(Builtin::Neg), [arg]) => is_variable(arg),
        (Some(Builtin::Add | Builtin::Sub | Builtin::Scale), [a, b]) => {
            is_variable(a) && is_step(b) || is_step(a) && is_variable(b)
        }
        _ => false,
    }
}

/// The number written so that the pattern matches, as `(t - 1) + 1` for `n + 1`, unless it is written so already.
fn in_the_form_of(terms: &mut Terms, pattern: TermId, number: TermId) -> Option<TermId> {
    (is_solvable(terms, pattern) && terms.sort(pattern) == terms.sort(number)).then_some(())?;
    let (op, mut args) = (terms.op(pattern), terms.copy_args(pattern));
    let open = args.iter().position(|&arg| terms.as_variable(arg).is_some())?;
    let (other, written) = (args.len() - 1 - open, terms.args(number));
    if terms.op(number) == op && written.len() == args.len() && (other == open || written[other] == args[other]) {
        return None;
    }
    args[open] = match terms.builtin(pattern)? {
        Builtin::Neg => terms.make(op, &[number]),
        Builtin::Add => terms.arithmetic(Builtin::Sub, &[number, args[other]]),
        Builtin::Sub if open == 0 => terms.arithmetic(Builtin::Add, &[number, args[other]]),
        Builtin::Sub => terms.make(op, &[args[other], number]),
        _ if terms.sort(number) == SortId::INT => terms.divide(Builtin::Div, number, args[other]),
        _ => terms.divide(Builtin::Ratio, number, args[other]),
    };
    Some(terms.app(op, &args))
}

/// Whether the triggers can match a term in another grouping or order than the e-graph has it in.
pub fn can_be_regrouped(terms: &Terms, triggers: &[TermId]) -> bool {
    let is_arithmetic = |&arg: &TermId| is_sum_or_product(terms, arg) || is_solvable(terms, arg);
    let has_arithmetic = |part| terms.builtin(part).is_none() && terms.args(part).iter().any(is_arithmetic);
    terms.subterms(triggers).into_iter().any(|part| terms.head(part).axioms.assoc || has_arithmetic(part))
}

/// The nodes of each value of a candidate model, the shallowest first.
struct Classes<'a> {
    values: &'a [Option<TermId>],
    members: FxHashMap<TermId, Vec<NodeId>>,
}

impl Classes<'_> {
    fn of(&self, node: NodeId) -> &[NodeId] {
        self.values[node.index()].map_or(&[], |value| &self.members[&value])
    }
}

impl Solver {
    /// Says whether there were any instances to make.
    pub fn instantiate_modulo_axioms(&mut self, candidate: &Candidate) -> Result<bool, Unknown> {
        if self.doubt.is_none() || self.instances.axioms.iter().all(|axiom| axiom.modulo.is_empty()) {
            return Ok(false);
        }
        self.limit_last_attempts();
        let (classes, room) = (self.classes(candidate), self.instances.room_modulo_axioms);
        // One match for each term, as in rewriting, is mostly enough.
        for breadth in [1, MATCHES_PER_SUBJECT] {
            for axiom in 0..self.instances.axioms.len() {
                let triggers = self.instances.axioms[axiom].modulo.clone();
                for subjects in self.tuples_of_subjects(&triggers, &classes)? {
                    self.instantiate_on(axiom, &triggers, &subjects, breadth)?;
                }
            }
            if self.instances.room_modulo_axioms < room {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Search that can only end in `unsat` or `unknown` does not go on for long.
    pub fn limit_last_attempts(&mut self) {
        self.budget = self.budget.at_most_steps(MOST_STEPS);
    }

    /// A limit that these instances ran into matters less to the user than why they were tried.
    pub fn doubt_before_limit(&self, reason: Unknown) -> Unknown {
        let has_tried = !self.instances.axioms.is_empty() && self.instances.room_modulo_axioms < MOST_INSTANCES;
        match (&reason, &self.doubt) {
            (Unknown::Limit(_), Some(doubt)) if has_tried => Unknown::Incomplete(doubt.clone()),
            _ => reason,
        }
    }

    fn classes<'a>(&self, candidate: &'a Candidate) -> Classes<'a> {
        let mut nodes: Vec<NodeId> = self.graph.ids().collect();
        nodes.sort_by_key(|&node| (!self.graph.shape(node).is_value, self.facts[node.index()].depth));
        let mut members: FxHashMap<TermId, Vec<NodeId>> = FxHashMap::default();
        for node in nodes {
            if let Some(value) = candidate.values[node.index()] {
                members.entry(value).or_default().push(node);
            }
        }
        Classes { values: &candidate.values, members }
    }

    fn tuples_of_subjects(&mut self, triggers: &[TermId], classes: &Classes<'_>) -> Result<Vec<Args>, Unknown> {
        let mut tuples = vec![Args::new(); usize::from(!triggers.is_empty())];
        for &trigger in triggers {
            let subjects = self.subjects(trigger, classes)?;
            let longer = |tuple: &Args, &last: &TermId| tuple.iter().copied().chain([last]).collect();
            let all = tuples.iter().flat_map(|tuple| subjects.iter().map(move |last| longer(tuple, last)));
            tuples = all.take(SUBJECTS_PER_RULE).collect();
        }
        Ok(tuples)
    }

    /// Each term with the trigger's operator: as it is written, with the shallowest equal terms for its
    /// arguments, and with a member that has an operator of the trigger in place of one of those.
    fn subjects(&mut self, trigger: TermId, classes: &Classes<'_>) -> Result<Vec<TermId>, Unknown> {
        let op = self.terms.op(trigger);
        let wanted: Vec<OpId> = self.terms.subterms(&[trigger]).iter().map(|&part| self.terms.op(part)).collect();
        let mut subjects: IndexSet<TermId, FxBuildHasher> = IndexSet::default();
        for node in self.graph.ids().filter(|&node| self.graph.op(node) == op).collect::<Vec<_>>() {
            let args = self.shallowest_args(node, classes);
            let mut forms = vec![self.graph.term(node)];
            forms.extend(self.has_arguments(node).then(|| self.terms.make(op, &args)));
            for (position, &child) in self.graph.children(node).to_vec().iter().enumerate() {
                for other in self.other_forms(child, &wanted, classes)? {
                    let mut args = args.clone();
                    args[position] = other;
                    forms.push(self.terms.make(op, &args));
                }
            }
            forms.extend(self.solved_for(trigger, node));
            subjects.extend(forms.into_iter().filter(|&form| may_match(trigger, form, &self.terms)));
            if subjects.len() >= SUBJECTS_PER_RULE {
                break;
            }
        }
        Ok(subjects.into_iter().collect())
    }

    /// The node's term, with its numbers written in the form of the trigger's arguments.
    fn solved_for(&mut self, trigger: TermId, node: NodeId) -> Option<TermId> {
        let (term, terms) = (self.graph.term(node), &mut self.terms);
        let is_call = !terms.args(term).is_empty() && terms.builtin(term).is_none();
        (is_call && terms.head(term).axioms.is_empty()).then_some(())?;
        let pairs = terms.copy_args(trigger).into_iter().zip(terms.copy_args(term));
        let args: Args = pairs.map(|(pattern, arg)| in_the_form_of(terms, pattern, arg).unwrap_or(arg)).collect();
        Some(terms.app(terms.op(term), &args))
    }

    /// The members of the node's class that have one of these operators, and their regroupings.
    fn other_forms(&mut self, node: NodeId, wanted: &[OpId], classes: &Classes<'_>) -> Result<Vec<TermId>, Unknown> {
        let mut forms = Vec::new();
        for &member in classes.of(node) {
            self.budget.tick()?;
            let (op, term) = (self.graph.op(member), self.graph.term(member));
            if wanted.contains(&op) && is_sum_or_product(&self.terms, term) {
                let operands = self.terms.copy_args(term);
                let (others, last) = operands.split_at(operands.len() - 1);
                let rest = if let [only] = others { *only } else { self.terms.app(op, others) };
                forms.extend([[rest, last[0]], [last[0], rest]].map(|pair| self.terms.app(op, &pair)));
            } else if wanted.contains(&op) && self.has_arguments(member) {
                forms.push(self.terms.make(op, &self.shallowest_args(member, classes)));
            }
        }
        forms.retain(|&form| self.may_replace(form, node));
        Ok(forms)
    }

    fn has_arguments(&self, node: NodeId) -> bool {
        !self.graph.children(node).is_empty()
    }

    fn shallowest_args(&self, node: NodeId, classes: &Classes<'_>) -> Args {
        let shallowest = |&child: &NodeId| {
            let mut members = classes.of(child).iter().map(|&member| self.graph.term(member));
            members.find(|&term| self.may_replace(term, child)).unwrap_or(self.graph.term(child))
        };
        self.graph.children(node).iter().map(shallowest).collect()
    }

    fn may_replace(&self, term: TermId, node: NodeId) -> bool {
        self.terms.signature.is_subsort(self.terms.sort(term), self.terms.sort(self.graph.term(node)))
    }

    fn instantiate_on(
        &mut self,
        axiom: usize,
        triggers: &[TermId],
        subjects: &[TermId],
        breadth: usize,
    ) -> Result<(), Unknown> {
        let pairs: Vec<(TermId, TermId)> = triggers.iter().copied().zip(subjects.iter().copied()).collect();
        let mut matches = match pairs[..] {
            _ if self.instances.room_modulo_axioms == 0 => return Ok(()),
            [(trigger, subject)] => Matches::with_extension(&self.terms, trigger, subject),
            _ => Matches::new(&self.terms, &pairs),
        };
        for _ in 0..breadth.min(self.instances.room_modulo_axioms) {
            let Some(found) = matches.next(&mut self.terms, &self.budget)? else { break };
            let variables = 0..self.instances.axioms[axiom].variables.len();
            let bindings: Args =
                variables.map(|at| found.bindings.get(at).copied().flatten().unwrap_or(TermId::TRUE)).collect();
            // The rewritten whole is a term for further rules to match. Search is free to deny the equality.
            let atoms = self.atoms.count();
            if let Some(right) = self.instances.axioms[axiom].right.filter(|_| found.before.or(found.after).is_some()) {
                let part = self.terms.substitute(right, &bindings);
                let whole = found.extend(&mut self.terms, triggers[0], part);
                let rewrites = self.terms.equal(subjects[0], whole);
                self.literal(rewrites);
            }
            let is_new = self.instantiate(axiom, bindings)? || self.atoms.count() > atoms;
            self.instances.room_modulo_axioms -= usize::from(is_new);
        }
        Ok(())
    }
}
