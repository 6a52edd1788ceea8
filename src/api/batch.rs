//! Answering the queries of a module, on one thread or several.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{RwLock, mpsc};
use std::thread;

use super::query::Worker;
use super::{Canceller, Module, Report};
use crate::solve::Config;
use crate::theory::Query;

/// As much as a main thread has, so that the number of jobs changes no answer.
const WORKER_STACK_BYTES: usize = 8 << 20;

/// What to put in each [`Report`] besides the answer, and how to run a batch.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The model or counterexample. One that goes against an `expect` is always given.
    pub model: bool,
    /// The formulas and rules that a refutation needs.
    pub core: bool,
    /// A proof of `unsat` or `valid`, which [`Module::verify`] replays.
    pub proof: bool,
    /// The derivation.
    pub trace: bool,
    /// The work of each rule and oracle.
    pub stats: bool,
    /// A drawing of the e-graph and the splits.
    pub dot: bool,
    /// How many queries run at once; 0 counts as 1. The reports do not depend on it.
    pub jobs: usize,
    /// Stops the queries that are running, and leaves the others unreported.
    pub canceller: Canceller,
}

impl Options {
    pub(super) fn configure(&self, config: Config) -> Config {
        Config { trace: self.trace || self.dot, timing: self.stats, proof: self.proof, ..config }
    }
}

impl Module {
    /// Answers the waiting queries, which then wait no more.
    pub fn answers(&mut self, options: &Options) -> Vec<Report> {
        let mut reports = Vec::new();
        let Ok(()) = self.answer_each(options, |report| {
            reports.push(report);
            Ok::<(), Infallible>(())
        });
        reports
    }

    /// Like [`Module::answers`], but hands over each report as soon as those before it are known.
    /// An error from `deliver` ends the batch, through the canceller if other queries are running.
    pub fn answer_each<E>(&mut self, options: &Options, deliver: impl FnMut(Report) -> Result<(), E>) -> Result<(), E> {
        let queries = std::mem::take(&mut self.queries);
        let jobs = options.jobs.min(queries.len());
        if jobs > 1 {
            return self.answer_in_parallel(&queries, jobs, options, deliver);
        }
        let (config, limits) = (options.configure(self.config()), self.limits());
        let mut worker = Worker { module: &mut self.loader.module, config, limits, options };
        let wanted = queries.iter().take_while(|_| !options.canceller.is_cancelled());
        wanted.map(|query| worker.answer(query)).try_for_each(deliver)
    }

    fn answer_in_parallel<E>(
        &self,
        queries: &[Query],
        jobs: usize,
        options: &Options,
        deliver: impl FnMut(Report) -> Result<(), E>,
    ) -> Result<(), E> {
        let (next, turn) = (AtomicUsize::new(0), RwLock::new(()));
        let work = |sender: mpsc::Sender<(usize, Report)>| {
            let (module, config) = (&mut self.loader.module.clone(), options.configure(self.config()));
            let mut worker = Worker { module, config, limits: self.limits(), options };
            while !options.canceller.is_cancelled() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(query) = queries.get(index) else { break };
                if sender.send((index, answer_among_others(&mut worker, query, &turn))).is_err() {
                    break;
                }
            }
        };
        let (sender, receiver) = mpsc::channel();
        thread::scope(|scope| {
            let start =
                |sender| thread::Builder::new().stack_size(WORKER_STACK_BYTES).spawn_scoped(scope, || work(sender));
            if (0..jobs).map_while(|_| start(sender.clone()).ok()).count() == 0 {
                work(sender.clone());
            }
            drop(sender);
            in_order(receiver).try_for_each(deliver).inspect_err(|_| options.canceller.cancel())
        })
    }
}

/// The jobs share the memory limit, so a query that reaches it gets a second try with the others held back.
fn answer_among_others(worker: &mut Worker<'_>, query: &Query, turn: &RwLock<()>) -> Report {
    let shared = turn.read();
    let report = worker.answer(query);
    drop(shared);
    if !report.lacked_memory() {
        return report;
    }
    let _alone = turn.write();
    worker.answer(query)
}

/// The items in the order of their numbers, which count up from 0.
fn in_order<T>(arrivals: mpsc::Receiver<(usize, T)>) -> impl Iterator<Item = T> {
    let mut early = BTreeMap::new();
    (0..).map_while(move |due| {
        while !early.contains_key(&due) {
            let (number, item) = arrivals.recv().ok()?;
            early.insert(number, item);
        }
        early.remove(&due)
    })
}
