//! Runs the rules of a combination method on the oracles' current models.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Answer, Host, Lemma, Lit, Party, Shared, Unknown};
use crate::term::{OpId, TermId};
use crate::theory::{Combination, Conclusion, MetaRule, MetaVariable, Premise};

/// Bounds a round, since a rule over all pairs of shared terms has quadratically many matches.
const GUESSES_PER_ROUND: usize = 20_000;

/// What a variable of a combination rule stands for.
#[derive(Clone, Debug, Default)]
pub enum Binding {
    #[default]
    Unbound,
    /// The position of a party.
    Theory(usize),
    Term(Shared),
    Equalities(Vec<(TermId, TermId)>),
}

/// One use of a combination rule.
#[derive(Clone, Debug)]
pub struct Firing {
    /// The rule's position in the combination.
    pub rule: usize,
    pub bindings: Vec<Binding>,
    /// The literals of the equalities that it concludes one of, or of the one that it guesses.
    pub equalities: Lemma,
    /// The party that certified the conclusion, and the true literals that it rests on. A guess has none.
    pub certificate: Option<(usize, Vec<Lit>)>,
}

/// The uses of the first rule that has something new to say. If there is none and the host's
/// outbox is not empty, an oracle needs a case split of its own before it can answer.
pub fn combine(
    combination: &Combination,
    may_guess: bool,
    parties: &mut [Party<'_>],
    host: &mut Host<'_>,
) -> Result<Vec<Firing>, Unknown> {
    for (number, rule) in combination.rules.iter().enumerate() {
        if rule.uses_solver() || (!may_guess && matches!(rule.conclusion, Conclusion::Guess(..))) {
            continue;
        }
        let mut round = Round::new(number, rule, parties, host);
        round.bind_theories(0)?;
        let firings = round.firings;
        if !firings.is_empty() || !host.outbox.is_empty() {
            return Ok(firings);
        }
    }
    Ok(Vec::new())
}

/// The search for the uses of one rule.
struct Round<'a, 'party, 'host> {
    number: usize,
    rule: &'a MetaRule,
    /// Tests first, then the questions, which propose terms; `shared` then only has to check them.
    premises: SmallVec<[Premise; 4]>,
    parties: &'a mut [Party<'party>],
    host: &'a mut Host<'host>,
    bindings: Vec<Binding>,
    /// The answer that certifies the conclusion, once its premise has been passed.
    certificate: Option<(usize, Answer)>,
    answers: FxHashMap<(usize, usize), Rc<Vec<Answer>>>,
    concluded: FxHashSet<Lemma>,
    firings: Vec<Firing>,
}

fn theory_of(premise: Premise) -> MetaVariable {
    match premise {
        Premise::Shared { theory, .. }
        | Premise::Convex { theory, .. }
        | Premise::Entails { theory, .. }
        | Premise::EntailsOneOf { theory, .. }
        | Premise::Solve { theory, .. }
        | Premise::SameCanon { theory, .. }
        | Premise::SameValue { theory, .. } => theory,
    }
}

