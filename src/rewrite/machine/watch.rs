//! What the machine does every few thousand steps: collect garbage, look at the limits, and notice a loop.

use std::collections::VecDeque;
use std::ops::Range;

use indexmap::IndexSet;

use super::{Context, Machine};
use crate::kernel::{SHORT_NUMBER_BITS, Unknown};
use crate::rewrite::code::{Code, HALT};
use crate::rewrite::heap::EMPTY;

/// Steps between two pauses, at least. The period varies, so that pauses fall on every part of a cycle.
const PERIOD: u64 = 4096;
const PERIOD_SPREAD: u64 = 61;

/// Where the query has no time limit, rewriting stops after this many steps.
const DEFAULT_STEP_LIMIT: u64 = 1_000_000_000;

/// The words of nodes, registers and frames at which rewriting stops: 2 GiB.
const WORD_LIMIT: usize = 1 << 29;

/// The steps that a question to the world counts as.
pub const QUESTION_COST: usize = 1000;

/// How many places are remembered, to name the rules that run.
const SAMPLES: usize = 64;

/// The most nodes in the arguments of a call that is watched for a repeat.
const WATCHED_SIZE: usize = 128;

/// A call that loops for certain if it is made again before it returns.
struct WatchedCall {
    function: usize,
    spelling: Vec<u32>,
    depth: usize,
    /// The pause at which a later call takes its place.
    expires: u64,
}

pub struct Watch {
    /// Steps until the next pause.
    fuel: i64,
    /// The fuel when `steps` was last brought up to date.
    granted: i64,
    steps: u64,
    step_limit: u64,
    pauses: u64,
    samples: VecDeque<usize>,
    call: Option<WatchedCall>,
    /// The fewest frames there have been since the watched call was made.
    least_depth: usize,
    /// The bits of the longest number since the last pause.
    longest_number: u64,
}

impl Default for Watch {
    fn default() -> Watch {
        Watch {
            fuel: PERIOD as i64,
            granted: PERIOD as i64,
            steps: 0,
            step_limit: DEFAULT_STEP_LIMIT,
            pauses: 0,
            samples: VecDeque::new(),
            call: None,
            least_depth: 0,
            longest_number: 0,
        }
    }
}

impl Watch {
    #[inline(always)]
    pub fn note_depth(&mut self, depth: usize) {
        self.least_depth = self.least_depth.min(depth);
    }

    /// Work on a long number makes a pause due, without counting as more steps.
    pub fn note_number(&mut self, bits: u64) {
        if bits > SHORT_NUMBER_BITS {
            self.longest_number = self.longest_number.max(bits);
            (self.granted, self.fuel) = (self.granted - self.fuel - 1, -1);
        }
    }

    /// Counts steps, and says whether a pause is due.
    #[inline(always)]
    pub fn charge(&mut self, steps: usize) -> bool {
        self.fuel -= steps as i64;
        self.fuel < 0
    }
}

impl Machine {
    /// Starts the count of steps again, for another term.
    pub fn reset_steps(&mut self) {
        self.watch.steps = 0;
        self.watch.granted = self.watch.fuel;
        self.watch.samples.clear();
    }

    /// Calls, with other work counted in proportion to its size.
    pub fn steps(&self) -> u64 {
        self.watch.steps + self.watch.granted.abs_diff(self.watch.fuel)
    }

    pub fn set_step_limit(&mut self, steps: u64) {
        self.watch.step_limit = steps;
    }

    /// Counts work done by the instruction `at`. The first `live` registers are in use.
    #[inline(always)]
    pub fn spend(&mut self, context: &Context, steps: usize, at: usize, live: usize) -> Result<(), Unknown> {
        if self.watch.charge(steps) { self.pause(context, at, live) } else { Ok(()) }
    }

    /// A pause, if one is due, at the start of the function at this address.
    #[cold]
    pub(super) fn pause_in_call(
        &mut self,
        context: &Context,
        function: usize,
        at: usize,
        args: Range<usize>,
    ) -> Result<(), Unknown> {
        if self.watch.fuel >= 0 {
            return Ok(());
        }
        self.pause(context, at, args.end)?;
        if self.watch.samples.len() == SAMPLES && self.repeats(function, args) {
            return Err(self.blame(context.code, "rewriting never ends"));
        }
        Ok(())
    }

