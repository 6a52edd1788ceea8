//! The symbols that random formulas are made of, each in the rule language and in SMT-LIB.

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
    /// Constant arrays and division by zero, which cvc5 does not always take.
    Corners,
    /// The operators `p` and `q` of generated theories.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    U,
    Real,
    Int,
    Coin,
    List,
    Row,
    Table,
    Switch,
    Set,
    Word,
}

use Feature::*;
use Sort::*;

impl Sort {
    pub const ALL: [Sort; 11] = [Bool, U, Real, Int, Coin, List, Row, Table, Switch, Set, Word];

    /// Its name in the two languages, and the features that it takes.
    pub fn facts(self) -> ([&'static str; 2], &'static [Feature]) {
        match self {
            Bool => (["Bool", "Bool"], &[]),
            U => (["U", "U"], &[Free]),
            Real => (["Real", "Real"], &[Reals]),
            Int => (["Int", "Int"], &[Integers]),
            Coin => (["Coin", "Coin"], &[Coins]),
            List => (["Chain", "Chain"], &[Lists, Integers]),
            Row => (["Array[Int, Int]", "(Array Int Int)"], &[Arrays, Integers]),
            Table => (["Array[Coin, Bool]", "(Array Coin Bool)"], &[Arrays, Coins]),
            Switch => (["Array[Bool, U]", "(Array Bool U)"], &[Arrays, Free]),
            Set => (["Set[Int]", "(Set Int)"], &[Sets, Integers]),
            Word => (["BitVec[3]", "(_ BitVec 3)"], &[Bits]),
        }
    }

    /// Whether every solver writes its values in the same way.
    pub fn has_literals(self) -> bool {
        matches!(self, Bool | Real | Int | Coin | List | Word)
    }
}

/// What must stand before a feature's symbols can be used.
pub fn preamble(feature: Feature) -> [&'static str; 2] {
    match feature {
        Free => ["sort U", "(declare-sort U 0)"],
        Reals => ["use Real", ""],
        Integers => ["use Int", ""],
        Arrays => ["use Array", ""],
        Sets => ["use Set", ""],
        Bits => [
            "use BitVec define word0 : BitVec[3] = 0 define word1 : BitVec[3] = 1 \
             define word4 : BitVec[3] = 4 define word7 : BitVec[3] = 7",
            "",
        ],
        Coins => ["datatype Coin = heads | tails", "(declare-datatype Coin ((heads) (tails)))"],
        Lists => [
            "datatype Chain = stop | link(first : Int, rest : Chain)",
            "(declare-datatype Chain ((stop) (link (first Int) (rest Chain))))",
        ],
        Logic | Division | Corners | Own => ["", ""],
    }
}

/// An operator, with a `?` in its texts for each argument. A name that starts with `$` is declared by the formula.
#[derive(Clone, PartialEq)]
pub struct Symbol {
    pub feature: Feature,
    pub args: Vec<Sort>,
    pub result: Sort,
    pub texts: [String; 2],
}

type Entry = (Feature, &'static [Sort], Sort, &'static str, &'static str);

#[rustfmt::skip]
const INTERPRETED: &[Entry] = &[
    (Logic, &[Bool], Bool, "(not ?)", "(not ?)"),
    (Logic, &[Bool, Bool], Bool, "(? and ?)", "(and ? ?)"),
    (Logic, &[Bool, Bool], Bool, "(? or ?)", "(or ? ?)"),
    (Logic, &[Bool, Bool], Bool, "(? => ?)", "(=> ? ?)"),
    (Logic, &[Bool, Bool], Bool, "(not (? <=> ?))", "(xor ? ?)"),
    (Reals, &[], Real, "0", "0.0"),
    (Reals, &[], Real, "1", "1.0"),
    (Reals, &[], Real, "(1/2)", "0.5"),
    (Reals, &[Real, Real], Real, "(? + ?)", "(+ ? ?)"),
    (Reals, &[Real, Real], Real, "(? - ?)", "(- ? ?)"),
    (Reals, &[Real], Real, "(-3 * ?)", "(* (- 3.0) ?)"),
    (Reals, &[Real], Real, "(? / 2)", "(/ ? 2.0)"),
    (Reals, &[Real, Real], Bool, "(? <= ?)", "(<= ? ?)"),
    (Reals, &[Real, Real], Bool, "(? >= ?)", "(>= ? ?)"),
    (Reals, &[Real, Real], Bool, "(? < ?)", "(< ? ?)"),
    (Integers, &[], Int, "0", "0"),
    (Integers, &[], Int, "1", "1"),
    (Integers, &[], Int, "2", "2"),
    (Integers, &[Int, Int], Int, "(? + ?)", "(+ ? ?)"),
    (Integers, &[Int, Int], Int, "(? - ?)", "(- ? ?)"),
    (Integers, &[Int], Int, "(? + 1)", "(+ ? 1)"),
    (Integers, &[Int], Int, "(2 * ?)", "(* 2 ?)"),
    (Integers, &[Int], Int, "(-3 * ?)", "(* (- 3) ?)"),
    (Integers, &[Int, Int], Bool, "(? <= ?)", "(<= ? ?)"),
    (Integers, &[Int, Int], Bool, "(? >= ?)", "(>= ? ?)"),
    (Integers, &[Int, Int], Bool, "(? < ?)", "(< ? ?)"),
    (Division, &[Int], Int, "(? div 3)", "(div ? 3)"),
    (Division, &[Int], Int, "(? div (-2))", "(div ? (- 2))"),
    (Division, &[Int], Int, "(? div (-1))", "(div ? (- 1))"),
    (Division, &[Int], Int, "(? mod 2)", "(mod ? 2)"),
    (Division, &[Int], Int, "(? mod (-3))", "(mod ? (- 3))"),
    (Division, &[Int], Int, "(? mod 1)", "(mod ? 1)"),
    (Division, &[Int], Int, "abs(?)", "(abs ?)"),
    (Division, &[Int], Real, "to_real(?)", "(to_real ?)"),
    (Division, &[Real], Int, "to_int(?)", "(to_int ?)"),
    (Division, &[Real], Bool, "is_int(?)", "(is_int ?)"),
    (Arrays, &[Row, Int], Int, "select(?, ?)", "(select ? ?)"),
    (Arrays, &[Row, Int, Int], Row, "store(?, ?, ?)", "(store ? ? ?)"),
    (Arrays, &[Table, Coin], Bool, "select(?, ?)", "(select ? ?)"),
    (Arrays, &[Table, Coin, Bool], Table, "store(?, ?, ?)", "(store ? ? ?)"),
    (Arrays, &[Switch, Bool], U, "select(?, ?)", "(select ? ?)"),
    (Arrays, &[Switch, Bool, U], Switch, "store(?, ?, ?)", "(store ? ? ?)"),
    (Corners, &[Int], Row, "(constant(?) as Array[Int, Int])", "((as const (Array Int Int)) ?)"),
    (Corners, &[Bool], Table, "(constant(?) as Array[Coin, Bool])", "((as const (Array Coin Bool)) ?)"),
    (Corners, &[U], Switch, "(constant(?) as Array[Bool, U])", "((as const (Array Bool U)) ?)"),
    (Corners, &[Int], Int, "(? div 0)", "(div ? 0)"),
    (Corners, &[Int], Int, "(? mod 0)", "(mod ? 0)"),
    (Coins, &[], Coin, "heads", "heads"),
    (Coins, &[], Coin, "tails", "tails"),
    (Lists, &[], List, "stop", "stop"),
    (Lists, &[Int, List], List, "link(?, ?)", "(link ? ?)"),
    (Lists, &[List], Int, "first(?)", "(first ?)"),
    (Lists, &[List], List, "rest(?)", "(rest ?)"),
    (Lists, &[List], Bool, "(? != stop)", "((_ is link) ?)"),
    (Sets, &[Int], Set, "singleton(?)", "(set.singleton ?)"),
    (Sets, &[Set, Set], Set, "union(?, ?)", "(set.union ? ?)"),
    (Sets, &[Set, Set], Set, "intersection(?, ?)", "(set.inter ? ?)"),
    (Sets, &[Set, Set], Set, "difference(?, ?)", "(set.minus ? ?)"),
    (Sets, &[Int, Set], Bool, "member(?, ?)", "(set.member ? ?)"),
    (Sets, &[Set, Set], Bool, "subset(?, ?)", "(set.subset ? ?)"),
    (Own, &[Int], Int, "p(?)", "(p ?)"),
    (Own, &[Int], Int, "p(?)", "(p ?)"),
    (Own, &[Int], Int, "q(?)", "(q ?)"),
    (Own, &[Int], Int, "q(?)", "(q ?)"),
];

const BIT_OPERATORS: &str = "bvadd bvsub bvmul bvand bvor bvxor bvudiv bvurem bvsdiv bvsmod bvshl bvlshr bvashr";
const BIT_PREDICATES: &str = "bvult bvule bvslt bvsge";

fn symbol(feature: Feature, args: &[Sort], result: Sort, rules: &str, smtlib: &str) -> Symbol {
    Symbol { feature, args: args.to_vec(), result, texts: [rules.into(), smtlib.into()] }
}

fn prefix(feature: Feature, name: &str, args: &[Sort], result: Sort) -> Symbol {
    let holes = vec!["?"; args.len()];
    match args {
        [] => symbol(feature, args, result, name, name),
        _ => symbol(
            feature,
            args,
            result,
            &format!("{name}({})", holes.join(", ")),
            &format!("({name} {})", holes.join(" ")),
        ),
    }
}

/// What every sort has: constants, equality, `if`, and free functions to itself and to the other sorts.
fn generic(sort: Sort, sorts: &[Sort]) -> Vec<Symbol> {
    let mut symbols = vec![
        symbol(Logic, &[sort, sort], Bool, "(? = ?)", "(= ? ?)"),
        symbol(Logic, &[sort, sort], Bool, "(? != ?)", "(distinct ? ?)"),
        symbol(Logic, &[Bool, sort, sort], sort, "(if ? then ? else ?)", "(ite ? ? ?)"),
    ];
    if sort != Bool {
        symbols.push(symbols[0].clone());
        symbols.push(prefix(Logic, "distinct", &[sort; 3], Bool));
    }
    symbols.extend((0..3).map(|number| prefix(Logic, &format!("${sort:?}{number}"), &[], sort)));
    symbols.push(prefix(Free, &format!("$mix{sort:?}"), &[sort, sort], sort));
    let targets = sorts.iter().filter(|&&target| target == sort || matches!(target, U | Int | Real | Word));
    symbols.extend(targets.map(|&target| prefix(Free, &format!("${sort:?}To{target:?}"), &[sort], target)));
    symbols
}

/// The symbols of a fragment.
pub fn symbols(features: &[Feature]) -> Vec<Symbol> {
    let has = |feature: &Feature| *feature == Logic || features.contains(feature);
    let sorts: Vec<Sort> = Sort::ALL.into_iter().filter(|sort| sort.facts().1.iter().all(has)).collect();
    let mut all: Vec<Symbol> =
        INTERPRETED.iter().map(|&(f, args, result, a, b)| symbol(f, args, result, a, b)).collect();
    all.extend(BIT_OPERATORS.split(' ').map(|name| prefix(Bits, name, &[Word, Word], Word)));
    all.extend(BIT_PREDICATES.split(' ').map(|name| prefix(Bits, name, &[Word, Word], Bool)));
    all.extend([0, 1, 4, 7].map(|value| symbol(Bits, &[], Word, &format!("word{value}"), &format!("#b{value:03b}"))));
    all.extend(sorts.iter().flat_map(|&sort| generic(sort, &sorts)));
    all.retain(|it| has(&it.feature) && it.args.iter().chain([&it.result]).all(|sort| sorts.contains(sort)));
    all
}
