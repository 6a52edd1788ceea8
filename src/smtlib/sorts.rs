//! Sort expressions, which may have parameters, and the sorts that they stand for.

use std::rc::Rc;

use super::context::{At, Attempt, Context, refuse};
use crate::syntax::sexp::{Fault, Kind, Sexp};
use crate::term::{Name, Sort, SortId};
use crate::theory::Argument;

/// The most symbols in one sort with its definitions expanded. It also bounds all recursion on sorts.
const MAX_SORT_SIZE: usize = 500;

/// A sort symbol that makes new sorts from others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    /// By its position in [`Context::free_sorts`].
    Free(usize),
    /// By the position of its declaration.
    Datatype(usize),
    /// A standard theory, whose sort has its name.
    Standard(&'static str),
    /// A sort in the loader's scope.
    Loaded(Name),
}

/// A sort expression without defined symbols.
#[derive(Clone, Debug)]
pub enum Shape {
    Parameter(usize),
    Sort(SortId),
    Applied(Former, Vec<Shape>),
}

impl Shape {
    fn size(&self) -> usize {
        match self {
            Shape::Applied(_, parts) => 1 + parts.iter().map(Shape::size).sum::<usize>(),
            _ => 1,
        }
    }

    fn substitute(&self, values: &[Shape]) -> Shape {
        match self {
            Shape::Parameter(index) => values[*index].clone(),
            Shape::Sort(_) => self.clone(),
            Shape::Applied(former, parts) => {
                Shape::Applied(former.clone(), parts.iter().map(|part| part.substitute(values)).collect())
            }
        }
    }
}

/// What a sort symbol of the script stands for.
#[derive(Clone)]
pub enum SortMeaning {
    /// With the number of its parameters.
    Former(usize, Former),
    Defined(usize, Rc<Shape>),
}

fn too_large<T>() -> Attempt<T> {
    refuse(format_args!("this sort expands to more than {MAX_SORT_SIZE} symbols"))
}

impl Context {
    pub fn sort(&mut self, sexp: Sexp<'_>) -> Result<SortId, Fault> {
        let shape = self.shape(sexp, &[])?;
        self.instantiate(&shape, &[]).at(sexp)
    }

    pub fn shape(&mut self, sexp: Sexp<'_>, parameters: &[&str]) -> Result<Shape, Fault> {
        self.nested_shape(sexp, parameters, 0)
    }

    fn nested_shape(&mut self, sexp: Sexp<'_>, parameters: &[&str], depth: usize) -> Result<Shape, Fault> {
        if depth > MAX_SORT_SIZE {
            return too_large().at(sexp);
        }
        if let Some(mut rest) = sexp.after_word("_") {
            let name = rest.require("a name")?.symbol()?;
            let indices = rest.map(Sexp::count).collect::<Result<Vec<u32>, Fault>>()?;
            return self.indexed_sort(name, &indices).map(Shape::Sort).at(sexp);
        }
        let mut items = sexp.items();
        let head = if sexp.kind() == Kind::List { items.require("a sort symbol")? } else { sexp };
        let parts = items.map(|part| self.nested_shape(part, parameters, depth + 1)).collect::<Result<Vec<_>, _>>()?;
        let name = head.symbol()?;
        match parameters.iter().position(|&parameter| parameter == name) {
            Some(index) if parts.is_empty() => Ok(Shape::Parameter(index)),
            _ => self.applied_shape(name, parts).at(sexp),
        }
    }

    fn indexed_sort(&mut self, name: &str, indices: &[u32]) -> Attempt<SortId> {
        match (name, indices) {
            ("BitVec", &[width]) => self.bits_sort(width),
            _ if self.loader.has_sort(name) => {
                self.loader.find_sort(name, &indices.iter().map(|&index| Argument::Number(index)).collect::<Vec<_>>())
            }
            _ => refuse(format_args!("unknown indexed sort `{name}`")),
        }
    }

