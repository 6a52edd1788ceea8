//! The sorts of random formulas, and what declares them.

/// A group of symbols. A fragment is a list of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Logic,
    Free,
    Reals,
    Integers,
    Division,
    Arrays,
    Lists,
    Coins,
    Sets,
    Bits,
    WideBits,
    /// Arrays, sets and datatypes inside one another, where their equalities are hidden.
    Nesting,
    /// A free sort that a rule bounds to two values.
    Bounded,
    /// A sort below another, with a rule that holds only there.
    Subsorts,
    /// Constant arrays, arrays in arrays and division by zero, which cvc5 does not always take.
    Corners,
    /// The operators `p` and `q` of generated theories.
    Own,
    /// No symbols, but problems of many short clauses, on which search learns and restarts.
    Clauses,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    U,
    Real,
    Int,
    Coin,
    List,
    Bit,
    Word,
    Wide,
    Few,
    Top,
    Sub,
    Row,
    Table,
    Switch,
    Flags,
    Memory,
    Latch,
    Pick,
    Marks,
    Grid,
    Census,
    Toss,
    Crate,
    Shelf,
    Set,
    Purse,
    Panel,
    Rows,
    Clique,
}

use Feature::*;
use Sort::*;

/// Each sort with its name in the rule language and in SMT-LIB, and the features that it takes.
pub const SORTS: &[(Sort, [&str; 2], &[Feature])] = &[
    (Bool, ["Bool", "Bool"], &[]),
    (U, ["U", "U"], &[Free]),
    (Real, ["Real", "Real"], &[Reals]),
    (Int, ["Int", "Int"], &[Integers]),
    (Coin, ["Coin", "Coin"], &[Coins]),
    (List, ["Chain", "Chain"], &[Lists, Integers]),
    (Bit, ["BitVec[1]", "(_ BitVec 1)"], &[Bits]),
    (Word, ["BitVec[3]", "(_ BitVec 3)"], &[Bits]),
    (Wide, ["BitVec[68]", "(_ BitVec 68)"], &[WideBits]),
    (Few, ["Few", "Few"], &[Bounded]),
    (Top, ["Top", "Top"], &[Subsorts]),
    (Sub, ["Sub", "Sub"], &[Subsorts]),
    (Row, ["Array[Int, Int]", "(Array Int Int)"], &[Arrays, Integers]),
    (Table, ["Array[Coin, Bool]", "(Array Coin Bool)"], &[Arrays, Coins]),
    (Switch, ["Array[Bool, U]", "(Array Bool U)"], &[Arrays, Free]),
    (Flags, ["Array[Bool, Bool]", "(Array Bool Bool)"], &[Arrays]),
    (Memory, ["Array[BitVec[3], BitVec[3]]", "(Array (_ BitVec 3) (_ BitVec 3))"], &[Arrays, Bits]),
    (Latch, ["Array[BitVec[1], BitVec[1]]", "(Array (_ BitVec 1) (_ BitVec 1))"], &[Arrays, Bits]),
    (Pick, ["Array[Few, Bool]", "(Array Few Bool)"], &[Arrays, Bounded]),
    (Marks, ["Array[Int, Top]", "(Array Int Top)"], &[Arrays, Integers, Subsorts]),
    (Grid, ["Array[Bool, Array[Int, Int]]", "(Array Bool (Array Int Int))"], &[Arrays, Integers, Nesting, Corners]),
    (Census, ["Array[Array[Bool, Bool], Int]", "(Array (Array Bool Bool) Int)"], &[Arrays, Integers, Nesting, Corners]),
    (Toss, ["Toss", "Toss"], &[Coins]),
    (Crate, ["Crate", "Crate"], &[Arrays, Nesting]),
    (Shelf, ["Shelf", "Shelf"], &[Arrays, Integers, Nesting]),
    (Set, ["Set[Int]", "(Set Int)"], &[Sets, Integers]),
    (Purse, ["Set[Coin]", "(Set Coin)"], &[Sets, Coins]),
    (Panel, ["Set[Array[Bool, Bool]]", "(Set (Array Bool Bool))"], &[Sets, Arrays, Nesting]),
    (Rows, ["Set[Array[Int, Int]]", "(Set (Array Int Int))"], &[Sets, Arrays, Integers, Nesting]),
    (Clique, ["Set[Few]", "(Set Few)"], &[Sets, Bounded]),
];

/// Each sort of arrays, with its indices and its elements.
pub const ARRAYS: &[(Sort, Sort, Sort)] = &[
    (Row, Int, Int),
    (Table, Coin, Bool),
    (Switch, Bool, U),
    (Flags, Bool, Bool),
    (Memory, Word, Word),
    (Latch, Bit, Bit),
    (Pick, Few, Bool),
    (Marks, Int, Top),
    (Grid, Bool, Row),
    (Census, Flags, Int),
];

