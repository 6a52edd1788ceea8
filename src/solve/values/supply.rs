//! The values of each sort, one after another.

use rustc_hash::FxHashMap;

use crate::term::{Args, Cardinality, Number, OpId, SortId, SortKind, Table, TermId, Terms};

/// Makes values as ground terms, each in one canonical form.
#[derive(Default)]
pub struct Supply {
    made: FxHashMap<(SortId, u64), TermId>,
}

fn least(terms: &Terms, sort: SortId) -> u64 {
    terms.signature.sort(sort).cardinality.least()
}

fn fields(terms: &Terms, constructor: OpId) -> Vec<SortId> {
    terms.signature.op(constructor).ranks[0].args.clone()
}

/// How many values have this constructor, up to an ample number.
fn capacity(terms: &Terms, constructor: OpId) -> u64 {
    let sizes = fields(terms, constructor).into_iter().map(|field| least(terms, field));
    sizes.fold(1, |product: u64, size| product.saturating_mul(size).min(Cardinality::AMPLE))
}

/// Takes the last digit off a number.
fn digit(number: &mut u64, base: u64) -> u64 {
    let last = *number % base;
    *number /= base;
    last
}

impl Supply {
    /// The value at a position below the sort's least size. A sort that is not ample has each of these
    /// once; an ample one may repeat some, but never runs out of new ones.
    pub fn nth(&mut self, terms: &mut Terms, sort: SortId, position: u64) -> TermId {
        if let Some(&known) = self.made.get(&(sort, position)) {
            return known;
        }
        let declared = terms.signature.sort(sort);
        let value = match (declared.kind.clone(), declared.table) {
            (SortKind::Bool, _) => TermId::from_bool(position == 1),
            (SortKind::Int | SortKind::Real | SortKind::Bits(_), _) => {
                terms.numeral(Number::from(position as i64), sort)
            }
            (SortKind::Datatype(_), _) if position == 0 && declared.cardinality.is_ample() => {
                self.smallest(terms, sort)
            }
            (SortKind::Datatype(constructors), _) => self.nth_constructed(terms, sort, &constructors, position),
            (SortKind::Free, Some(table)) => self.nth_table(terms, table, position),
            (SortKind::Free, None) => terms.element(position as usize, sort),
        };
        self.made.insert((sort, position), value);
        value
    }

    /// A value of a datatype that may be recursive, found by building up from the constructors that need no other.
    fn smallest(&mut self, terms: &mut Terms, goal: SortId) -> TermId {
        loop {
            let before = self.made.len();
            for sort in terms.signature.sort_ids().filter(|&sort| is_open(terms, sort)).collect::<Vec<_>>() {
                let SortKind::Datatype(constructors) = &terms.signature.sort(sort).kind else { continue };
                let is_ready =
                    |&constructor: &OpId| fields(terms, constructor).iter().all(|&field| self.is_ready(terms, field));
                let simplest = constructors.iter().copied().filter(is_ready).min_by_key(|&op| fields(terms, op).len());
                if let (Some(constructor), false) = (simplest, self.made.contains_key(&(sort, 0))) {
                    let value = self.construct(terms, constructor, 0);
                    self.made.insert((sort, 0), value);
                }
            }
            match self.made.get(&(goal, 0)) {
                Some(&value) => return value,
                None if self.made.len() == before => return terms.element(0, goal),
                None => {}
            }
        }
    }

    /// Whether the sort's first value needs none that [`Supply::smallest`] has yet to find.
    fn is_ready(&self, terms: &Terms, sort: SortId) -> bool {
        let table = terms.signature.sort(sort).table;
        self.made.contains_key(&(sort, 0))
            || !is_open(terms, sort) && table.is_none_or(|table| self.is_ready(terms, table.value))
    }

