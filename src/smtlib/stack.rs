//! The assertion stack.

use super::context::{Attempt, Context, refuse};
use super::quantifiers::Origin;
use crate::kernel::{Budget, Unknown};
use crate::solve::{Config, Outcome, Report, Session};
use crate::term::{Mark, Name, TermId, TheoryId};

const MAX_LEVELS: usize = 1_000_000;

/// What an entry of the stack records, beside the formulas that the session holds.
enum Entry {
    /// A `push`, with the marks of the scopes of sorts and functions, and of the terms.
    Level(usize, usize, Mark),
    /// A named assertion, which each check assumes so that it can be in a core.
    Tracked(Name, TermId),
    Axioms(TheoryId),
    /// An assertion as it was written.
    Text(String),
    /// The session lacks part of what the script says, for this reason, so a model proves nothing.
    Gap(String),
    /// A name may not mean what the script intends, so no answer can be trusted.
    Confusion(String),
}

/// The levels of assertions, over a session.
pub struct Stack {
    pub session: Session,
    entries: Vec<Entry>,
    levels: usize,
    /// The numbers of theories and rules that the session knows of.
    known: (usize, usize),
    /// Whether the last check reached the limit on memory.
    lacked_memory: bool,
}

impl Stack {
    pub fn new(config: Config) -> Stack {
        Stack { session: Session::new(config), entries: Vec::new(), levels: 0, known: (0, 0), lacked_memory: false }
    }

    pub fn levels(&self) -> usize {
        self.levels
    }

    pub fn push(&mut self, context: &Context, count: usize) -> Attempt<()> {
        if self.levels + count > MAX_LEVELS {
            return refuse(format_args!("the stack may have at most {MAX_LEVELS} levels"));
        }
        for _ in 0..count {
            self.entries.push(Entry::Level(context.sorts.mark(), context.functions.mark(), context.terms().mark()));
            self.session.push();
        }
        self.levels += count;
        Ok(())
    }

    pub fn pop(&mut self, context: &mut Context, count: usize, keep_names: bool) -> Attempt<()> {
        let Some(remaining) = self.levels.checked_sub(count) else {
            return refuse(format_args!("cannot pop {count} levels from a stack of {}", self.levels));
        };
        while self.levels > remaining {
            self.pop_entry(context, keep_names);
        }
        Ok(())
    }

    /// Undoes what the entries did to the context. The session is of no use afterwards.
    pub fn clear(&mut self, context: &mut Context, keep_names: bool) {
        while !self.entries.is_empty() {
            self.pop_entry(context, keep_names);
        }
        if !keep_names {
            context.sorts.restore(0);
            context.functions.restore(0);
        }
    }

    fn pop_entry(&mut self, context: &mut Context, keep_names: bool) {
        match self.entries.pop() {
            Some(Entry::Level(sorts, functions, terms)) => {
                self.levels -= 1;
                self.session.pop();
                if !keep_names {
                    context.sorts.restore(sorts);
                    context.functions.restore(functions);
                    if self.lacked_memory || context.reading.spent == Some(Unknown::Memory) {
                        self.free_terms(context, terms);
                    }
                }
            }
            Some(Entry::Axioms(theory)) => {
                context.loader.module.theories.theory_mut(theory).rules.clear();
                self.session.forget();
            }
            _ => {}
        }
    }

    /// Keeps the terms of a level or check that ran out of memory from counting against the next.
    fn free_terms(&mut self, context: &mut Context, since: Mark) {
        self.session.forget();
        let in_use = context.note_loaded_terms();
        context.terms_mut().truncate_terms(since.max(in_use));
        context.library.searched = context.library.searched.min(context.terms().count());
    }

    /// Asserts a formula without quantifiers, which can be in a core if it has a name.
    pub fn assert(&mut self, formula: TermId, name: Option<Name>) {
        match name {
            Some(name) => self.entries.push(Entry::Tracked(name, formula)),
            None => self.session.assert(formula),
        }
    }

    /// The formula without its quantifiers. Its rules stay in force until this level is popped.
    pub fn ground(&mut self, context: &mut Context, formula: TermId, origin: &Origin) -> TermId {
        let ground = context.ground(formula, origin);
        self.entries.extend(ground.axioms.map(Entry::Axioms));
        if ground.weakened {
            self.note_gap(format!("{} has a quantifier that is not at its top", origin.name));
        }
        context.terms_mut().and(&ground.conjuncts)
    }

    pub fn note_text(&mut self, text: &str) {
        self.entries.push(Entry::Text(text.into()));
    }

    pub fn note_gap(&mut self, reason: String) {
        self.entries.push(Entry::Gap(reason));
    }

    pub fn note_confusion(&mut self, reason: String) {
        self.entries.push(Entry::Confusion(reason));
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter_map(|entry| if let Entry::Text(text) = entry { Some(&**text) } else { None })
    }

    pub fn tracked(&self) -> impl Iterator<Item = (&Name, TermId)> {
        self.entries
            .iter()
            .filter_map(|entry| if let Entry::Tracked(name, term) = entry { Some((name, *term)) } else { None })
    }

    pub fn check(&mut self, context: &mut Context, assumptions: &[TermId], budget: &Budget) -> Attempt<Report> {
        if let Some(limit) = &context.reading.spent {
            return Ok(limit.clone().into());
        }
        context.load_arithmetic()?;
        context.note_loaded_terms();
        let before = context.terms().mark();
        let module = &mut context.loader.module;
        let present = (module.theories.theory_ids().len(), module.theories.rule_count());
        if std::mem::replace(&mut self.known, present) != present {
            self.session.forget();
        }
        let mut report =
            budget.enforce(|| self.session.check(module, assumptions, budget)).unwrap_or_else(Report::from);
        self.lacked_memory = matches!(report.outcome, Outcome::Unknown(Unknown::Memory));
        if self.lacked_memory && report.trace.is_empty() && report.classes.is_empty() {
            self.free_terms(context, before);
        }
        let doubt = self.entries.iter().find_map(|entry| match (entry, &report.outcome) {
            (Entry::Gap(reason), Outcome::Sat(_)) | (Entry::Confusion(reason), _) => Some(reason),
            _ => None,
        });
        if let Some(reason) = doubt {
            report.outcome = Outcome::Unknown(Unknown::Incomplete(reason.clone()));
        }
        if let Outcome::Sat(_) = report.outcome
            && let Some(name) = context.approximated_operator(|| [self.session.assertions(), assumptions].concat())
        {
            report.outcome = Outcome::Unknown(Unknown::Incomplete(format!("`{name}` is worked out only on literals")));
        }
        Ok(report)
    }
}
