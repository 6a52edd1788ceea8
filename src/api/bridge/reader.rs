//! Reading the nodes of another language as terms, and proving formulas about them.

use std::fmt::Display;

use egg::{Analysis, EGraph, Id, Language};
use rustc_hash::FxHashMap;

use crate::api::{Context, Error, Module};
use crate::saturate::for_one_question;
use crate::solve::Outcome;
use crate::term::{Args, Op, OpId, SortId, TermId};

pub struct Reader {
    pub context: Context,
    /// The sort of numerals and of free symbols.
    pub sort: SortId,
    /// The language's name and the module's, where they differ.
    pub names: Vec<(String, String)>,
    free: FxHashMap<(String, Vec<SortId>), OpId>,
    /// egg checks a condition again in every iteration.
    proved: FxHashMap<TermId, bool>,
}

fn is_numeral(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.starts_with(|c: char| c.is_ascii_digit()) && digits.chars().all(|c| c.is_ascii_digit() || "./".contains(c))
}

impl Reader {
    pub fn new(module: &Module, sort: &str) -> Result<Reader, Error> {
        let mut context = Context::new(module);
        let sort = context.loader.parse_sort(sort)?;
        Ok(Reader { context, sort, names: Vec::new(), free: FxHashMap::default(), proved: FxHashMap::default() })
    }

    pub fn assume(&mut self, formula: &str) -> Result<(), Error> {
        let formula = self.context.loader.parse_term(formula, Some(SortId::BOOL))?;
        self.context.session.assert(formula);
        self.proved.retain(|_, proved| *proved);
        Ok(())
    }

    pub fn proves(&mut self, formula: TermId) -> bool {
        let context = &mut self.context;
        *self.proved.entry(formula).or_insert_with(|| {
            let (denial, budget) = (context.loader.module.terms.not(formula), for_one_question(&context.budget()));
            matches!(context.session.check(&mut context.loader.module, &[denial], &budget).outcome, Outcome::Unsat(_))
        })
    }

    /// The term of a node, with the terms that its children were first added as.
    pub fn term<L: Language + Display, N: Analysis<L>>(&mut self, egraph: &EGraph<L, N>, node: &L) -> TermId {
        let mut read: FxHashMap<Id, TermId> = FxHashMap::default();
        let mut stack = node.children().to_vec();
        while let Some(&id) = stack.last() {
            let (child, waiting) = (egraph.id_to_node(id), stack.len());
            stack.extend(child.children().iter().filter(|id| !read.contains_key(id)));
            if stack.len() == waiting {
                stack.pop();
                read.insert(id, self.apply(child, &read));
            }
        }
        self.apply(node, &read)
    }

    fn apply<L: Language + Display>(&mut self, node: &L, read: &FxHashMap<Id, TermId>) -> TermId {
        let (theirs, loader) = (node.to_string(), &mut self.context.loader);
        let name = self.names.iter().find(|pair| pair.0 == theirs).map_or(&theirs, |pair| &pair.1);
        let args: Args = node.children().iter().map(|child| read[child]).collect();
        let known = if args.is_empty() && is_numeral(name) {
            loader.parse_term(name, Some(self.sort))
        } else {
            loader.apply(name, &args, None)
        };
        known.unwrap_or_else(|_| {
            let terms = &mut loader.module.terms;
            let sorts: Vec<SortId> = args.iter().map(|&arg| terms.sort(arg)).collect();
            let declare =
                |key: &(String, Vec<SortId>)| terms.signature.add_op(Op::free(&*key.0, key.1.clone(), self.sort));
            let op = *self.free.entry((theirs, sorts)).or_insert_with_key(declare);
            terms.app(op, &args)
        })
    }
}
