//! Random problems that share their theories, so that one process can decide them all.

use std::rc::Rc;

use fastrand::Rng;
use indexmap::IndexSet;

use super::grammar::symbols;
use super::law::Law;
use super::problem::Problem;
use super::sort::{Feature, Language, sorts};

#[derive(Clone)]
pub struct Batch {
    pub features: &'static [Feature],
    pub seed: u64,
    pub laws: Vec<Law>,
    pub problems: Vec<Problem>,
}

impl Batch {
    pub fn random(features: &'static [Feature], seed: u64, size: usize) -> Batch {
        let rng = &mut Rng::with_seed(seed);
        let laws =
            ["p", "q"].iter().filter(|_| features.contains(&Feature::Own)).map(|op| Law::random(op, rng)).collect();
        let symbols: Vec<_> = symbols(features).into_iter().map(Rc::new).collect();
        Batch { features, seed, laws, problems: (0..size).map(|_| Problem::random(features, &symbols, rng)).collect() }
    }

    /// The same problems with other names, and their theories, declarations and assertions in reverse.
    pub fn disguised(&self) -> Batch {
        let problems = self.problems.iter().map(Problem::disguised).collect();
        Batch { problems, laws: self.laws.iter().rev().cloned().collect(), ..*self }
    }

    pub fn with(&self, problems: Vec<Problem>) -> Batch {
        Batch { problems, laws: self.laws.clone(), ..*self }
    }

    /// The problem at fault alone, then with less of what came before it, then with one problem made smaller.
    pub fn smaller(&self, at_fault: usize) -> impl Iterator<Item = Batch> {
        let (all, count) = (&self.problems, self.problems.len());
        let ranges = [at_fault..at_fault + 1, at_fault / 2..at_fault + 1, 0..at_fault + 1];
        let parts = ranges.into_iter().filter(move |range| range.len() < count).map(|range| all[range].to_vec());
        let fewer = (0..count).filter(move |_| count > 1).map(|at| [&all[..at], &all[at + 1..]].concat());
        let simpler = (0..count)
            .flat_map(move |at| all[at].smaller().map(move |it| [&all[..at], &[it], &all[at + 1..]].concat()));
        parts.chain(fewer).chain(simpler).map(|problems| self.with(problems))
    }

    /// Whether a rule file declares some of the sorts. A model's values of these mean nothing to another solver.
    pub fn has_own_sorts(&self) -> bool {
        self.features.iter().any(|feature| feature.theory().is_some())
    }

    pub fn theories(&self) -> String {
        let fixed = self.features.iter().filter_map(|feature| Some(feature.theory()?[0].to_owned()));
        fixed.chain(self.laws.iter().map(Law::theory)).collect()
    }

    /// The declarations of the sorts, but for those of [`Batch::theories`].
    pub fn preamble(&self, language: Language) -> String {
        let datatypes = sorts(self.features).into_iter().filter_map(|sort| sort.datatype(language));
        self.features.iter().map(|feature| feature.preamble(language).to_owned()).chain(datatypes).collect()
    }

    pub fn peer_preamble(&self) -> String {
        let fixed = self.features.iter().filter_map(|feature| Some(feature.theory()?[1].to_owned()));
        fixed.chain([self.preamble(Language::SmtLib)]).chain(self.laws.iter().map(Law::declaration)).collect()
    }

    pub fn declarations(&self, language: Language) -> String {
        let all: IndexSet<String> = self.problems.iter().flat_map(|problem| problem.declarations(language)).collect();
        all.into_iter().collect()
    }

    /// The queries are called `q0`, `q1` and so on.
    pub fn rule_file(&self) -> String {
        let query = |(index, problem): (usize, &Problem)| {
            format!("check q{index}: {}\n", problem.formulas(Language::Rules).join("\n  and "))
        };
        let queries: String = self.problems.iter().enumerate().map(query).collect();
        [self.theories(), self.preamble(Language::Rules), self.declarations(Language::Rules), queries].concat()
    }
}
