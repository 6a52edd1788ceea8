//! One random conjunction.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::grammar::Symbol;
use super::law::Law;
use super::sort::{Feature, Language, Sort, sorts};
use super::term::{Maker, Node};

/// How many subterms have their values checked.
const OBSERVED: usize = 6;

#[derive(Clone)]
pub struct Problem {
    assertions: Vec<Node>,
    symbols: Rc<[Rc<Symbol>]>,
    /// What stands for the `$` of each declared name.
    prefix: &'static str,
}

/// A few of the sorts, with those that they are made of. With all at once, terms would hardly ever meet.
fn focus(sorts: &[Sort], rng: &mut Rng) -> Vec<Sort> {
    let mut pending: Vec<Sort> = (0..rng.usize(2..5)).map(|_| sorts[rng.usize(..sorts.len())]).collect();
    let mut chosen = vec![Sort::Bool];
    while let Some(sort) = pending.pop() {
        if !chosen.contains(&sort) {
            chosen.push(sort);
            pending.extend(sort.parts());
        }
    }
    chosen
}

impl Problem {
    pub fn random(features: &[Feature], symbols: &[Rc<Symbol>], rng: &mut Rng) -> Problem {
        let mut sorts = focus(&sorts(features)[1..], rng);
        sorts.extend(symbols.iter().find(|it| it.feature == Feature::Own).map(|it| it.result));
        // Each problem does without some operators, and so leans on the others.
        let mut is_kept = |it: &Symbol| it.args.is_empty() || it.feature == Feature::Logic || rng.u8(..3) > 0;
        let symbols: Rc<[_]> = symbols.iter().filter(|it| it.is_within(&sorts) && is_kept(it)).cloned().collect();
        let (count, depth) = (rng.usize(2..14), rng.usize(2..5));
        let mut maker = Maker::new(&symbols, rng);
        let assertions = match features.contains(&Feature::Clauses) {
            true => maker.clauses(),
            false => (0..count).map(|_| maker.assertion(depth)).collect(),
        };
        Problem { assertions, symbols, prefix: "a" }
    }

    /// The same problem with other names, and its declarations and assertions in reverse.
    pub fn disguised(&self) -> Problem {
        Problem { assertions: self.assertions.iter().rev().cloned().collect(), prefix: "zz", ..self.clone() }
    }

    pub fn smaller(&self) -> impl Iterator<Item = Problem> {
        let positions = || 0..self.assertions.len();
        let fewer = positions().filter(|_| self.assertions.len() > 1).map(|position| (position, None));
        let simpler = positions()
            .flat_map(|at| self.assertions[at].smaller(&self.symbols).into_iter().map(move |it| (at, Some(it))));
        fewer.chain(simpler).map(|(position, replacement)| {
            let mut changed = self.clone();
            changed.assertions.splice(position..=position, replacement);
            changed
        })
    }

    fn subterms(&self) -> impl Iterator<Item = &Node> {
        self.assertions.iter().flat_map(Node::subterms)
    }

    fn text(&self, node: &Node, language: Language) -> String {
        node.text(language).replace('$', self.prefix)
    }

    pub fn formulas(&self, language: Language) -> Vec<String> {
        self.assertions.iter().map(|node| self.text(node, language)).collect()
    }

    /// The declaration of each free symbol, in the order of first use.
    pub fn declarations(&self, language: Language) -> Vec<String> {
        let mut seen = BTreeSet::new();
        let declarations = self.subterms().map(|node| &node.symbol).filter_map(|symbol| {
            let name = symbol.texts[0].strip_prefix('$')?.split('(').next().filter(|&name| seen.insert(name))?;
            let (name, result) = (format!("{}{name}", self.prefix), symbol.result.name(language));
            let args: Vec<&str> = symbol.args.iter().map(|sort| sort.name(language)).collect();
            Some(match language {
                Language::Rules if args.is_empty() => format!("const {name} : {result}\n"),
                Language::Rules => format!("op {name} : {} -> {result}\n", args.join(", ")),
                Language::SmtLib => format!("(declare-fun {name} ({}) {result})\n", args.join(" ")),
            })
        });
        declarations.collect()
    }

    pub fn assertions(&self) -> String {
        self.formulas(Language::SmtLib).iter().map(|formula| format!("(assert {formula})\n")).collect()
    }

    /// The theories in rules for a solver that has none: each axiom, on all the terms that it is about.
    pub fn axioms(&self, laws: &[Law]) -> String {
        let texts = |nodes: Vec<&Node>| nodes.iter().map(|node| self.text(node, Language::SmtLib)).collect();
        let instances = |law: &Law| {
            let applications = self.subterms().filter(|node| node.symbol.texts[0] == format!("{}(?)", law.op));
            law.instances(&texts(applications.map(|node| &node.args[0]).collect()))
        };
        let below: BTreeSet<String> = texts(self.subterms().filter(|node| node.symbol.result == Sort::Sub).collect());
        let fixed = below.iter().map(|term| format!("(assert (= (mark {term}) {term}))\n"));
        laws.iter().map(instances).chain(fixed).collect()
    }

    /// Some subterms whose values can be handed from one solver to another.
    pub fn observed_terms(&self) -> Vec<String> {
        let all: Vec<&Node> = self.subterms().filter(|node| node.symbol.result.has_literals()).collect();
        let spread = all.iter().rev().step_by(all.len().div_ceil(OBSERVED));
        spread.map(|node| self.text(node, Language::SmtLib)).collect()
    }
}
