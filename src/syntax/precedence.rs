//! How tightly operators bind, for the parser and the printer alike.

/// From loose to tight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Match,
    If,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Compare,
    Add,
    Multiply,
    Negate,
    Atom,
}

impl Level {
    /// The next tighter level.
    pub fn next(self) -> Level {
        use Level::*;
        [If, Iff, Implies, Or, And, Not, Compare, Add, Multiply, Negate, Atom, Atom][self as usize]
    }

    pub fn groups_left(self) -> bool {
        matches!(self, Level::Iff | Level::Or | Level::And | Level::Add | Level::Multiply)
    }
}

pub fn of_infix(symbol: &str) -> Option<Level> {
    Some(match symbol {
        ":=" => Level::Match,
        "<=>" => Level::Iff,
        "=>" => Level::Implies,
        "or" => Level::Or,
        "and" => Level::And,
        "=" | "!=" | "<" | "<=" | ">" | ">=" => Level::Compare,
        "+" | "-" => Level::Add,
        "*" | "/" | "div" | "mod" => Level::Multiply,
        _ => return None,
    })
}
