//! Everything that has been loaded, in the form that the engines read.

use rustc_hash::FxHashSet;

use super::{Rule, RuleId};
use crate::syntax::Span;
use crate::term::{Name, SortId, Terms, TheoryId};

/// `oracle NAME [convex]`.
#[derive(Clone, Debug)]
pub struct OracleUse {
    pub name: Name,
    pub convex: bool,
}

/// Whether a model of the matched instances of a theory's rules extends to a model of the theory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// The author says so, and any `when infinite` holds.
    Claimed,
    /// The author says nothing. That is enough only if there is no rule, or its oracle decides them all.
    Unclaimed,
    /// It cannot be trusted for `sat`, whatever else holds, for this reason.
    Denied(String),
}

impl Completeness {
    fn without(rule: &str) -> Completeness {
        Completeness::Denied(format!("its rule `{rule}` was left out"))
    }
}

/// A theory, or one instance of a theory with parameters.
#[derive(Clone, Debug)]
pub struct Theory {
    /// As the user would write it: `Map[Int, Real]`.
    pub name: Name,
    pub span: Option<Span>,
    /// The theories that it imports directly.
    pub uses: Vec<TheoryId>,
    /// For the implicit theory of a datatype or an operator: the theory that declares that.
    pub within: Option<TheoryId>,
    /// Each sort that it declares to lie directly below another, with that.
    pub subsorts: Vec<(SortId, SortId)>,
    pub rules: Vec<RuleId>,
    pub oracle: Option<OracleUse>,
    pub completeness: Completeness,
    /// The sorts of its `complete when infinite`.
    pub infinite: Vec<SortId>,
    /// The sorts that this instance was given, directly or by a view.
    pub given_sorts: Vec<SortId>,
}

impl Theory {
    /// Whether its `ctor` operators are all that builds the values of their sorts.
    pub fn is_generated(&self) -> bool {
        self.oracle.as_ref().is_some_and(|oracle| &*oracle.name == "variants")
    }

    /// Whether its oracle is derived from its equations.
    pub fn is_equational(&self) -> bool {
        self.oracle.as_ref().is_some_and(|oracle| matches!(&*oracle.name, "variants" | "completion" | "shostak"))
    }

    pub fn named(name: impl Into<Name>) -> Theory {
        let name = name.into();
        Theory {
            name,
            span: None,
            uses: Vec::new(),
            within: None,
            subsorts: Vec::new(),
            rules: Vec::new(),
            oracle: None,
            completeness: Completeness::Unclaimed,
            infinite: Vec::new(),
            given_sorts: Vec::new(),
        }
    }
}

/// How many rules and generated theories were in force at some point of loading.
#[derive(Clone, Copy, Debug)]
pub struct Horizon {
    rules: usize,
    generators: usize,
}

/// The theories of a module, and their rules.
#[derive(Clone, Debug, Default)]
pub struct Theories {
    theories: Vec<Theory>,
    rules: Vec<Rule>,
    /// The names of rules that are never to be in force.
    left_out: Vec<Name>,
    /// The theories with `oracle variants` that are in force, in the order of their first use.
    pub generators: Vec<TheoryId>,
}

impl Theories {
    pub fn add_theory(&mut self, theory: Theory) -> TheoryId {
        self.theories.push(theory);
        TheoryId::new(self.theories.len() - 1)
    }

    /// Adds the rule to the theory that it names.
    pub fn add_rule(&mut self, rule: Rule) -> RuleId {
        let id = RuleId::new(self.rules.len());
        let theory = &mut self.theories[rule.theory.index()];
        if self.left_out.contains(&rule.name) {
            theory.completeness = Completeness::without(&rule.name);
        } else {
            theory.rules.push(id);
        }
        self.rules.push(rule);
        id
    }

    pub fn theory(&self, id: TheoryId) -> &Theory {
        &self.theories[id.index()]
    }

    pub fn theory_mut(&mut self, id: TheoryId) -> &mut Theory {
        &mut self.theories[id.index()]
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    pub fn theory_ids(&self) -> impl ExactSizeIterator<Item = TheoryId> + use<> {
        (0..self.theories.len()).map(TheoryId::new)
    }

    /// The rules in force: those that their theory still lists.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + '_ {
        self.theories.iter().flat_map(|theory| theory.rules.iter().copied())
    }

    /// The theory, and all that it uses directly or not.
    pub fn closure_of_uses(&self, theory: TheoryId) -> FxHashSet<TheoryId> {
        let mut reached = FxHashSet::from_iter([theory]);
        let mut stack = vec![theory];
        while let Some(next) = stack.pop() {
            stack.extend(self.theory(next).uses.iter().filter(|&&used| reached.insert(used)));
        }
        reached
    }

    /// How many rules have been added.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn horizon(&self) -> Horizon {
        Horizon { rules: self.rules.len(), generators: self.generators.len() }
    }

    /// The theories without the rules and the constructors that came after the horizon, if any did.
    /// A query does not see what its file says further down.
    pub fn as_of(&self, Horizon { rules: horizon, generators }: Horizon) -> Option<Theories> {
        (horizon < self.rules.len() || generators < self.generators.len()).then(|| {
            let mut earlier = self.clone();
            earlier.generators.truncate(generators);
            for theory in &mut earlier.theories {
                // Its `complete` may be about the rules that come later.
                if theory.rules.last().is_some_and(|rule| rule.index() >= horizon)
                    && theory.completeness == Completeness::Claimed
                {
                    theory.completeness = Completeness::Unclaimed;
                }
                theory.rules.retain(|rule| rule.index() < horizon);
            }
            earlier
        })
    }

    /// Takes the rules of this name out of force, later ones too, and says whether there were any so far.
    pub fn leave_out(&mut self, name: &str) -> bool {
        self.left_out.push(name.into());
        let mut found = false;
        for theory in &mut self.theories {
            let before = theory.rules.len();
            theory.rules.retain(|id| &*self.rules[id.index()].name != name);
            if theory.rules.len() < before {
                theory.completeness = Completeness::without(name);
                found = true;
            }
        }
        found
    }
}

/// Terms and the theories over them.
#[derive(Clone, Debug)]
pub struct Module {
    pub terms: Terms,
    pub theories: Theories,
}

impl Default for Module {
    fn default() -> Module {
        Module { terms: Terms::new(), theories: Theories::default() }
    }
}
