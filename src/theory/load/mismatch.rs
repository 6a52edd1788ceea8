//! Says why a term has no reading, or more than one.

use super::Loader;
use super::candidate::{Candidate, Symbol};
use super::infer::Inference;
use super::scope::Meaning;
use super::shape::Shape;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Head, NodeId};
use crate::term::{OpId, SortId};
use crate::theory::shipped::THEORIES;

/// How many ranks or sorts a message lists.
const LISTED: usize = 6;

fn distinct(items: impl Iterator<Item = String>) -> Vec<String> {
    items.collect::<indexmap::IndexSet<_>>().into_iter().take(LISTED).collect()
}

impl Inference<'_> {
    /// The operator at the node, as the user wrote it.
    fn written(&self, node: NodeId) -> String {
        let name = || self.name(node).map_or_else(String::new, |name| name.to_string());
        self.tree.head_span(node).map_or_else(name, |span| span.text().chars().take(60).collect())
    }

    fn sort_of(&self, node: NodeId) -> String {
        self.loader.show_shape(&self.readings(node)[0].0)
    }

    fn rank(&self, candidate: &Candidate) -> String {
        let repeated = usize::from(matches!(candidate.symbol, Symbol::Op(OpId::EQ | OpId::DISTINCT | OpId::ITE)));
        let args = (0..candidate.args.len() + repeated).map(|position| self.loader.show_shape(candidate.due(position)));
        let args: Vec<String> = args.collect();
        let result = self.loader.show_shape(&candidate.result);
        if args.is_empty() { result } else { format!("{} -> {result}", args.join(", ")) }
    }

    pub(super) fn unreadable(&self, node: NodeId, candidates: &[Candidate]) -> Diagnostic {
        let children = self.tree.children(node);
        let Some(first) = candidates.first() else { return self.unknown(node) };
        let misfit = (0..children.len()).find(|&at| self.cost_as(children[at], first.due(at)).is_none());
        match (&first.symbol, misfit) {
            (Symbol::Op(OpId::ITE), Some(1..)) => self.unlike(&children[1..]),
            (Symbol::Op(OpId::EQ | OpId::DISTINCT), _) => self.unlike(children),
            (symbol, Some(at)) if candidates.len() == 1 || *symbol == Symbol::Op(OpId::ITE) => {
                self.unexpected(children[at], first.due(at))
            }
            _ => {
                let mut sorts: Vec<String> = children.iter().take(LISTED).map(|&child| self.sort_of(child)).collect();
                if self.written(node).starts_with('>') {
                    sorts.reverse();
                }
                let ranks = distinct(candidates.iter().map(|candidate| format!("`{}`", self.rank(candidate))));
                Diagnostic::new(format!(
                    "`{}` does not take arguments of sorts {}",
                    self.written(node),
                    sorts.join(", ")
                ))
                .with_help(format!("it could be {}", ranks.join(" or ")))
            }
        }
    }

    /// For a node that has no candidate at all.
    fn unknown(&self, node: NodeId) -> Diagnostic {
        let Some(name) = self.name(node) else {
            return Diagnostic::new("no sort in scope has this numeral").with_help("add `use Int` or `use Real`");
        };
        let (scope, written, given) = (&self.loader.context.scope, self.written(node), self.tree.children(node).len());
        let arities = distinct(scope.lookup(name).flat_map(|(meaning, _)| self.arities(meaning, name)));
        if matches!(self.tree.head(node), Head::Name(_)) && !arities.is_empty() {
            let noun = if arities == ["1"] { "argument" } else { "arguments" };
            return Diagnostic::new(format!("`{written}` takes {} {noun}, not {given}", arities.join(" or ")));
        }
        let error = Diagnostic::new(format!("there is no operator, constant or variable `{written}`"));
        match &**name {
            ":=" | "value" | "entails" if given == 2 => {
                error.with_help(format!("`{name}` makes a whole condition; separate conditions with commas"))
            }
            "+" | "-" | "*" | "/" | "<" | "<=" => error.with_help("add `use Int` or `use Real`"),
            _ => {
                let declaration = if given == 0 { "`const` or `var`" } else { "`op` or `define`" };
                let error = error.with_help(format!("declare it above this line, with {declaration}"));
                self.loader.hint(error, name, Meaning::is_symbol, &["op", "define"])
            }
        }
    }

    fn arities(&self, meaning: Meaning, name: &str) -> Vec<String> {
        let count = |declared: usize, variadic: bool| format!("{declared}{}", if variadic { " or more" } else { "" });
        match meaning {
            Meaning::Op(OpId::DISTINCT) => vec![count(2, true)],
            Meaning::Op(OpId::EQ) => vec![count(2, false)],
            Meaning::Op(OpId::ITE) => vec![count(3, false)],
            Meaning::Variable(_) | Meaning::Number(_) => vec![count(0, false)],
            Meaning::GenericOp(template) => {
                let ranks = self.loader.templates[template.index()].generic.ranks.get(name).into_iter().flatten();
                ranks.map(|rank| count(rank.args.len(), rank.variadic)).collect()
            }
            _ => {
                let (ranks, variadic) = self.loader.ranks(meaning);
                ranks.iter().map(|rank| count(rank.args.len(), variadic)).collect()
            }
        }
    }

    pub(super) fn unexpected(&self, node: NodeId, due: &Shape) -> Diagnostic {
        let describe = |shape: &Shape| match shape {
            Shape::Sort(SortId::BOOL) => "a formula".into(),
            _ => format!("a term of sort {}", self.loader.show_shape(shape)),
        };
        self.tree.error(node, format!("expected {}, found {}", describe(due), describe(&self.readings(node)[0].0)))
    }

    /// For terms that must be of one sort.
    pub(super) fn unlike(&self, nodes: &[NodeId]) -> Diagnostic {
        let first = self.sort_of(nodes[0]);
        let odd = *nodes.iter().find(|&&node| self.sort_of(node) != first).unwrap_or(&nodes[nodes.len() - 1]);
        let message = format!("this term is of sort {}, but it must go with one of sort {first}", self.sort_of(odd));
        self.tree.error(odd, message)
    }

    pub(super) fn undetermined(&self, node: NodeId, candidate: &Candidate) -> Diagnostic {
        let shapes = candidate.args.iter().chain([&candidate.result]);
        let open = shapes.filter(|shape| shape.has_unknown()).map(|shape| self.loader.show_shape(shape)).next();
        let help = match open {
            Some(sort) => format!("write `as {sort}` after a term, with the sorts filled in"),
            None => "write the arguments of its theory after its name, in square brackets".into(),
        };
        self.tree.error(node, "nothing tells which instance is meant here").with_help(help)
    }

    pub(super) fn ambiguous(&self, node: NodeId, rivals: [&Candidate; 2]) -> Diagnostic {
        let [first, second] = rivals.map(|rival| {
            let theory =
                if let Symbol::Op(op) = rival.symbol { self.loader.module.terms.signature.op(op).theory } else { None };
            let owner = theory.map(|theory| format!(" of {}", self.loader.module.theories.theory(theory).name));
            format!("`{}`{}", self.rank(rival), owner.unwrap_or_default())
        });
        let message = format!("`{}` is ambiguous: it could be {first} or {second}", self.written(node));
        let error = Diagnostic::new(message).with_help("write `term as Sort` or `Theory.name`");
        self.tree.locate(node, error)
    }
}

impl Loader {
    /// Adds the `use` that would bring a name into scope, else the name that it may be a misspelling of.
    pub(super) fn hint(
        &self,
        error: Diagnostic,
        name: &str,
        kind: fn(Meaning) -> bool,
        keywords: &'static [&str],
    ) -> Diagnostic {
        let scope = &self.context.scope;
        let declares = |theory: &&crate::term::Name| {
            scope.nearest(theory, Meaning::as_theory).iter().map(|id| &self.templates[id.index()]).any(|template| {
                let mut instances = template.instances.values();
                template.generic.names.has(name, kind)
                    || instances.any(|&id| self.names_of(id).declared(name).any(kind))
            })
        };
        let own = scope.names(|meaning| meaning.as_theory().is_some()).find(declares).map(|theory| &**theory);
        let file = || THEORIES.iter().find(|file| file.names_after(keywords).any(|declared| declared == name));
        match own.or_else(|| file()?.theories().next()) {
            Some(theory) => error.with_help(format!("`use {theory}` brings it into scope")),
            None => error.suggesting(name, scope.names(kind).map(|known| &**known)),
        }
    }
}