    fn applied_shape(&mut self, name: &str, parts: Vec<Shape>) -> Attempt<Shape> {
        let meaning = match (self.sorts.get(name), name) {
            (Some(meaning), _) => meaning.clone(),
            (None, "Bool") if parts.is_empty() => return Ok(Shape::Sort(SortId::BOOL)),
            (None, "Int") if parts.is_empty() => return Ok(Shape::Sort(SortId::INT)),
            (None, "Real") if parts.is_empty() => return Ok(Shape::Sort(SortId::REAL)),
            _ if self.loader.has_sort(name) => SortMeaning::Former(parts.len(), Former::Loaded(name.into())),
            (None, "String") if parts.is_empty() => return Ok(Shape::Sort(self.string_sort())),
            _ => match super::library::standard_sort(name) {
                Some((theory, arity)) => SortMeaning::Former(arity, Former::Standard(theory)),
                None => return refuse(format_args!("unknown sort `{name}`")),
            },
        };
        let shape = match meaning {
            SortMeaning::Former(arity, _) | SortMeaning::Defined(arity, _) if arity != parts.len() => {
                return refuse(format_args!("sort `{name}` takes {arity} parameters, and has {}", parts.len()));
            }
            SortMeaning::Former(_, former) => Shape::Applied(former, parts),
            SortMeaning::Defined(_, body) => body.substitute(&parts),
        };
        if shape.size() > MAX_SORT_SIZE { too_large() } else { Ok(shape) }
    }

    /// The sort of a shape with these values for its parameters.
    pub fn instantiate(&mut self, shape: &Shape, values: &[SortId]) -> Attempt<SortId> {
        let sort = self.begin_sort(shape, values);
        self.finish_datatypes().and(sort)
    }

    /// Likewise, but the datatypes in it may still lack their constructors.
    pub fn begin_sort(&mut self, shape: &Shape, values: &[SortId]) -> Attempt<SortId> {
        let (former, parts) = match shape {
            Shape::Parameter(index) => return Ok(values[*index]),
            Shape::Sort(sort) => return Ok(*sort),
            Shape::Applied(former, parts) => (former, parts),
        };
        let parts = parts.iter().map(|part| self.begin_sort(part, values)).collect::<Attempt<Vec<SortId>>>()?;
        let key = (former.clone(), parts);
        if let Some(&known) = self.instances.get(&key) {
            return Ok(known);
        }
        let sort = self.new_sort(former, &key.1)?;
        self.instances.insert(key, sort);
        Ok(sort)
    }

    fn new_sort(&mut self, former: &Former, parts: &[SortId]) -> Attempt<SortId> {
        if parts.iter().map(|&part| self.sort_size(part)).sum::<usize>() >= MAX_SORT_SIZE {
            return too_large();
        }
        let arguments: Vec<Argument> = parts.iter().map(|&part| Argument::Sort(part)).collect();
        match former {
            Former::Free(index) => {
                let sort = Sort { parameters: parts.to_vec(), ..Sort::free(self.free_sorts[*index].clone()) };
                Ok(self.terms_mut().signature.add_sort(sort))
            }
            Former::Datatype(index) => self.begin_datatype(*index, parts),
            Former::Standard(theory) => self.standard_instance(theory, &arguments),
            Former::Loaded(name) => self.loader.find_sort(name, &arguments).and_then(|sort| self.adopt(sort)),
        }
    }

    fn sort_size(&self, sort: SortId) -> usize {
        1 + self.terms().signature.sort(sort).parameters.iter().map(|&part| self.sort_size(part)).sum::<usize>()
    }

    /// Reads the parameters of `shape` off `sort`. Whether they really give that sort is for the caller to check.
    pub fn infer_parameters(&self, shape: &Shape, sort: SortId, values: &mut [Option<SortId>]) {
        match shape {
            Shape::Parameter(index) if values[*index].is_none_or(|old| (old, sort) == (SortId::INT, SortId::REAL)) => {
                values[*index] = Some(sort)
            }
            Shape::Applied(_, parts) => {
                for (part, &actual) in parts.iter().zip(&self.terms().signature.sort(sort).parameters) {
                    self.infer_parameters(part, actual, values);
                }
            }
            _ => {}
        }
    }
}