    fn nth_constructed(&mut self, terms: &mut Terms, sort: SortId, constructors: &[OpId], position: u64) -> TermId {
        // The position falls with each constructor of an ample sort, so that recursion ends.
        let mut position = position - u64::from(is_open(terms, sort));
        let (ample, bounded): (Vec<OpId>, Vec<OpId>) =
            constructors.iter().partition(|&&constructor| capacity(terms, constructor) == Cardinality::AMPLE);
        for constructor in bounded {
            match position.checked_sub(capacity(terms, constructor)) {
                Some(rest) => position = rest,
                None => return self.construct(terms, constructor, position),
            }
        }
        let choice = digit(&mut position, ample.len().max(1) as u64);
        self.construct(terms, *ample.get(choice as usize).unwrap_or(&constructors[0]), position)
    }

    fn construct(&mut self, terms: &mut Terms, constructor: OpId, mut position: u64) -> TermId {
        let mut args = Args::new();
        for field in fields(terms, constructor) {
            let place = digit(&mut position, least(terms, field));
            args.push(self.nth(terms, field, place));
        }
        terms.app(constructor, &args)
    }

    fn nth_table(&mut self, terms: &mut Terms, table: Table, mut position: u64) -> TermId {
        let mut entries = Vec::new();
        while position > 0 && (entries.len() as u64) < least(terms, table.key) {
            let place = digit(&mut position, least(terms, table.value).max(2));
            entries.push((self.nth(terms, table.key, entries.len() as u64), self.nth(terms, table.value, place)));
        }
        self.table(terms, table, None, entries)
    }

    /// The table with these entries, and elsewhere the usual value, if one is given.
    pub fn table(
        &mut self,
        terms: &mut Terms,
        table: Table,
        usual: Option<TermId>,
        mut entries: Vec<(TermId, TermId)>,
    ) -> TermId {
        let mut usual = usual.unwrap_or_else(|| self.nth(terms, table.value, 0));
        let has_choice = !fields(terms, table.start).is_empty();
        entries.sort_unstable();
        entries.dedup_by_key(|&mut (key, _)| key);
        if let (true, Cardinality::Finite(size)) = (has_choice, terms.signature.sort(table.key).cardinality)
            && size <= 2 * entries.len() as u64
        {
            entries = self.completed(terms, table, usual, &entries, size);
            usual = commonest(&entries);
        }
        let start = terms.app(table.start, &[usual][..usize::from(has_choice)]);
        let write = |rest: TermId, &(key, value): &(TermId, TermId)| {
            let (sort, mut parts) = (terms.sort(rest), [key, value].into_iter());
            let args =
                fields(terms, table.write).into_iter().map(|due| if due == sort { Some(rest) } else { parts.next() });
            terms.app(table.write, &args.flatten().collect::<Args>())
        };
        entries.iter().filter(|entry| entry.1 != usual).fold(start, write)
    }

    /// An entry for every key of a small sort.
    fn completed(
        &mut self,
        terms: &mut Terms,
        table: Table,
        usual: TermId,
        entries: &[(TermId, TermId)],
        size: u64,
    ) -> Vec<(TermId, TermId)> {
        let mut keys: Vec<TermId> = (0..size).map(|position| self.nth(terms, table.key, position)).collect();
        keys.sort_unstable();
        let value = |key: TermId| entries.binary_search_by_key(&key, |entry| entry.0).map_or(usual, |at| entries[at].1);
        keys.into_iter().map(|key| (key, value(key))).collect()
    }
}

fn is_open(terms: &Terms, sort: SortId) -> bool {
    let sort = terms.signature.sort(sort);
    matches!(sort.kind, SortKind::Datatype(_)) && sort.cardinality.is_ample()
}

fn commonest(entries: &[(TermId, TermId)]) -> TermId {
    let mut values: Vec<TermId> = entries.iter().map(|entry| entry.1).collect();
    values.sort_unstable();
    values.chunk_by(TermId::eq).rev().max_by_key(|run| run.len()).map_or(values[0], |run| run[0])
}
