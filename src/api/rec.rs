//! Problems of the Rewrite Engines Competition.

use std::fmt;
use std::time::Instant;

use super::rewriting::rewriting_work;
use super::{Answer, Error, Input, Limits, Options, Report, Work};
use crate::rewrite::Batch;
use crate::theory::RecProblem;

/// A `.rec` file, with the files that it includes.
///
/// ```
/// use eqloom::{Answer, Input, Limits, Options, Rec};
///
/// let text = "REC-SPEC Flip SORTS Bit CONS low : -> Bit  high : -> Bit OPNS flip : Bit -> Bit
///             RULES flip(low) -> high  flip(high) -> low  EVAL flip(flip(low)) END-SPEC";
/// let (problem, options) = (Rec::new(&Input::from_text("flip.rec", text))?, Options::default());
/// let answers: Vec<Answer> = problem.answers(Limits::default(), &options).map(|report| report.answer).collect();
/// assert_eq!(answers, [Answer::Term("low".into())]);
/// # Ok::<(), eqloom::Error>(())
/// ```
pub struct Rec(RecProblem);

impl fmt::Debug for Rec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rec").field("terms", &self.0.evaluations.len()).finish_non_exhaustive()
    }
}

impl Rec {
    /// Reads and checks the problem. The files that it includes lie beside it.
    pub fn new(input: &Input) -> Result<Rec, Error> {
        Ok(Rec(RecProblem::load(&input.source, &input.directory)?))
    }

    /// Reduces each term under `EVAL` in turn, within the limits. The answers have no spaces.
    pub fn answers(self, limits: Limits, options: &Options) -> impl Iterator<Item = Report> {
        let RecProblem { mut module, evaluations } = self.0;
        let mut batch = Batch::new(&module, &evaluations);
        evaluations.into_iter().zip(1..).map(move |(term, number)| {
            let start = Instant::now();
            let text = batch.reduce(&mut module.terms, term, &limits.start(&options.canceller));
            let work = options.stats.then(|| Work { time: Some(start.elapsed()), ..rewriting_work(batch.steps()) });
            let report = Report::new(text.map_or_else(Answer::Unknown, Answer::Term));
            Report { name: format!("eval-{number}"), stats: work.into_iter().collect(), ..report }
        })
    }
}
