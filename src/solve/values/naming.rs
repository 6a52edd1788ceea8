//! Finds a ground term for each abstract element of a datatype or a table.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::supply::Supply;
use crate::solve::Model;
use crate::term::{Args, OpId, Role, SortId, SortKind, Table, TermId, Terms};

/// What the model says an element is made of.
enum Recipe {
    /// Nothing: any value will do that no other element has.
    Open,
    Constructed(OpId, Args),
    Table {
        table: Table,
        usual: Option<TermId>,
        entries: Vec<(TermId, TermId)>,
    },
}

impl Recipe {
    fn parts(&self) -> Vec<TermId> {
        match self {
            Recipe::Open => Vec::new(),
            Recipe::Constructed(_, args) => args.to_vec(),
            Recipe::Table { usual, entries, .. } => {
                entries.iter().flat_map(|&(key, value)| [key, value]).chain(*usual).collect()
            }
        }
    }
}

type Recipes = IndexMap<TermId, Recipe, FxBuildHasher>;

fn recipes(terms: &Terms, model: &Model) -> Recipes {
    let mut recipes = Recipes::default();
    let ops = model.ops();
    for (args, result) in ops.iter().flat_map(|&op| model.rows(op)) {
        for &element in args.iter().chain([&result]) {
            let sort = terms.signature.sort(terms.sort(element));
            let recipe = match (&sort.kind, sort.table) {
                (SortKind::Datatype(_), _) => Recipe::Open,
                (_, Some(table)) => Recipe::Table { table, usual: None, entries: Vec::new() },
                _ => continue,
            };
            recipes.entry(element).or_insert(recipe);
        }
    }
    for op in ops.into_iter().filter(|&op| matches!(terms.signature.op(op).role, Role::DatatypeConstructor { .. })) {
        recipes.extend(model.rows(op).map(|(args, result)| (result, Recipe::Constructed(op, args.into()))));
    }
    for sort in terms.signature.sort_ids() {
        if let Some(table) = terms.signature.sort(sort).table {
            fill_tables(terms, model, (sort, table), &mut recipes);
        }
    }
    recipes
}

fn fill_tables(terms: &Terms, model: &Model, (sort, table): (SortId, Table), recipes: &mut Recipes) {
    let among = |args: &[TermId], is_table| args.iter().copied().find(|&arg| (terms.sort(arg) == sort) == is_table);
    for (args, value) in model.rows(table.read) {
        if let (Some(element), Some(key)) = (among(args, true), among(args, false))
            && let Some(Recipe::Table { entries, .. }) = recipes.get_mut(&element)
        {
            entries.push((key, value));
        }
    }
    // A write changes one key, so the two tables have the same usual value.
    let mut neighbours: FxHashMap<TermId, Vec<TermId>> = FxHashMap::default();
    for (before, after) in model.rows(table.write).filter_map(|(args, after)| Some((among(args, true)?, after))) {
        neighbours.entry(before).or_default().push(after);
        neighbours.entry(after).or_default().push(before);
    }
    let mut stack: Vec<(TermId, TermId)> =
        model.rows(table.start).filter_map(|(args, element)| Some((element, *args.first()?))).collect();
    while let Some((element, value)) = stack.pop() {
        if let Some(Recipe::Table { usual: usual @ None, .. }) = recipes.get_mut(&element) {
            *usual = Some(value);
            stack.extend(neighbours.get(&element).into_iter().flatten().map(|&next| (next, value)));
        }
    }
}

struct Naming<'a> {
    terms: &'a mut Terms,
    supply: &'a mut Supply,
    recipes: Recipes,
    /// For each element, those that it is a part of.
    users: FxHashMap<TermId, Vec<TermId>>,
    /// For each element, how many of its parts have no name yet.
    waiting: FxHashMap<TermId, usize>,
    names: IndexMap<TermId, TermId, FxBuildHasher>,
    /// The names of the elements of datatypes.
    taken: FxHashSet<TermId>,
}

/// Elements of a datatype get different terms. Tables get the same one only if no rule had to tell them apart.
pub fn name_elements(terms: &mut Terms, model: &Model, supply: &mut Supply) -> IndexMap<TermId, TermId, FxBuildHasher> {
    let recipes = recipes(terms, model);
    let (mut users, mut waiting) = (FxHashMap::<TermId, Vec<TermId>>::default(), FxHashMap::default());
    for (&element, recipe) in &recipes {
        let parts = recipe.parts().into_iter().filter(|part| recipes.contains_key(part));
        waiting.insert(element, parts.map(|part| users.entry(part).or_default().push(element)).count());
    }
    let (open, simple): (Vec<TermId>, Vec<TermId>) = (recipes.keys().filter(|element| waiting[element] == 0))
        .partition(|element| matches!(recipes[*element], Recipe::Open));
    let mut naming =
        Naming { terms, supply, recipes, users, waiting, names: IndexMap::default(), taken: FxHashSet::default() };
    for element in simple {
        let name = naming.build(element);
        naming.give(element, name, false);
    }
    let mut tried: FxHashMap<SortId, u64> = FxHashMap::default();
    for element in open {
        let sort = naming.terms.sort(element);
        naming.choose(element, tried.entry(sort).or_default());
    }
    naming.names
}

impl Naming<'_> {
    fn build(&mut self, element: TermId) -> TermId {
        let name = |part: &TermId| *self.names.get(part).unwrap_or(part);
        match &self.recipes[&element] {
            Recipe::Open => element,
            Recipe::Constructed(op, args) => self.terms.app(*op, &args.iter().map(name).collect::<Args>()),
            Recipe::Table { table, usual, entries } => {
                let entries = entries.iter().map(|(key, value)| (name(key), name(value))).collect();
                self.supply.table(self.terms, *table, usual.as_ref().map(name), entries)
            }
        }
    }

    /// Gives an open element the next value that makes no two elements equal. Each pair of elements
    /// rules out few values, so the search is short; where rules were left out, it gives up.
    fn choose(&mut self, element: TermId, tried: &mut u64) {
        let sort = self.terms.sort(element);
        let count = self.recipes.len() as u64;
        let limit = self.terms.signature.sort(sort).cardinality.least().min(*tried + 100 + count * count);
        while *tried < limit {
            let name = self.supply.nth(self.terms, sort, *tried);
            *tried += 1;
            if self.give(element, name, true) {
                return;
            }
        }
        self.give(element, element, false);
    }

    /// Names an element, and those that waited for it. If `careful`, it does nothing rather than use a name twice.
    fn give(&mut self, element: TermId, name: TermId, careful: bool) -> bool {
        let before = self.names.len();
        let mut stack = vec![(element, name)];
        while let Some((element, name)) = stack.pop() {
            let is_table = matches!(self.recipes[&element], Recipe::Table { .. });
            if !is_table && !self.taken.insert(name) && careful {
                self.take_back(before);
                return false;
            }
            self.names.insert(element, name);
            for user in self.users.get(&element).cloned().unwrap_or_default() {
                self.waiting.entry(user).and_modify(|count| *count -= 1);
                if self.waiting[&user] == 0 {
                    stack.push((user, self.build(user)));
                }
            }
        }
        true
    }

    fn take_back(&mut self, kept: usize) {
        for (element, name) in self.names.drain(kept..) {
            self.taken.remove(&name);
            for &user in self.users.get(&element).into_iter().flatten() {
                self.waiting.entry(user).and_modify(|count| *count += 1);
            }
        }
    }
}
