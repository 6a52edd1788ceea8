//! An oracle with its shared terms, and the questions that a combination rule can put to it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::{Assumption, Host, Lit, Oracle, Probe, Unknown};
use crate::term::{OpId, SortId, TermId};

/// How many pairs an oracle with no model is asked about.
const BLIND_PAIRS: usize = 300;
/// So few pairs with one value cost less to settle than to part by moving the model.
const FEW_COLLISIONS: usize = 2;
/// On how many pairs an oracle may give up in one round, before it is asked about no more.
const MOST_FAILURES: usize = 3;

/// The term by which an oracle knows a class that others depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shared {
    /// Any number that tells the classes of the e-graph apart.
    pub class: usize,
    pub term: TermId,
    /// Only terms that agree in this are compared: the component of their sorts, or a part of it.
    pub component: SortId,
}

/// Shared terms with one value.
type Group = SmallVec<[Shared; 2]>;

/// Pairs of which one is equal whenever the reasons hold; for `same_value`, a pair that merely is equal now.
#[derive(Clone, Debug)]
pub struct Answer {
    pub pairs: SmallVec<[(Shared, Shared); 1]>,
    pub reasons: Vec<Lit>,
}

/// An oracle that has just found a model, for one round of the combination.
pub struct Party<'a> {
    pub oracle: &'a mut dyn Oracle,
    pub convex: bool,
    /// Its theories, with `+` between them. One with no name decides all.
    name: Option<&'a str>,
    /// In the order of their classes.
    shared: Vec<Shared>,
    has_model: bool,
    spread: bool,
    /// The groups of shared terms with one value, if the model has not moved since they were found.
    collisions: Option<Vec<Group>>,
}

fn apart(host: &mut Host<'_>, (a, b): (Shared, Shared)) -> Assumption {
    (host.terms.app(OpId::EQ, &[a.term.min(b.term), a.term.max(b.term)]), false)
}

fn neighbours(groups: &[Group]) -> impl Iterator<Item = (Shared, Shared)> {
    groups.iter().flat_map(|group| group.windows(2)).map(|pair| (pair[0], pair[1]))
}

