//! eqloom for a tool that has its own language of egg.

mod guard;
mod reader;
mod rewrites;

use std::fmt::{self, Display};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egg::{Analysis, FromOp, Rewrite};

pub use guard::Guard;
use reader::Reader;

use super::{Error, Module};

/// Rule files as [`Rewrite`]s, and proofs as [`egg::Condition`]s, for any language that can be parsed and displayed.
///
/// A node stands for the module's operator or constant of the same name, and a leaf that displays
/// as a number for that number. Any other is a free function or constant of the bridge's sort.
///
/// ```
/// use eqloom::egg::{self, Runner, SymbolLang, rewrite};
/// use eqloom::{Bridge, Module};
///
/// let module = Module::from_text("use Real  const x : Real  var p : Real  eq one: p * 1 = p")?;
/// let bridge = Bridge::new(&module, "Real")?;
/// bridge.assume("x > 1")?;
/// let mut rules = bridge.rewrites::<SymbolLang, ()>()?;
/// let nonzero = bridge.condition("?a != 0")?;
/// rules.push(rewrite!("cancel"; "(/ ?a ?a)" => "1" if nonzero));
///
/// let runner = Runner::default().with_expr(&"(* y (/ (- x 1) (- x 1)))".parse().unwrap()).run(&rules);
/// let (_, best) = egg::Extractor::new(&runner.egraph, egg::AstSize).find_best(runner.roots[0]);
/// assert_eq!(best.to_string(), "y");
/// # Ok::<(), eqloom::Error>(())
/// ```
#[derive(Clone)]
pub struct Bridge(Arc<Mutex<Reader>>);

impl fmt::Debug for Bridge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bridge").finish_non_exhaustive()
    }
}

impl Bridge {
    /// `sort` is that of the language's numerals, and of the symbols that the module does not declare.
    pub fn new(module: &Module, sort: &str) -> Result<Bridge, Error> {
        Ok(Bridge(Arc::new(Mutex::new(Reader::new(module, sort)?))))
    }

    /// Lets the language's operator `theirs` stand for the module's `ours`, as an integer `/` does for `div`.
    pub fn with_name(self, theirs: &str, ours: &str) -> Bridge {
        self.reader().names.push((theirs.into(), ours.into()));
        self
    }

    /// Adds a formula, in the syntax of rule files, to what every guard of this bridge may rely on.
    pub fn assume(&self, formula: &str) -> Result<(), Error> {
        self.reader().assume(formula)
    }

    /// A condition that holds when the formula can be proved. It is in the syntax of rule files, with
    /// egg's variables: `?a` is of the bridge's sort, and `?c:Bool` of the one that it names.
    pub fn condition(&self, formula: &str) -> Result<Guard, Error> {
        Guard::parse(self, formula)
    }

    /// A rewrite for each equation of the module whose operator the language has, guarded by a proof
    /// of its conditions, and for each `assoc`, `comm` and `id` of such an operator.
    pub fn rewrites<L, N>(&self) -> Result<Vec<Rewrite<L, N>>, Error>
    where
        L: FromOp + Display + Send + Sync + 'static,
        N: Analysis<L>,
    {
        rewrites::of(self)
    }

    /// A panic in a language's `Display` leaves the reader whole, so the poison is ignored.
    fn reader(&self) -> MutexGuard<'_, Reader> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
