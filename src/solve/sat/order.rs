//! The order of decisions: a heap of variables by how active they have been in conflicts.

use crate::kernel::{Var, roomy};

const ABSENT: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e100;
const DECAY: f64 = 0.95;

#[derive(Debug)]
pub struct Order {
    activity: Vec<f64>,
    heap: Vec<Var>,
    position: Vec<u32>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Order {
        Order { activity: Vec::new(), heap: roomy(), position: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    pub fn grow(&mut self, count: usize) {
        self.activity.resize(count, 0.0);
        self.position.resize(count, ABSENT);
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.position[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let top = *self.heap.first()?;
        self.heap.swap_remove(0);
        self.position[top.index()] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
        Some(top)
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        if self.position[var.index()] != ABSENT {
            self.sift_up(self.position[var.index()] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    fn place(&mut self, index: usize, var: Var) {
        self.heap[index] = var;
        self.position[var.index()] = index as u32;
    }

    fn sift_up(&mut self, mut index: usize) {
        let var = self.heap[index];
        let activity = self.activity[var.index()];
        while index > 0 && self.activity[self.heap[(index - 1) / 2].index()] < activity {
            self.place(index, self.heap[(index - 1) / 2]);
            index = (index - 1) / 2;
        }
        self.place(index, var);
    }

    fn sift_down(&mut self, mut index: usize) {
        let var = self.heap[index];
        let activity = self.activity[var.index()];
        while let Some(&left) = self.heap.get(2 * index + 1) {
            let (child, best) = match self.heap.get(2 * index + 2) {
                Some(&right) if self.activity[right.index()] > self.activity[left.index()] => (2 * index + 2, right),
                _ => (2 * index + 1, left),
            };
            if self.activity[best.index()] <= activity {
                break;
            }
            self.place(index, best);
            index = child;
        }
        self.place(index, var);
    }
}
