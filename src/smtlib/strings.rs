//! The sort `String` and its literals. An operator is worked out on literals, and is a free function elsewhere.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::context::{Attempt, Context, refuse};
use super::operators::Lookup;
use super::string_operators::{Constant, escape, evaluate, rank, unescape};
use crate::syntax::smtlib_print::string;
use crate::term::{Args, Cardinality, Name, Op, OpId, Role, Sort, SortId, TermId};

#[derive(Default)]
pub struct Strings {
    sort: Option<SortId>,
    /// The code points of each literal, and how it is written. It is the element whose index is its position.
    literals: IndexMap<Vec<u32>, String, FxBuildHasher>,
    /// The free functions that stand for operators.
    stand_ins: FxHashMap<Name, OpId>,
    /// Whether terms are being read for their values in a model.
    pub has_model: bool,
}

impl Strings {
    /// The literal for an element, if it is a string.
    pub fn spell(&self, sort: SortId, index: usize) -> Option<String> {
        self.sort.filter(|&strings| strings == sort)?;
        Some(string(&self.literals.get_index(index).map_or_else(|| self.made_up(index), |known| known.1.clone())))
    }

    /// The text of an element that the script does not name.
    fn made_up(&self, index: usize) -> String {
        let mut texts = (1..).map(|marks| format!("{}{index}", "#".repeat(marks)));
        texts.find(|text| !self.literals.contains_key(&unescape(text))).expect("finitely many literals")
    }
}

impl Context {
    pub fn string_sort(&mut self) -> SortId {
        let signature = &mut self.loader.module.terms.signature;
        let declare = || signature.add_sort(Sort { cardinality: Cardinality::Infinite, ..Sort::free("String") });
        *self.library.strings.sort.get_or_insert_with(declare)
    }

    pub fn string_literal(&mut self, written: String) -> TermId {
        let (sort, letters) = (self.string_sort(), unescape(&written));
        let (terms, strings) = (&mut self.loader.module.terms, &mut self.library.strings);
        while !strings.literals.contains_key(&letters) {
            let (index, count) = (strings.literals.len(), terms.count());
            terms.element(index, sort);
            // A model may have used the next element already, and it keeps the text that it was printed with.
            let text =
                if strings.has_model && terms.count() == count { strings.made_up(index) } else { written.clone() };
            strings.literals.insert(unescape(&text), text);
        }
        terms.element(strings.literals.get_index_of(&letters).expect("the literal just added"), sort)
    }

    pub fn apply_string(&mut self, name: &str, args: &[TermId]) -> Attempt<Lookup> {
        let Some(rank) = rank(name) else {
            return if name.starts_with("re.") { refuse("regular expressions are not supported") } else { Ok(None) };
        };
        let strings = self.string_sort();
        let sort = |letter| match letter {
            b'S' => strings,
            b'I' => SortId::INT,
            _ => SortId::BOOL,
        };
        let sorts: Vec<SortId> = rank.bytes().map(sort).collect();
        Ok(Some(match args {
            [first, rest @ ..] if name == "str.++" => {
                rest.iter().try_fold(*first, |left, &right| self.string_operation(name, &sorts, &[left, right]))
            }
            _ => self.string_operation(name, &sorts, args),
        }))
    }

    /// `sorts` are those of the arguments, and then that of the result.
    fn string_operation(&mut self, name: &str, sorts: &[SortId], args: &[TermId]) -> Option<TermId> {
        let (&result, due) = sorts.split_last()?;
        let args: Args = self.coerce_all(args, due)?;
        let constants: Option<Vec<Constant>> = args.iter().map(|&arg| self.constant(arg)).collect();
        Some(match constants.and_then(|constants| evaluate(name, &constants)) {
            Some(Constant::Text(letters)) => self.string_literal(escape(&letters)),
            Some(Constant::Integer(value)) => self.terms_mut().numeral(value.into(), SortId::INT),
            Some(Constant::Truth(value)) => TermId::from_bool(value),
            None => {
                let terms = &mut self.loader.module.terms;
                let declare =
                    || terms.signature.add_op(Op { role: Role::Internal, ..Op::free(name, due.to_vec(), result) });
                let op = *self.library.strings.stand_ins.entry(name.into()).or_insert_with(declare);
                terms.app(op, &args)
            }
        })
    }

    fn constant(&self, term: TermId) -> Option<Constant> {
        match self.terms().as_element(term) {
            Some(index) => Some(Constant::Text(self.library.strings.literals.get_index(index)?.0.clone())),
            None => self.terms().as_number(term)?.to_i64().map(Constant::Integer),
        }
    }

    /// The name of an operator on strings that these terms have only a free function for.
    pub fn approximated_operator(&self, roots: impl FnOnce() -> Vec<TermId>) -> Option<&str> {
        let stand_ins = Some(&self.library.strings.stand_ins).filter(|stand_ins| !stand_ins.is_empty())?;
        let is_stand_in = |&term: &TermId| stand_ins.get(&self.terms().head(term).name) == Some(&self.terms().op(term));
        self.terms().subterms(&roots()).into_iter().find(is_stand_in).map(|term| &*self.terms().head(term).name)
    }
}