impl<'a> Party<'a> {
    /// `shared` has one term of each shared class.
    pub fn new(oracle: &'a mut dyn Oracle, convex: bool, mut shared: Vec<Shared>) -> Party<'a> {
        shared.sort_unstable_by_key(|shared| shared.class);
        Party { oracle, convex, name: None, shared, has_model: true, spread: false, collisions: None }
    }

    pub fn named(self, name: &'a str) -> Party<'a> {
        Party { name: Some(name), ..self }
    }

    /// Whether it answers for this theory, or for an instance of it.
    pub fn decides(&self, theory: &str) -> bool {
        self.name.is_none_or(|name| name.split('+').any(|own| own.split('[').next() == Some(theory)))
    }

    /// For an oracle that could not decide its part. With no model to propose pairs, any pair may be equal.
    pub fn without_model(self) -> Party<'a> {
        Party { has_model: false, ..self }
    }

    /// The pairs that an oracle with no model is asked about.
    fn blind_pairs(&self) -> Vec<(Shared, Shared)> {
        let pairs =
            self.shared.iter().enumerate().flat_map(|(index, &b)| self.shared[..index].iter().map(move |&a| (a, b)));
        pairs.filter(|(a, b)| a.component == b.component).take(BLIND_PAIRS).collect()
    }

    pub fn shared(&self) -> &[Shared] {
        &self.shared
    }

    pub fn shares(&self, class: usize) -> bool {
        self.shared.binary_search_by_key(&class, |shared| shared.class).is_ok()
    }

    /// Asks about assumptions, which may move the model.
    pub fn probe(
        &mut self,
        assumptions: &[Assumption],
        may_branch: bool,
        host: &mut Host<'_>,
    ) -> Result<Probe, Unknown> {
        self.collisions = None;
        let answer = self.oracle.probe(assumptions, may_branch, host);
        host.budget.check().map(|()| answer)
    }

    /// The groups of two or more of these terms that have one value.
    fn group(&mut self, members: &[Shared], host: &mut Host<'_>) -> Vec<Group> {
        if members.len() < 2 {
            return Vec::new();
        }
        let terms: Vec<TermId> = members.iter().map(|member| member.term).collect();
        let mut groups: IndexMap<(TermId, SortId), Group, FxBuildHasher> =
            IndexMap::with_capacity_and_hasher(members.len(), FxBuildHasher);
        for (value, &member) in self.oracle.values(&terms, host).into_iter().zip(members) {
            groups.entry((value, member.component)).or_default().push(member);
        }
        groups.into_values().filter(|group| group.len() > 1).collect()
    }

    fn collisions(&mut self, host: &mut Host<'_>) -> Vec<Group> {
        if let Some(known) = &self.collisions {
            return known.clone();
        }
        let shared = std::mem::take(&mut self.shared);
        let mut groups = self.group(&shared, host);
        if neighbours(&groups).count() > FEW_COLLISIONS && !std::mem::replace(&mut self.spread, true) {
            self.oracle.spread(&shared.iter().map(|shared| shared.term).collect::<Vec<TermId>>(), host);
            groups = self.group(&shared, host);
        }
        self.shared = shared;
        self.collisions.insert(groups).clone()
    }

    /// `same_value(T, x, y)`: enough pairs to connect the shared terms that are equal in the model.
    pub fn same_values(&mut self, host: &mut Host<'_>) -> Vec<Answer> {
        let pairs = if self.has_model { neighbours(&self.collisions(host)).collect() } else { self.blind_pairs() };
        pairs.into_iter().map(|pair| Answer { pairs: smallvec![pair], reasons: Vec::new() }).collect()
    }

    /// `entails(T, x = y)`. Only a pair that is equal in every model can be entailed, so each model
    /// that parts one pair also rules out the others that it parts.
    pub fn entailed_equalities(&mut self, host: &mut Host<'_>) -> Result<Vec<Answer>, Unknown> {
        let (mut answers, mut failures) = (Vec::new(), 0);
        let blind = |party: &Party<'_>| party.blind_pairs().into_iter().map(|(a, b)| smallvec![a, b]).collect();
        let mut groups = if self.has_model { self.collisions(host) } else { blind(self) };
        groups.reverse();
        while let Some(mut group) = groups.pop() {
            let [.., first, second] = group[..] else { continue };
            match self.probe(&[apart(host, (first, second))], false, host)? {
                Probe::Refuted { reasons, .. } => answers.push(Answer { pairs: smallvec![(first, second)], reasons }),
                Probe::Model if self.has_model => {
                    let size = group.len();
                    groups.extend(self.group(&group, host).into_iter().filter(|part| part.len() < size));
                    continue;
                }
                // Other pairs are likely to be as hard, and a case split will settle them.
                Probe::Unknown(_) if self.has_model => {
                    failures += 1;
                    if failures == MOST_FAILURES {
                        break;
                    }
                }
                _ => {}
            }
            group.pop();
            groups.push(group);
        }
        Ok(answers)
    }

    /// `entails_one_of(T, D)`: assumes the pairs that are equal in the model to differ, and repeats.
    /// It ends with the pairs that a refutation used or, unless the oracle gives up or needs to
    /// branch first, with a model that keeps all shared terms apart.
    pub fn separate(&mut self, may_branch: bool, host: &mut Host<'_>) -> Result<Option<Answer>, Unknown> {
        if !self.has_model {
            return Ok(None);
        }
        let mut pairs: Vec<(Shared, Shared)> = Vec::new();
        let mut assumptions: indexmap::IndexSet<Assumption, FxBuildHasher> = indexmap::IndexSet::default();
        loop {
            let before = pairs.len();
            pairs.extend(neighbours(&self.collisions(host)).filter(|&pair| assumptions.insert(apart(host, pair))));
            if pairs.len() == before {
                return Ok(None);
            }
            match self.probe(&assumptions.iter().copied().collect::<Vec<Assumption>>(), may_branch, host)? {
                Probe::Model => {}
                Probe::Refuted { reasons, used } => {
                    return Ok(Some(Answer { pairs: used.into_iter().map(|index| pairs[index]).collect(), reasons }));
                }
                Probe::Continue | Probe::Unknown(_) => return Ok(None),
            }
        }
    }
}
