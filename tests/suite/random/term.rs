//! Random terms: making one, making it smaller, and writing it down.

use std::rc::Rc;

use fastrand::Rng;

use super::grammar::{Symbol, prefix};
use super::sort::{Feature, Language, Sort};

#[derive(Clone, PartialEq)]
pub struct Node {
    pub symbol: Rc<Symbol>,
    pub args: Vec<Node>,
}

impl Node {
    pub fn text(&self, language: Language) -> String {
        let mut pieces = self.symbol.texts[language as usize].split('?');
        let start = pieces.next().unwrap_or_default().to_owned();
        self.args.iter().zip(pieces).fold(start, |text, (arg, piece)| text + &arg.text(language) + piece)
    }

    pub fn subterms(&self) -> Vec<&Node> {
        std::iter::once(self).chain(self.args.iter().flat_map(Node::subterms)).collect()
    }

    /// Each term in which one subterm has given way to a part of itself, or to a constant.
    pub fn smaller(&self, symbols: &[Rc<Symbol>]) -> Vec<Node> {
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
pub struct Maker<'a> {
    symbols: &'a [Rc<Symbol>],
    made: Vec<Node>,
    rng: &'a mut Rng,
}

impl<'a> Maker<'a> {
    pub fn new(symbols: &'a [Rc<Symbol>], rng: &'a mut Rng) -> Maker<'a> {
        Maker { symbols, made: Vec::new(), rng }
    }

    pub fn assertion(&mut self, depth: usize) -> Node {
        let crowd = if self.rng.u8(..10) == 0 { self.crowd() } else { None };
        crowd.unwrap_or_else(|| self.term(Sort::Bool, depth))
    }

    /// Clauses of three literals, about as many as their atoms can just satisfy.
    pub fn clauses(&mut self) -> Vec<Node> {
        let is_atom = |node: &Node| node.args.iter().any(|arg| arg.symbol.result != Sort::Bool);
        let count = self.rng.usize(50..110);
        let atoms: Vec<Node> =
            std::iter::repeat_with(|| self.term(Sort::Bool, 3)).filter(is_atom).take(count).collect();
        let connective = |text: &str| self.symbols.iter().find(|it| it.texts[0] == text).expect("a connective");
        let (not, or, length) = (connective("(not ?)"), connective("(? or ?)"), count * self.rng.usize(10..26) / 10);
        let mut literal = || {
            let atom = atoms[self.rng.usize(..count)].clone();
            if self.rng.bool() { atom } else { Node { symbol: not.clone(), args: vec![atom] } }
        };
        let either = |a, b| Node { symbol: or.clone(), args: vec![a, b] };
        (0..length).map(|_| either(either(literal(), literal()), literal())).collect()
    }

    /// Says that an operator differs on several terms. So they differ, though no atom compares them, and
    /// their sort may have too few values.
    fn crowd(&mut self) -> Option<Node> {
        let is_fit = |it: &&Rc<Symbol>| it.args.len() == 1 && it.result != Sort::Bool;
        let symbol = self.rng.choice(self.symbols.iter().filter(is_fit).collect::<Vec<_>>())?;
        let (count, mut args) = (self.rng.usize(3..7), Vec::new());
        for depth in [0, 0, 0, 1, 1, 1, 2, 2, 2, 2] {
            let image = Node { symbol: symbol.clone(), args: vec![self.term(symbol.args[0], depth)] };
            args.extend((args.len() < count && !args.contains(&image)).then_some(image));
        }
        let distinct = prefix(Feature::Logic, "distinct", &vec![symbol.result; args.len()], Sort::Bool);
        (args.len() > 1).then(|| Node { symbol: distinct.into(), args })
    }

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
