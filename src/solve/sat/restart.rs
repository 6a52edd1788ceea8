//! When to start again: on the Luby sequence.

const UNIT: u64 = 100;

#[derive(Debug)]
pub struct Restarts {
    conflicts: u64,
    /// Knuth's "reluctant doubling" pair, whose second number runs through the sequence.
    luby: (u64, u64),
}

impl Default for Restarts {
    fn default() -> Restarts {
        Restarts { conflicts: 0, luby: (1, 1) }
    }
}

impl Restarts {
    pub fn on_conflict(&mut self) {
        self.conflicts += 1;
    }

    pub fn is_due(&self) -> bool {
        self.conflicts >= UNIT * self.luby.1
    }

    pub fn reset(&mut self) {
        let (u, v) = self.luby;
        self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
        self.conflicts = 0;
    }
}
