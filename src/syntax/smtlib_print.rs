//! Sorts and terms in the syntax of SMT-LIB.

use std::borrow::Cow;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::unfolding::Unfolding;
use crate::limits::checkpoint;
use crate::term::{Builtin, Number, OpId, Role, SortId, SortKind, TermId, Terms};

const RESERVED: &str = "! _ as BINARY DECIMAL exists HEXADECIMAL forall lambda let match NUMERAL par STRING \
    assert check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort \
    define-fun define-fun-rec define-funs-rec define-sort echo exit get-assertions get-assignment get-info get-model \
    get-option get-proof get-unsat-assumptions get-unsat-core get-value pop push reset reset-assertions set-info \
    set-logic set-option";

/// The name as a symbol, between bars if it needs them. No symbol can hold a bar, so that of a rule file is `%7C`.
pub fn symbol(name: &str) -> Cow<'_, str> {
    let is_simple = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let unsigned = name.strip_prefix('-').unwrap_or(name);
    let is_number = unsigned.starts_with(|first: char| first.is_ascii_digit());
    if name.is_empty() || is_number || !name.bytes().all(is_simple) || RESERVED.split(' ').any(|word| word == name) {
        Cow::Owned(format!("|{}|", name.replace('|', "%7C")))
    } else {
        Cow::Borrowed(name)
    }
}

/// The text as a string literal.
pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Text to print in place of the usual.
pub trait Spelling {
    /// For a whole term, whose arguments are then not printed.
    fn term(&self, _term: TermId) -> Option<String> {
        None
    }

    /// For the head of an application, or for a constant.
    fn op(&self, _op: OpId) -> Option<String> {
        None
    }

    fn element(&self, _sort: SortId, _index: usize) -> Option<String> {
        None
    }

    fn sort(&self, _sort: SortId) -> Option<String> {
        None
    }
}

/// Everything goes by its own name.
impl Spelling for () {}

/// Prints without recursion on terms.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub terms: &'a Terms,
    pub spelling: &'a dyn Spelling,
}

