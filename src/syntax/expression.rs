//! From the flat tokens of an expression to trees, by precedence and without recursion.

use super::grammar::{Pair, Rule};
use super::precedence::{self, Level};
use super::token::{Reader, part};
use super::tree::{Head, NodeId, Place, Tree};
use super::{Diagnostic, Result, Span};

/// The terms of one expression: a list, then what follows a token that divides the statement.
#[derive(Default)]
pub struct Terms {
    pub list: Vec<NodeId>,
    pub rest: Option<NodeId>,
}

/// Something begun and not yet finished.
enum Open {
    Operator {
        head: Head,
        level: Level,
        arity: usize,
    },
    Group,
    /// With the number of operands that were there before its arguments.
    Call {
        head: Head,
        base: usize,
    },
    If,
    Then,
}

struct Builder<'r, 'a> {
    reader: &'r mut Reader<'a>,
    tree: &'r mut Tree,
    operands: Vec<NodeId>,
    open: Vec<(Open, Place)>,
    /// How many of those are brackets or unfinished `if`s.
    depth: usize,
    /// How many operands there were at the dividing token.
    divided: Option<usize>,
}

fn place(pair: &Pair<'_>) -> Place {
    (pair.as_span().start() as u32, pair.as_span().end() as u32)
}

impl<'a> Reader<'a> {
    /// Reads the expression into the tree. The first of `dividers` outside all brackets ends the list.
    pub fn terms(&mut self, expression: Pair<'a>, dividers: &[&str], tree: &mut Tree) -> Result<Terms> {
        let mut builder =
            Builder { reader: self, tree, operands: Vec::new(), open: Vec::new(), depth: 0, divided: None };
        let mut tokens = expression.into_inner().peekable();
        while let Some(token) = tokens.next() {
            let (text, mut at) = (token.as_str(), place(&token));
            match token.as_rule() {
                Rule::name => {
                    let head = match tokens.next_if(|next| next.as_rule() == Rule::qualifier) {
                        Some(qualifier) => {
                            at.1 = place(&qualifier).1;
                            let name = builder.reader.word(&token);
                            Head::Qualified(Box::new(builder.reader.qualified(name, Some(qualifier))))
                        }
                        None => Head::Name(builder.reader.name(text)),
                    };
                    match tokens.next_if(|next| next.as_str() == "(") {
                        Some(_) => builder.begin(Open::Call { head, base: builder.operands.len() }, at),
                        None => builder.apply(head, at, 0),
                    }
                }
                Rule::number => builder.apply(Head::Literal(Box::new(builder.reader.literal(&token)?)), at, 0),
                Rule::cast => {
                    let sort = builder.reader.reference(&part(&token, Rule::reference));
                    builder.apply(Head::Cast(Box::new(sort)), at, 1);
                }
                Rule::closing => (at.0..at.1).try_for_each(|start| builder.close((start, start + 1)))?,
                Rule::infix if builder.depth == 0 && builder.divided.is_none() && dividers.contains(&text) => {
                    builder.reduce(Level::Match);
                    builder.divided = Some(builder.operands.len());
                }
                Rule::infix => builder.infix(text, at)?,
                _ => builder.prefix(text, at),
            }
        }
        builder.finish()
    }

    /// Reads an expression that must be one term.
    pub fn term(&mut self, expression: Pair<'a>, tree: &mut Tree) -> Result<NodeId> {
        let list = self.terms(expression, &[], tree)?.list;
        only(&list, tree)
    }
}

pub fn only(list: &[NodeId], tree: &Tree) -> Result<NodeId> {
    match list.get(1) {
        Some(&second) => Err(tree.error(second, "only one term may stand here").with_help("join formulas with `and`")),
        None => Ok(list[0]),
    }
}

