//! Random problems: making one, making it smaller, and writing it down.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::grammar::{Feature, Sort, Symbol, preamble, symbols};
use super::law::Law;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Rules = 0,
    SmtLib = 1,
}

#[derive(Clone, PartialEq)]
pub struct Node {
    symbol: Rc<Symbol>,
    args: Vec<Node>,
}

impl Node {
    fn text(&self, language: Language) -> String {
        let mut pieces = self.symbol.texts[language as usize].split('?');
        let start = pieces.next().unwrap_or_default().to_owned();
        self.args.iter().zip(pieces).fold(start, |text, (arg, piece)| text + &arg.text(language) + piece)
    }

    fn subterms(&self) -> Vec<&Node> {
        std::iter::once(self).chain(self.args.iter().flat_map(Node::subterms)).collect()
    }

    /// Each term in which one subterm has given way to a part of itself, or to a constant.
    fn smaller(&self, symbols: &[Rc<Symbol>]) -> Vec<Node> {
        let sort = self.symbol.result;
        let mut all: Vec<Node> =
            self.subterms().into_iter().skip(1).filter(|it| it.symbol.result == sort).cloned().collect();
        let constants = symbols.iter().filter(|it| it.result == sort && it.args.is_empty() && !self.args.is_empty());
        all.extend(constants.map(|symbol| Node { symbol: symbol.clone(), args: Vec::new() }));
        for (position, arg) in self.args.iter().enumerate() {
            all.extend(arg.smaller(symbols).into_iter().map(|arg| {
                let mut changed = self.clone();
                changed.args[position] = arg;
                changed
            }));
        }
        all
    }
}

/// Makes terms. It often repeats one, as independent terms hardly ever contradict each other.
struct Maker<'a> {
    symbols: &'a [Rc<Symbol>],
    made: Vec<Node>,
    rng: &'a mut Rng,
}

impl Maker<'_> {
    fn term(&mut self, sort: Sort, depth: usize) -> Node {
        let again: Vec<&Node> = self.made.iter().filter(|it| it.symbol.result == sort).collect();
        if self.rng.usize(..again.len() + 3) > 2 && sort != Sort::Bool && self.rng.u8(..4) > 0 {
            return self.rng.choice(again).expect("a term").clone();
        }
        let is_leaf = depth == 0 || (sort != Sort::Bool && self.rng.u8(..4) == 0);
        let fitting: Vec<_> =
            self.symbols.iter().filter(|it| it.result == sort && it.args.is_empty() == is_leaf).collect();
        let symbol = self.rng.choice(fitting).expect("each sort has constants and `if`").clone();
        let mut args: Vec<Node> = Vec::new();
        for &sort in &symbol.args {
            // Equal arguments mostly give a trivial formula, so they take bad luck three times over.
            let mut tries = std::iter::repeat_with(|| self.term(sort, depth - 1)).enumerate();
            let fresh = tries.find(|(attempt, arg)| *attempt == 2 || !args.contains(arg));
            args.extend(fresh.map(|(_, arg)| arg));
        }
        let node = Node { symbol, args };
        if node.subterms().len() < 12 {
            self.made.push(node.clone());
        }
        node
    }
}

#[derive(Clone)]
pub struct Problem {
    pub features: &'static [Feature],
    pub laws: Vec<Law>,
    assertions: Vec<Node>,
    symbols: Vec<Rc<Symbol>>,
    /// What stands for the `$` of each declared name.
    prefix: &'static str,
}

impl Problem {
    pub fn random(features: &'static [Feature], seed: u64) -> Problem {
        let rng = &mut Rng::with_seed(seed);
        let laws =
            ["p", "q"].iter().filter(|_| features.contains(&Feature::Own)).map(|op| Law::random(op, rng)).collect();
        let mut symbols: Vec<Rc<Symbol>> = symbols(features).into_iter().map(Rc::new).collect();
        // Each problem does without some operators, and so leans on the others.
        symbols.retain(|it| it.args.is_empty() || it.feature == Feature::Logic || rng.u8(..3) > 0);
        let (count, depth) = (rng.usize(2..14), rng.usize(2..5));
        let mut maker = Maker { symbols: &symbols, made: Vec::new(), rng };
        let assertions = (0..count).map(|_| maker.term(Sort::Bool, depth)).collect();
        Problem { features, laws, assertions, symbols, prefix: "a" }
    }

    /// The same problem with other names, and its declarations, theories and assertions in reverse.
    pub fn disguised(&self) -> Problem {
        let mut other = Problem { prefix: "zz", ..self.clone() };
        other.assertions.reverse();
        other.laws.reverse();
        other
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

    /// The declared name, the argument sorts and the result sort of each free symbol, in the order of first use.
    fn free_symbols(&self, language: Language) -> Vec<(String, Vec<&'static str>, &'static str)> {
        let name = |sort: &Sort| sort.facts().0[language as usize];
        let mut seen = BTreeSet::new();
        let free = self.subterms().map(|node| &node.symbol).filter_map(|symbol| {
            let declared = symbol.texts[0].strip_prefix('$')?.split('(').next()?;
            let rank =
                (format!("{}{declared}", self.prefix), symbol.args.iter().map(name).collect(), name(&symbol.result));
            seen.insert(declared).then_some(rank)
        });
        free.collect()
    }

    pub fn preamble(&self, language: Language) -> String {
        let lines = self.features.iter().map(|&feature| preamble(feature)[language as usize]);
        lines.filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
    }

    pub fn theories(&self) -> String {
        self.laws.iter().map(Law::theory).collect()
    }

    pub fn declarations(&self, language: Language) -> String {
        let declare = |(name, args, result): (String, Vec<&str>, &str)| match language {
            Language::Rules if args.is_empty() => format!("const {name} : {result}\n"),
            Language::Rules => format!("op {name} : {} -> {result}\n", args.join(", ")),
            Language::SmtLib => format!("(declare-fun {name} ({}) {result})\n", args.join(" ")),
        };
        self.preamble(language) + &self.free_symbols(language).into_iter().map(declare).collect::<String>()
    }

    /// The problem as a rule file with one query.
    pub fn rule_file(&self) -> String {
        let formula = self.formulas(Language::Rules).join("\n  and ");
        format!("{}{}check random: {formula}\n", self.theories(), self.declarations(Language::Rules))
    }

    pub fn smtlib_assertions(&self) -> String {
        self.formulas(Language::SmtLib).iter().map(|formula| format!("(assert {formula})\n")).collect()
    }

    /// The generated theories for a solver that has no rules: each axiom, on all the terms that it is about.
    pub fn smtlib_axioms(&self) -> String {
        let instances = |law: &Law| {
            let applications = self.subterms().filter(|node| node.symbol.texts[0] == format!("{}(?)", law.op));
            law.instances(&applications.map(|node| self.text(&node.args[0], Language::SmtLib)).collect())
        };
        let declarations = self.laws.iter().map(|law| format!("(declare-fun {} (Int) Int)\n", law.op));
        declarations.chain(self.laws.iter().map(instances)).collect()
    }

    /// The subterms whose values can be handed from one solver to another.
    pub fn observable_terms(&self) -> BTreeSet<String> {
        let observable = self.subterms().filter(|node| node.symbol.result.has_literals());
        observable.map(|node| self.text(node, Language::SmtLib)).collect()
    }
}