impl Printer<'_> {
    pub fn sort(&self, id: SortId) -> String {
        let sort = self.terms.signature.sort(id);
        self.spelling.sort(id).unwrap_or_else(|| match sort.kind {
            SortKind::Bits(width) => format!("(_ BitVec {width})"),
            _ if sort.parameters.is_empty() => symbol(&sort.name).into_owned(),
            _ => {
                let parameters: Vec<String> = sort.parameters.iter().map(|&part| self.sort(part)).collect();
                format!("({} {})", symbol(&sort.name), parameters.join(" "))
            }
        })
    }

    /// What the names of bound variables start with: the stem and as many `!` as keep them from hiding a constructor.
    pub fn fresh_prefix(&self, stem: &str) -> String {
        let signature = &self.terms.signature;
        let constructors = signature.op_ids().map(|op| signature.op(op)).filter(|op| op.is_constructor());
        let marks = constructors
            .filter_map(|op| op.name.strip_prefix(stem))
            .map(|rest| rest.len() - rest.trim_start_matches('!').len());
        stem.to_owned() + &"!".repeat(marks.max().unwrap_or(0) + 1)
    }

    /// The term as a tree.
    pub fn term(&self, term: TermId) -> String {
        let mut text = String::new();
        self.write(&mut text, term, &FxHashMap::default());
        text
    }

    /// The term as a tree, unless that is so much larger than its subterms that it needs `let`.
    pub fn value(&self, root: TermId) -> String {
        if Unfolding::of(self.terms, root).needs_sharing() { self.shared_term(root) } else { self.term(root) }
    }

    /// The term with a `let` for each application that it repeats, so that the text is linear in the number of subterms.
    fn shared_term(&self, root: TermId) -> String {
        let mut uses: FxHashMap<TermId, usize> = FxHashMap::default();
        let mut stack = vec![root];
        while let Some(term) = stack.pop() {
            if !self.terms.args(term).is_empty() && self.spelling.term(term).is_none() {
                let count = uses.entry(term).or_default();
                *count += 1;
                if *count == 1 {
                    stack.extend(self.terms.args(term));
                }
            }
        }
        let mut repeated: Vec<TermId> =
            uses.into_iter().filter(|&(_, count)| count > 1).map(|(term, _)| term).collect();
        repeated.sort_unstable();
        let (mut text, mut bound, prefix) = (String::new(), FxHashMap::default(), self.fresh_prefix("let"));
        for (index, &term) in repeated.iter().enumerate() {
            let _ = write!(text, "(let (({prefix}{index} ");
            self.write(&mut text, term, &bound);
            text.push_str(")) ");
            bound.insert(term, format!("{prefix}{index}"));
        }
        self.write(&mut text, root, &bound);
        text + &")".repeat(repeated.len())
    }

    fn write(&self, text: &mut String, root: TermId, bound: &FxHashMap<TermId, String>) {
        // `None` closes an application.
        let mut stack = vec![Some(root)];
        while let Some(next) = stack.pop() {
            checkpoint();
            let Some(term) = next else {
                text.push(')');
                continue;
            };
            if term != root {
                text.push(' ');
            }
            let named = bound.get(&term).cloned();
            if let Some(leaf) = named.or_else(|| self.spelling.term(term)).or_else(|| self.leaf(term)) {
                text.push_str(&leaf);
            } else {
                let _ = write!(text, "({}", self.op(self.terms.op(term)));
                stack.push(None);
                stack.extend(self.terms.args(term).iter().rev().map(|&arg| Some(arg)));
            }
        }
    }

    fn leaf(&self, term: TermId) -> Option<String> {
        let sort = self.terms.sort(term);
        if let Some(number) = self.terms.as_number(term) {
            Some(self.numeral(number, sort))
        } else if let Some(index) = self.terms.as_element(term) {
            let name = format!("@{}_{index}", self.terms.signature.sort(sort).name);
            self.spelling.element(sort, index).or_else(|| Some(format!("(as {} {})", symbol(&name), self.sort(sort))))
        } else if let Some(index) = self.terms.as_variable(term) {
            Some(format!("x!{index}"))
        } else {
            self.terms.args(term).is_empty().then(|| self.op(self.terms.op(term)))
        }
    }

    fn numeral(&self, number: &Number, sort: SortId) -> String {
        if let Some(width) = self.terms.signature.width(sort) {
            let digits = number.to_big().to_integer().to_str_radix(2);
            return format!("#b{}{digits}", "0".repeat((width as usize).saturating_sub(digits.len())));
        }
        let size = number.abs();
        let unsigned = match (sort, size.is_integer()) {
            (SortId::REAL, true) => format!("{size}.0"),
            (_, true) => size.to_string(),
            (_, false) => format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()),
        };
        if number.is_negative() { format!("(- {unsigned})") } else { unsigned }
    }

    /// The head of an application, or a constant.
    pub fn op(&self, id: OpId) -> String {
        let signature = &self.terms.signature;
        let op = signature.op(id);
        self.spelling.op(id).unwrap_or_else(|| match (op.builtin, &op.role) {
            (Some(Builtin::Bits(meaning)), _) if !meaning.indices().is_empty() => {
                let indices: Vec<String> = meaning.indices().iter().map(u32::to_string).collect();
                format!("(_ {} {})", meaning.name(), indices.join(" "))
            }
            (_, Role::Tester { constructor }) => format!("(_ is {})", symbol(&signature.op(*constructor).name)),
            _ if op.is_constructor() && !self.arguments_fix_result(id) => self.qualified(&op.name, id),
            _ => symbol(&op.name).into_owned(),
        })
    }

    /// `(as name S)`, where `S` is the operator's result sort.
    pub fn qualified(&self, name: &str, op: OpId) -> String {
        format!("(as {} {})", symbol(name), self.sort(self.terms.signature.op(op).ranks[0].result))
    }

    fn arguments_fix_result(&self, op: OpId) -> bool {
        let rank = &self.terms.signature.op(op).ranks[0];
        self.terms.signature.sort(rank.result).parameters.iter().all(|parameter| rank.args.contains(parameter))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Op;

    #[test]
    fn names_are_quoted_only_where_needed() {
        let printed = ["x.1", "a b", "1st", "let", "", "-1", "größe", "a|b"].map(|name| symbol(name).into_owned());
        assert_eq!(printed, ["x.1", "|a b|", "|1st|", "|let|", "||", "|-1|", "|größe|", "|a%7Cb|"]);
    }

    #[test]
    fn repeated_applications_are_bound_once() {
        let mut terms = Terms::new();
        let f = terms.signature.add_op(Op::free("f", vec![SortId::REAL; 2], SortId::REAL));
        let leaf = terms.numeral(&Number::MINUS_ONE / &Number::from(2), SortId::REAL);
        let inner = terms.app(f, &[leaf, leaf]);
        let outer = terms.app(f, &[inner, inner]);
        assert_eq!(
            Printer { terms: &terms, spelling: &() }.shared_term(outer),
            "(let ((let!0 (f (- (/ 1.0 2.0)) (- (/ 1.0 2.0))))) (f let!0 let!0))"
        );
    }
}
