//! Bundles: one RON file that names rule files, a method, oracles, limits and queries.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::Deserialize;

use super::{Error, Format, Input, Module};
use crate::limits::announce;
use crate::oracle::ExternalSolver;
use crate::syntax::{Diagnostic, Source, Span};
use crate::theory::Combination;

const VERSION: u32 = 1;
/// About how long RON takes to read.
const NANOS_A_BYTE: u64 = 10;

/// Read first and alone, so that a later format is refused for its version and not for its fields.
#[derive(Deserialize)]
#[serde(rename = "Bundle")]
struct Header<'a> {
    #[serde(borrow)]
    version: &'a RawValue,
}

/// The raw values are slices of the source, and so tell where a fault is.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Bundle<'a> {
    version: u32,
    #[serde(borrow)]
    files: Vec<&'a RawValue>,
    combine: Option<&'a RawValue>,
    oracles: std::collections::BTreeMap<String, &'a RawValue>,
    limits: Limits<'a>,
    queries: Vec<&'a RawValue>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Limits<'a> {
    #[serde(borrow)]
    seconds: Option<&'a RawValue>,
    megabytes: Option<std::num::NonZeroUsize>,
}

/// All that a bundle may run.
#[derive(Deserialize)]
enum Solver {
    Z3,
    #[serde(alias = "CVC5")]
    Cvc5,
    Yices,
}

impl Solver {
    fn external(self) -> ExternalSolver {
        match self {
            Solver::Z3 => ExternalSolver::Z3,
            Solver::Cvc5 => ExternalSolver::Cvc5,
            Solver::Yices => ExternalSolver::Yices,
        }
    }
}

/// A piece of a bundle's text.
struct Piece<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
}

impl<'a> Piece<'a> {
    fn value(source: &'a Arc<Source>, raw: &'a RawValue) -> Piece<'a> {
        Piece { source, text: raw.trim().get_ron() }
    }

    fn span(&self) -> Span {
        let start = self.text.as_ptr().addr().saturating_sub(self.source.text.as_ptr().addr());
        Span::new(self.source, start, start + self.text.len())
    }

    fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.span(), message)
    }

    fn read<T: Deserialize<'a>>(&self) -> Result<T, Diagnostic> {
        announce(NANOS_A_BYTE * self.text.len() as u64, 0);
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        options.from_str(self.text).map_err(|error| {
            let [start, end] = [error.span.start, error.span.end].map(|at| self.span().start + self.offset(at));
            Diagnostic::at(Span::new(self.source, start, end), error.code.to_string())
        })
    }

    fn offset(&self, at: ron::error::Position) -> usize {
        let line: usize = self.text.split_inclusive('\n').take(at.line - 1).map(str::len).sum();
        line + self.text[line..].chars().take(at.col - 1).map(char::len_utf8).sum::<usize>()
    }

    /// Moves a fault in the string that this piece denotes to its place in the bundle.
    fn locate(&self, mut fault: Diagnostic, string: &Arc<Source>) -> Diagnostic {
        if let Some(inner) = fault.span.take_if(|span| Arc::ptr_eq(&span.source, string)) {
            let start = self.text.find(&string.text).map(|at| self.span().start + at);
            fault.span = start.map(|start| Span::new(self.source, start + inner.start, start + inner.end));
        }
        fault.or_at(&self.span())
    }
}

/// The files that a bundle names, if it is well formed.
pub(super) fn files(input: &Input) -> Vec<PathBuf> {
    let bundle: Bundle = Piece { source: &input.source, text: &input.source.text }.read().unwrap_or_default();
    let names = bundle.files.into_iter().filter_map(|raw| Piece::value(&input.source, raw).read::<String>().ok());
    names.map(|name| input.directory.join(name)).collect()
}

impl Module {
    pub(super) fn load_bundle(&mut self, input: &Input) -> Result<(), Error> {
        let piece = |raw| Piece::value(&input.source, raw);
        let whole = Piece { source: &input.source, text: &input.source.text };
        let version = piece(whole.read::<Header>()?.version);
        if version.read::<u32>()? != VERSION {
            Err(version.fault(format!("this eqloom reads bundles of version {VERSION}")))?;
        }
        let bundle: Bundle = whole.read()?;
        for file in bundle.files.into_iter().map(piece) {
            self.load_bundled_file(input, &file)?;
        }
        if let Some(method) = bundle.combine.map(piece) {
            let combination = Combination::load(&method.read::<String>()?, &input.directory);
            self.combination = Some(Arc::new(combination.map_err(|fault| fault.or_at(&method.span()))?));
        }
        for (theory, solver) in bundle.oracles {
            let solver = piece(solver);
            let refusal = |_| solver.fault("a bundle can name only the solvers Z3, Cvc5 and Yices, without quotes");
            let known = solver.read::<Solver>().map_err(refusal)?.external();
            self.set_solver(&theory, known).map_err(|error| error.or_at(&solver.span()))?;
        }
        self.set_bundled_limits(bundle.limits.seconds.map(piece), bundle.limits.megabytes)?;
        for query in bundle.queries.into_iter().map(piece) {
            let text = Source::new(input.name(), query.read::<String>()?);
            let queries = self.loader.load(&text, &input.directory).map_err(|fault| query.locate(fault, &text))?;
            self.queries.extend(queries);
        }
        Ok(())
    }

    fn load_bundled_file(&mut self, bundle: &Input, file: &Piece<'_>) -> Result<(), Error> {
        let path = bundle.directory.join(file.read::<String>()?);
        if Format::of_extension(&path).is_some_and(|format| format != Format::Rules) {
            Err(file.fault("a bundle can load only rule files"))?;
        }
        self.queries.extend(self.loader.load_file(&path).map_err(|fault| fault.or_at(&file.span()))?);
        Ok(())
    }

    fn set_bundled_limits(
        &mut self,
        seconds: Option<Piece<'_>>,
        megabytes: Option<std::num::NonZeroUsize>,
    ) -> Result<(), Diagnostic> {
        let mut limits = self.limits();
        if let Some(seconds) = seconds {
            let time = Duration::try_from_secs_f64(seconds.read()?).ok().filter(|time| !time.is_zero());
            limits.time = Some(time.ok_or_else(|| seconds.fault("a time limit must be a positive number"))?);
        }
        limits.megabytes = megabytes.map(usize::from).or(limits.megabytes);
        self.set_limits(limits);
        Ok(())
    }
}