impl<'a> Builder<'_, 'a> {
    fn error(&self, (start, end): Place, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(Span::new(self.reader.source, start as usize, end as usize), message)
    }

    fn apply(&mut self, head: Head, at: Place, arity: usize) {
        let base = self.operands.len() - arity;
        let node = self.tree.push(head, at, &self.operands[base..]);
        self.operands.truncate(base);
        self.operands.push(node);
    }

    fn begin(&mut self, bracket: Open, at: Place) {
        self.depth += 1;
        self.open.push((bracket, at));
    }

    fn operator(&mut self, symbol: &'a str, level: Level, arity: usize, at: Place) {
        let head = Head::Name(self.reader.name(symbol));
        self.open.push((Open::Operator { head, level, arity }, at));
    }

    /// Applies the waiting operators that bind at least this tightly.
    fn reduce(&mut self, least: Level) {
        let is_due = |(open, _): &mut (Open, Place)| matches!(open, Open::Operator { level, .. } if *level >= least);
        while let Some((Open::Operator { head, arity, .. }, at)) = self.open.pop_if(is_due) {
            self.apply(head, at, arity);
        }
    }

    /// Takes off the innermost bracket or `if`.
    fn end(&mut self) -> Option<(Open, Place)> {
        self.reduce(Level::Match);
        self.depth = self.depth.saturating_sub(1);
        self.open.pop()
    }

    fn prefix(&mut self, text: &'a str, at: Place) {
        match text {
            "(" => self.begin(Open::Group, at),
            "if" => self.begin(Open::If, at),
            "not" => self.operator(text, Level::Not, 1, at),
            "-" => self.operator(text, Level::Negate, 1, at),
            _ => self.operator(text, Level::If, 1, at),
        }
    }

    fn infix(&mut self, text: &'a str, at: Place) -> Result<()> {
        if let Some(level) = precedence::of_infix(text) {
            self.reduce(if level.groups_left() { level } else { level.next() });
            if let (Level::Compare, Some((Open::Operator { level: Level::Compare, .. }, _))) = (level, self.open.last())
            {
                return Err(self.error(at, "comparisons do not chain").with_help("join them with `and`"));
            }
            self.operator(text, level, 2, at);
            return Ok(());
        }
        match (text, self.end()) {
            ("(", _) => return Err(self.error(at, "expected an operator before this `(`")),
            (",", None) => {}
            (",", Some((call @ Open::Call { .. }, start))) => self.begin(call, start),
            (",", Some((Open::Group, _))) => return Err(self.error(at, "expected `)`, found `,`")),
            ("then", Some((Open::If, start))) => self.begin(Open::Then, start),
            ("else", Some((Open::Then, start))) => self.operator("if", Level::If, 3, start),
            (_, Some((open, start))) => return Err(self.unfinished(&open, start)),
            (_, None) => return Err(self.error(at, format!("this `{text}` has no `if`"))),
        }
        Ok(())
    }

    fn close(&mut self, at: Place) -> Result<()> {
        let opening = match self.end() {
            Some((Open::Group, start)) => Some(start.0),
            Some((Open::Call { head, base }, start)) => {
                self.apply(head, start, self.operands.len() - base);
                None
            }
            Some((open, start)) => return Err(self.unfinished(&open, start)),
            None => return Err(self.error(at, "this `)` closes nothing")),
        };
        self.tree.close(self.operands[self.operands.len() - 1], opening, at.1);
        Ok(())
    }

    fn unfinished(&self, open: &Open, start: Place) -> Diagnostic {
        match open {
            Open::If => self.error(start, "this `if` has no `then`"),
            Open::Then => self.error(start, "this `if` has no `else`"),
            Open::Call { .. } => self.error(start, "the arguments of this operator have no closing `)`"),
            _ => self.error(start, "this `(` is never closed"),
        }
    }

    fn finish(mut self) -> Result<Terms> {
        if let Some((open, start)) = self.end() {
            return Err(self.unfinished(&open, start));
        }
        let rest = self.divided.map(|count| only(&self.operands.split_off(count), self.tree)).transpose()?;
        Ok(Terms { list: self.operands, rest })
    }
}
