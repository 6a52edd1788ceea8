//! `oracle variants` against brute force, on sets of the three hours of a clock.

use eqloom::{Answer, Module, Options};

/// How `also` treats a repeated hour: its attributes and equation, and what they do to sets as bit masks.
struct Flavour {
    declaration: &'static str,
    sets: std::ops::Range<u8>,
    also: fn(u8, u8) -> u8,
}

const FLAVOURS: [Flavour; 3] = [
    Flavour { declaration: "] eq also(s, s) = s", sets: 1..8, also: |a, b| a | b },
    Flavour {
        declaration: ", id none] op none : Hours [ctor]
                      eq also(noon, noon) = noon eq also(dusk, dusk) = dusk eq also(dawn, dawn) = dawn",
        sets: 0..8,
        also: |a, b| a | b,
    },
    Flavour {
        declaration: "] op none : Hours [ctor] eq also(s, none) = s eq also(s, s) = none",
        sets: 0..8,
        also: |a, b| a ^ b,
    },
];

/// A term's text, and its value under each assignment.
type Sample = (String, Vec<u8>);

fn random_term(depth: usize, flavour: &Flavour, assignments: &[[u8; 4]], rng: &mut fastrand::Rng) -> Sample {
    let variable =
        |at: usize| (["p", "q", "a", "b"][at].to_string(), assignments.iter().map(|values| values[at]).collect());
    match rng.usize(..if depth == 0 { 6 } else { 11 }) {
        at @ 0..4 => variable(at),
        4 => ("noon".into(), vec![1; assignments.len()]),
        5 => {
            let (text, values): Sample = variable(rng.usize(..2));
            (format!("next({text})"), values.into_iter().map(|hour| hour * 2 % 7).collect())
        }
        _ => {
            let [(a, left), (b, right)] = [(); 2].map(|()| random_term(depth - 1, flavour, assignments, rng));
            (format!("also({a}, {b})"), left.into_iter().zip(right).map(|(a, b)| (flavour.also)(a, b)).collect())
        }
    }
}

#[test]
fn agrees_with_brute_force() {
    let mut rng = fastrand::Rng::with_seed(11);
    for flavour in &FLAVOURS {
        let mut text = format!(
            "theory Clock {{
               sort Hour, Hours  subsort Hour < Hours  var s : Hours
               op noon, dusk, dawn : Hour [ctor]  op next : Hour -> Hour
               eq next(noon) = dusk  eq next(dusk) = dawn  eq next(dawn) = noon
               op also : Hours, Hours -> Hours [ctor, assoc, comm{}
               oracle variants
             }}
             use Clock  const p, q : Hour  const a, b : Hours\n",
            flavour.declaration
        );
        let hours = [1, 2, 4].into_iter().flat_map(|p| [1, 2, 4].map(|q| (p, q)));
        let sets = || flavour.sets.clone().flat_map(|a| flavour.sets.clone().map(move |b| (a, b)));
        let assignments: Vec<[u8; 4]> = hours.flat_map(|(p, q)| sets().map(move |(a, b)| [p, q, a, b])).collect();
        let mut expected = Vec::new();
        for _ in 0..15 {
            let mut holds = vec![true; assignments.len()];
            let literals = [true, true, false, false].map(|equal| {
                let [(a, left), (b, right)] = [2, 1].map(|depth| random_term(depth, flavour, &assignments, &mut rng));
                holds.iter_mut().zip(left.iter().zip(right)).for_each(|(holds, (&a, b))| *holds &= (a == b) == equal);
                format!("{a} {} {b}", if equal { "=" } else { "!=" })
            });
            let formula = literals.join(" and ");
            text += &format!("check {formula}\n");
            expected.push((formula, if holds.contains(&true) { Answer::Sat } else { Answer::Unsat }));
        }
        for (report, (formula, answer)) in
            Module::from_text(&text).unwrap().answers(&Options::default()).iter().zip(expected)
        {
            assert_eq!(report.answer, answer, "{formula}, with {}", flavour.declaration);
        }
    }
}

/// The arguments of a pattern, each as its multiples of `one` and of the variables `a` and `b`.
type Pattern = [[usize; 3]; 2];

/// Two patterns that share no instance, and together have all those of `pattern`.
fn halves(pattern: Pattern, rng: &mut fastrand::Rng) -> [Pattern; 2] {
    let (v, w) = if rng.bool() { (1, 2) } else { (2, 1) };
    // What each half puts for the variables `v` and `w`, as multiples of `one`, `v` and `w`.
    let substitutions = match rng.usize(..3) {
        0 => [[[0, 0, 0], [0, 0, 1]], [[1, 1, 0], [0, 0, 1]]],
        1 => [[[0, 2, 0], [0, 0, 1]], [[1, 2, 0], [0, 0, 1]]],
        _ => [[[0, 1, 0], [0, 1, 1]], [[1, 1, 1], [0, 0, 1]]],
    };
    substitutions.map(|[for_v, for_w]| {
        pattern.map(|sum| {
            let mut result = [sum[0], 0, 0];
            for (at, part) in [0, v, w].into_iter().enumerate() {
                result[part] += sum[v] * for_v[at] + sum[w] * for_w[at];
            }
            result
        })
    })
}

#[test]
fn a_dropped_case_is_never_taken_to_be_covered() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..12 {
        let mut patterns = vec![[[0, 1, 0], [0, 0, 1]]];
        for _ in 0..rng.usize(1..3) {
            let has_both = |pattern: &Pattern| (1..3).all(|at| pattern.iter().any(|sum| sum[at] > 0));
            rng.shuffle(&mut patterns);
            let whole = patterns.swap_remove(patterns.iter().position(has_both).unwrap());
            patterns.extend(halves(whole, &mut rng));
        }
        let sum = |counts: [usize; 3]| {
            let summands = [", one", ", a", ", b"].iter().zip(counts).map(|(text, count)| text.repeat(count));
            format!("add(nought, nought{})", summands.collect::<String>())
        };
        let equations: Vec<String> =
            patterns.iter().map(|&[x, y]| format!("eq ok({}, {}) = true", sum(x), sum(y))).collect();
        let [x, y] = patterns[0].map(|[ones, a, b]| sum([ones + a + 2 * b, 0, 0]));
        for (dropped, arguments, answer) in [(0, "x, y".into(), Answer::Unsat), (1, format!("{x}, {y}"), Answer::Sat)] {
            let text = format!(
                "theory Sums {{
                   sort Sum  var a, b : Sum
                   op nought, one : Sum [ctor]  op add : Sum, Sum -> Sum [ctor, assoc, comm, id nought]
                   op ok : Sum, Sum -> Bool  {}
                   oracle variants
                 }}
                 use Sums  const x, y : Sum  check not ok({arguments})",
                equations[dropped..].join("  ")
            );
            assert_eq!(Module::from_text(&text).unwrap().answers(&Options::default())[0].answer, answer, "{text}");
        }
    }
}