/// Each sort of sets, with its elements.
pub const SETS: &[(Sort, Sort)] = &[(Set, Int), (Purse, Coin), (Panel, Flags), (Rows, Row), (Clique, Few)];

/// Its datatype, its name, and the selector and the sort of each field.
pub type Constructor = (Sort, &'static str, &'static [(&'static str, Sort)]);

pub const CONSTRUCTORS: &[Constructor] = &[
    (Coin, "heads", &[]),
    (Coin, "tails", &[]),
    (List, "stop", &[]),
    (List, "link", &[("first", Int), ("rest", List)]),
    (Toss, "lost", &[]),
    (Toss, "landed", &[("face", Coin), ("fair", Bool)]),
    (Crate, "crate", &[("flags", Flags)]),
    (Shelf, "bare", &[]),
    (Shelf, "stacked", &[("row", Row), ("under", Shelf)]),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Rules = 0,
    SmtLib = 1,
}

/// The sorts of a fragment.
pub fn sorts(features: &[Feature]) -> Vec<Sort> {
    SORTS.iter().filter(|(.., needed)| needed.iter().all(|it| features.contains(it))).map(|row| row.0).collect()
}

impl Sort {
    pub fn name(self, language: Language) -> &'static str {
        SORTS.iter().find(|row| row.0 == self).expect("a row for each sort").1[language as usize]
    }

    /// The sorts that its values are made of.
    pub fn parts(self) -> Vec<Sort> {
        let of_array = ARRAYS.iter().filter(|row| row.0 == self).flat_map(|&(_, index, element)| [index, element]);
        let of_set = SETS.iter().filter(|row| row.0 == self).map(|row| row.1);
        let fields = CONSTRUCTORS.iter().filter(|row| row.0 == self).flat_map(|row| row.2).map(|field| field.1);
        of_array.chain(of_set).chain(fields).chain((self == Top).then_some(Sub)).collect()
    }

    /// Whether every solver writes its values in the same way.
    pub fn has_literals(self) -> bool {
        matches!(self, Bool | Real | Int | Coin | List | Toss | Bit | Word | Wide)
    }

    /// The declaration of a datatype.
    pub fn datatype(self, language: Language) -> Option<String> {
        let constructor = |&(_, name, fields): &Constructor| {
            let fields = fields.iter().map(|(selector, sort)| (selector, sort.name(language)));
            match language {
                Language::Rules if fields.len() == 0 => name.to_owned(),
                Language::Rules => format!("{name}({})", join(fields.map(|(a, b)| format!("{a} : {b}")), ", ")),
                Language::SmtLib => format!("({name} {})", join(fields.map(|(a, b)| format!("({a} {b})")), " ")),
            }
        };
        let mut all = CONSTRUCTORS.iter().filter(|row| row.0 == self).map(constructor).peekable();
        all.peek()?;
        Some(match language {
            Language::Rules => format!("datatype {} = {}\n", self.name(language), join(all, " | ")),
            Language::SmtLib => format!("(declare-datatype {} ({}))\n", self.name(language), join(all, " ")),
        })
    }
}

pub fn join(texts: impl Iterator<Item = String>, separator: &str) -> String {
    texts.collect::<Vec<_>>().join(separator)
}

impl Feature {
    /// What must stand before its symbols can be used.
    pub fn preamble(self, language: Language) -> &'static str {
        let both = match self {
            Free => ["sort U\n", "(declare-sort U 0)\n"],
            Reals => ["use Real\n", ""],
            Integers => ["use Int\n", ""],
            Arrays => ["use Array\n", ""],
            Sets => ["use Set\n", ""],
            Bits => ["use BitVec\n", ""],
            _ => ["", ""],
        };
        both[language as usize]
    }

    /// The theory in rules that declares its sorts, and what a solver without rules gets in its place.
    pub fn theory(self) -> Option<[&'static str; 2]> {
        match self {
            Bounded => Some([
                "theory Two { sort Few  op one, two : -> Few  var x : Few
                   rule bound: on x then (x = one or x = two) and one != two  complete }\nuse Two\n",
                "(declare-datatype Few ((one) (two)))\n",
            ]),
            Subsorts => Some([
                "theory Fixed { sort Top, Sub  subsort Sub < Top  op mark : Top -> Top  var s : Sub
                   rule fixed: on mark(s) then mark(s) = s  complete }\nuse Fixed\n",
                "(declare-sort Top 0) (define-sort Sub () Top) (declare-fun mark (Top) Top)\n",
            ]),
            _ => None,
        }
    }
}
