//! The symbols that random formulas are made of, each in the rule language and in SMT-LIB.

use super::sort::Feature::{self, *};
use super::sort::Sort::{self, *};
use super::sort::{ARRAYS, CONSTRUCTORS, Constructor, Language, SETS, sorts};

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
    (Corners, &[Int], Int, "(? div 0)", "(div ? 0)"),
    (Corners, &[Int], Int, "(? mod 0)", "(mod ? 0)"),
    (Lists, &[List], Bool, "(? != stop)", "((_ is link) ?)"),
    (Bits, &[Word], Bit, "extract(2, 2, ?)", "((_ extract 2 2) ?)"),
    (Bits, &[Bit], Word, "sign_extend(2, ?)", "((_ sign_extend 2) ?)"),
    (Bits, &[Bit, Word], Word, "concat(?, extract(1, 0, ?))", "(concat ? ((_ extract 1 0) ?))"),
    (WideBits, &[Wide], Word, "extract(65, 63, ?)", "((_ extract 65 63) ?)"),
    (WideBits, &[Word], Wide, "sign_extend(65, ?)", "((_ sign_extend 65) ?)"),
    (WideBits, &[Wide, Bit], Wide, "concat(extract(66, 0, ?), ?)", "(concat ((_ extract 66 0) ?) ?)"),
    (Bounded, &[], Few, "one", "one"),
    (Bounded, &[], Few, "two", "two"),
    (Subsorts, &[Sub], Top, "?", "?"),
    (Subsorts, &[Sub], Top, "mark(?)", "(mark ?)"),
    (Subsorts, &[Top], Top, "mark(?)", "(mark ?)"),
    (Own, &[Int], Int, "p(?)", "(p ?)"),
    (Own, &[Int], Int, "p(?)", "(p ?)"),
    (Own, &[Int], Int, "q(?)", "(q ?)"),
    (Own, &[Int], Int, "q(?)", "(q ?)"),
];

/// Each sort of bit-vectors with its width, its binary operators and some of its values.
const WORDS: [(Sort, usize, &str, &[u128]); 3] = [
    (Bit, 1, "bvadd bvand", &[0, 1]),
    (Word, 3, "bvadd bvsub bvmul bvand bvor bvxor bvudiv bvurem bvsdiv bvsmod bvshl bvlshr bvashr", &[0, 1, 4, 7]),
    (Wide, 68, "bvadd bvand bvor", &[0, 1, 1 << 64, (1 << 68) - 1]),
];
const BIT_PREDICATES: &str = "bvult bvule bvslt bvsge";

fn symbol(feature: Feature, args: &[Sort], result: Sort, rules: &str, smtlib: &str) -> Symbol {
    Symbol { feature, args: args.to_vec(), result, texts: [rules.into(), smtlib.into()] }
}

pub fn prefix(feature: Feature, name: &str, args: &[Sort], result: Sort) -> Symbol {
    spelt(feature, [name; 2], args, result)
}

/// A prefix operator with a name in each language.
fn spelt(feature: Feature, [name, smtlib]: [&str; 2], args: &[Sort], result: Sort) -> Symbol {
    let holes = vec!["?"; args.len()];
    match args {
        [] => symbol(feature, args, result, name, smtlib),
        _ => symbol(
            feature,
            args,
            result,
            &format!("{name}({})", holes.join(", ")),
            &format!("({smtlib} {})", holes.join(" ")),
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
    let targets =
        sorts.iter().filter(|&&target| target == sort || matches!(target, Bool | U | Int | Real | Word | Few));
    symbols.extend(targets.map(|&target| prefix(Free, &format!("${sort:?}To{target:?}"), &[sort], target)));
    symbols
}

fn of_array(&(array, index, element): &(Sort, Sort, Sort)) -> [Symbol; 3] {
    let [rules, smtlib] = [Language::Rules, Language::SmtLib].map(|language| array.name(language));
    [
        prefix(Arrays, "select", &[array, index], element),
        prefix(Arrays, "store", &[array, index, element], array),
        symbol(Corners, &[element], array, &format!("(constant(?) as {rules})"), &format!("((as const {smtlib}) ?)")),
    ]
}

fn of_set(&(set, element): &(Sort, Sort)) -> [Symbol; 7] {
    let [rules, smtlib] = [Language::Rules, Language::SmtLib].map(|language| set.name(language));
    [
        symbol(Sets, &[], set, &format!("(empty as {rules})"), &format!("(as set.empty {smtlib})")),
        spelt(Sets, ["singleton", "set.singleton"], &[element], set),
        spelt(Sets, ["union", "set.union"], &[set, set], set),
        spelt(Sets, ["intersection", "set.inter"], &[set, set], set),
        spelt(Sets, ["difference", "set.minus"], &[set, set], set),
        spelt(Sets, ["member", "set.member"], &[element, set], Bool),
        spelt(Sets, ["subset", "set.subset"], &[set, set], Bool),
    ]
}

fn of_constructor(&(datatype, name, fields): &Constructor) -> Vec<Symbol> {
    let args: Vec<Sort> = fields.iter().map(|field| field.1).collect();
    let selectors = fields.iter().map(|&(selector, sort)| prefix(Logic, selector, &[datatype], sort));
    selectors.chain([prefix(Logic, name, &args, datatype)]).collect()
}

fn of_word(&(word, width, operators, values): &(Sort, usize, &str, &[u128])) -> Vec<Symbol> {
    let literal = |value| symbol(Bits, &[], word, &format!("0b{value:0width$b}"), &format!("#b{value:0width$b}"));
    let operators = operators.split(' ').map(|name| prefix(Bits, name, &[word, word], word));
    let predicates = BIT_PREDICATES.split(' ').map(|name| prefix(Bits, name, &[word, word], Bool));
    operators.chain(predicates).chain(values.iter().map(literal)).collect()
}

impl Symbol {
    pub fn is_within(&self, sorts: &[Sort]) -> bool {
        self.args.iter().chain([&self.result]).all(|sort| sorts.contains(sort))
    }
}

/// The symbols of a fragment.
pub fn symbols(features: &[Feature]) -> Vec<Symbol> {
    let sorts = sorts(features);
    let mut all: Vec<Symbol> =
        INTERPRETED.iter().map(|&(f, args, result, a, b)| symbol(f, args, result, a, b)).collect();
    all.extend(ARRAYS.iter().flat_map(of_array).chain(SETS.iter().flat_map(of_set)));
    all.extend(CONSTRUCTORS.iter().flat_map(of_constructor).chain(WORDS.iter().flat_map(of_word)));
    all.extend(sorts.iter().flat_map(|&sort| generic(sort, &sorts)));
    all.retain(|it| (it.feature == Logic || features.contains(&it.feature)) && it.is_within(&sorts));
    all
}
