//! An oracle of one's own: a theory of two rival camps, decided by coloring a graph.
//!
//! Every person is in one of two large camps, and `rivals` says that two are in different ones.
//! The oracle knows nothing of arithmetic or of `seat`; the combination brings those in.

use std::collections::HashMap;

use eqloom::{Error, Input, Literal, Module, Options, Oracle, View};

const RULES: &str = "
    theory Camps {
      sort Person
      op rivals : Person, Person -> Bool
      oracle two_colors
    }

    use Int
    use Camps
    const i, j : Int
    op seat : Int -> Person

    check odd-table: rivals(seat(0), seat(1)) and rivals(seat(1), seat(2)) and rivals(seat(2), seat(0))
      expect unsat
    prove not-oneself: rivals(seat(i), seat(j)) => i != j                                  expect valid
    prove next-door: rivals(seat(0), seat(1)) and 0 <= i and i <= 1
      => rivals(seat(i), seat(0)) or rivals(seat(i), seat(1))                              expect valid
    prove strangers: not rivals(seat(i), seat(j)) => seat(i) = seat(j)                     expect invalid";

/// Union-find, in which each link also says whether its two ends have different colors.
#[derive(Default)]
struct Links<'a>(HashMap<View<'a>, (View<'a>, bool)>);

impl<'a> Links<'a> {
    fn root(&self, mut person: View<'a>) -> (View<'a>, bool) {
        let mut differs = false;
        while let Some(&(next, flips)) = self.0.get(&person) {
            (person, differs) = (next, differs ^ flips);
        }
        (person, differs)
    }

    /// Adds a link, and says whether it agrees with the earlier ones.
    fn join(&mut self, a: View<'a>, b: View<'a>, differ: bool) -> bool {
        let ((a, a_flips), (b, b_flips)) = (self.root(a), self.root(b));
        if a != b {
            self.0.insert(a, (b, a_flips ^ b_flips ^ differ));
        }
        a != b || a_flips ^ b_flips == differ
    }
}

struct TwoColors;

impl Oracle for TwoColors {
    fn satisfiable(&self, literals: &[Literal<'_>]) -> Option<bool> {
        let (mut colors, mut identities, mut different) = (Links::default(), Links::default(), Vec::new());
        for literal in literals {
            let [a, b] = literal.atom.arguments().collect::<Vec<_>>().try_into().ok()?;
            let consistent = match (literal.atom.operator()?, literal.holds) {
                ("rivals", holds) => colors.join(a, b, holds),
                ("=", true) => colors.join(a, b, false) && identities.join(a, b, false),
                ("=", false) => {
                    different.push((a, b));
                    true
                }
                _ => return None,
            };
            if !consistent {
                return Some(false);
            }
        }
        Some(different.into_iter().all(|(a, b)| identities.root(a) != identities.root(b)))
    }
}

fn main() -> Result<(), Error> {
    let mut module = Module::new();
    module.add_oracle("two_colors", TwoColors);
    module.load(&Input::from_text("camps.rules", RULES))?;
    for report in module.answers(&Options::default()) {
        println!("{report}");
        assert!(report.passed());
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