    #[cold]
    fn pause(&mut self, context: &Context, at: usize, live: usize) -> Result<(), Unknown> {
        self.watch.steps = self.steps();
        let watch = &mut self.watch;
        watch.pauses += 1;
        watch.fuel = (PERIOD + watch.pauses % PERIOD_SPREAD) as i64;
        watch.granted = watch.fuel;
        if at != HALT {
            watch.samples.truncate(SAMPLES - 1);
            watch.samples.push_front(at);
        }
        let collected = if self.heap.wants_collection() { self.collect(context, live) } else { Ok(()) };
        let longest = std::mem::take(&mut self.watch.longest_number);
        let cause = match collected.and(context.budget.spend(PERIOD)).and_then(|()| context.budget.afford(1, longest)) {
            Err(Unknown::Cancelled) => return Err(Unknown::Cancelled),
            Err(limit) if self.watch.samples.is_empty() => return Err(limit),
            Err(limit) => limit.to_string(),
            Ok(()) if self.heap.size() + live + 2 * self.frames.len() > WORD_LIMIT => "the terms outgrew 2 GiB".into(),
            Ok(()) if self.watch.steps > self.watch.step_limit && context.budget.deadline().is_none() => {
                format!("rewriting did not end in {} steps", self.watch.step_limit)
            }
            Ok(()) => return Ok(()),
        };
        Err(self.blame(context.code, &cause))
    }

    /// A collection cannot be interrupted, so one that would end too late is left out.
    fn collect(&mut self, context: &Context, live: usize) -> Result<(), Unknown> {
        if context.budget.time_left().is_some_and(|left| left < self.heap.collection_time(live)) {
            return Ok(());
        }
        self.clear_dead_registers(context.code);
        let roots = &mut [&mut self.registers[..live], &mut self.constants, &mut self.kept, &mut self.results];
        context.budget.enforce(|| self.heap.collect(roots))
    }

    /// Of the functions that wait for a call to return, but the last.
    fn clear_dead_registers(&mut self, code: &Code) {
        for pair in self.frames.windows(2).take_while(|_| !code.lifetimes.is_empty()) {
            let (base, end) = (pair[0].base as usize, pair[1].base as usize);
            for register in code.dead_registers(pair[0].address as usize, end - base) {
                self.registers[base + register] = EMPTY;
            }
        }
    }

    /// Brent's search for a cycle, over the calls at which pauses fall.
    fn repeats(&mut self, function: usize, args: Range<usize>) -> bool {
        let spell = || self.heap.spelling(&self.registers[args.clone()], WATCHED_SIZE);
        let watch = &mut self.watch;
        match &watch.call {
            Some(call) if call.depth <= watch.least_depth && watch.pauses < call.expires => {
                call.function == function && spell().is_some_and(|spelling| spelling == call.spelling)
            }
            _ => {
                let (depth, expires) = (self.frames.len(), 2 * watch.pauses);
                watch.call = spell().map(|spelling| WatchedCall { function, spelling, depth, expires });
                watch.least_depth = depth;
                false
            }
        }
    }

    /// Names the rules that ran lately, and those that wait for them.
    fn blame(&self, code: &Code, cause: &str) -> Unknown {
        let waiting = self.frames.iter().rev().take(SAMPLES).map(|frame| (frame.address as usize).saturating_sub(1));
        let rules: IndexSet<_, rustc_hash::FxBuildHasher> =
            self.watch.samples.iter().copied().chain(waiting).filter_map(|address| code.owner(address)).collect();
        let mut names: Vec<String> = rules.iter().map(|name| format!("`{name}`")).collect();
        names.sort();
        Unknown::Limit(match names.len() {
            0 => cause.to_owned(),
            1 => format!("{cause}: the rule {} keeps firing", names[0]),
            _ => format!("{cause}: the rules {} keep firing", names.join(", ")),
        })
    }
}