impl<'a, 'party, 'host> Round<'a, 'party, 'host> {
    fn new(number: usize, rule: &'a MetaRule, parties: &'a mut [Party<'party>], host: &'a mut Host<'host>) -> Self {
        let mut premises = SmallVec::from_slice(&rule.premises);
        premises.sort_by_key(|premise| match premise {
            Premise::Convex { .. } => 0,
            Premise::Shared { .. } => 2,
            _ => 1,
        });
        Round {
            number,
            rule,
            premises,
            parties,
            host,
            bindings: vec![Binding::Unbound; rule.variables.len()],
            certificate: None,
            answers: FxHashMap::default(),
            concluded: FxHashSet::default(),
            firings: Vec::new(),
        }
    }

    /// Tries each party for the theory of each premise from this one on.
    fn bind_theories(&mut self, from: usize) -> Result<(), Unknown> {
        let unbound = |&position: &usize| matches!(self.bindings[theory_of(self.premises[position])], Binding::Unbound);
        let Some(position) = (from..self.premises.len()).find(unbound) else { return self.prove(0) };
        let variable = theory_of(self.premises[position]);
        for party in 0..self.parties.len() {
            if self.rule.named.contains(&variable) && !self.parties[party].decides(&self.rule.variables[variable]) {
                continue;
            }
            self.bindings[variable] = Binding::Theory(party);
            self.bind_theories(position + 1)?;
        }
        self.bindings[variable] = Binding::Unbound;
        Ok(())
    }

    fn prove(&mut self, position: usize) -> Result<(), Unknown> {
        self.host.budget.tick()?;
        let Some(&premise) = self.premises.get(position) else {
            self.conclude();
            return Ok(());
        };
        let Binding::Theory(party) = self.bindings[theory_of(premise)] else { return Ok(()) };
        match premise {
            Premise::Convex { holds, .. } if self.parties[party].convex == holds => self.prove(position + 1),
            Premise::Convex { .. } | Premise::Solve { .. } | Premise::SameCanon { .. } => Ok(()),
            Premise::Shared { term, .. } => self.prove_shared(position, party, term),
            Premise::Entails { left, right, .. } | Premise::SameValue { left, right, .. } => {
                for answer in self.ask(position, party)?.iter() {
                    let (a, b) = answer.pairs[0];
                    let concluded = [Conclusion::Equal(left, right), Conclusion::Equal(right, left)];
                    if matches!(premise, Premise::Entails { .. }) && concluded.contains(&self.rule.conclusion) {
                        self.certificate = Some((party, answer.clone()));
                    }
                    self.with_terms(position, &[(left, a), (right, b)])?;
                }
                Ok(())
            }
            Premise::EntailsOneOf { equalities, .. } => {
                for answer in self.ask(position, party)?.iter() {
                    self.bindings[equalities] =
                        Binding::Equalities(answer.pairs.iter().map(|(a, b)| (a.term, b.term)).collect());
                    if self.rule.conclusion == Conclusion::OneOf(equalities) {
                        self.certificate = Some((party, answer.clone()));
                    }
                    self.prove(position + 1)?;
                }
                Ok(())
            }
        }
    }

    fn prove_shared(&mut self, position: usize, party: usize, variable: MetaVariable) -> Result<(), Unknown> {
        if let Binding::Term(bound) = self.bindings[variable] {
            return if self.parties[party].shares(bound.class) { self.prove(position + 1) } else { Ok(()) };
        }
        for index in 0..self.parties[party].shared().len() {
            if self.firings.len() < GUESSES_PER_ROUND {
                self.with_terms(position, &[(variable, self.parties[party].shared()[index])])?;
            }
        }
        Ok(())
    }

    /// The party's answers to the question at this position, which it is asked once a round.
    fn ask(&mut self, position: usize, party: usize) -> Result<Rc<Vec<Answer>>, Unknown> {
        if !self.answers.contains_key(&(position, party)) {
            let asked = &mut self.parties[party];
            let answers = match self.premises[position] {
                Premise::Entails { .. } => asked.entailed_equalities(self.host)?,
                Premise::EntailsOneOf { .. } => asked.separate(true, self.host)?.into_iter().collect(),
                _ => asked.same_values(self.host),
            };
            self.answers.insert((position, party), Rc::new(answers));
        }
        Ok(self.answers[&(position, party)].clone())
    }

    /// Goes on to the next premise with these variables bound, unless one already stands for another class.
    fn with_terms(&mut self, position: usize, terms: &[(MetaVariable, Shared)]) -> Result<(), Unknown> {
        let Some((&(variable, shared), rest)) = terms.split_first() else { return self.prove(position + 1) };
        match self.bindings[variable] {
            Binding::Term(bound) if bound.class == shared.class => self.with_terms(position, rest),
            Binding::Unbound => {
                self.bindings[variable] = Binding::Term(shared);
                let result = self.with_terms(position, rest);
                self.bindings[variable] = Binding::Unbound;
                result
            }
            _ => Ok(()),
        }
    }

    fn conclude(&mut self) {
        let (pairs, certificate) = match (self.rule.conclusion, &self.certificate) {
            (Conclusion::Guess(left, right, _), _) => match (&self.bindings[left], &self.bindings[right]) {
                (&Binding::Term(a), &Binding::Term(b)) if a.class != b.class && a.component == b.component => {
                    (smallvec![(a, b)], None)
                }
                _ => return,
            },
            (_, Some((party, answer))) => (answer.pairs.clone(), Some((*party, answer.reasons.clone()))),
            (_, None) => return,
        };
        let literal = |&(a, b): &(Shared, Shared)| {
            // Not simplified: an oracle to which two numerals are mere variables must hear that they differ.
            let atom = self.host.terms.app(OpId::EQ, &[a.term.min(b.term), a.term.max(b.term)]);
            self.host.literal(atom).signed(!matches!(self.rule.conclusion, Conclusion::Guess(.., false)))
        };
        let equalities: Lemma = pairs.iter().map(literal).collect();
        let is_settled = |&lit: &Lit| self.host.value(lit).is_some_and(|value| value || certificate.is_none());
        if !equalities.iter().any(is_settled) && self.concluded.insert(equalities.clone()) {
            self.firings.push(Firing { rule: self.number, bindings: self.bindings.clone(), equalities, certificate });
        }
    }
}
