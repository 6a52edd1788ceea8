//! Declarations of datatypes, and their instances, which are made when first used.

use std::rc::Rc;

use super::context::{At, Attempt, Context, Function, refuse};
use super::sorts::{Former, Shape, SortMeaning};
use crate::syntax::sexp::{Fault, Items, Kind, Sexp};
use crate::term::{Name, OpId, Role, SortId, SortKind, TermId};
use crate::theory::{Constructor, Datatype};

/// The most instances that one sort may need. Only parameters that grow without end reach it.
const MAX_INSTANCES: usize = 10_000;

type Fields = Vec<(Name, Shape)>;

struct Declaration {
    name: Name,
    arity: usize,
    constructors: Rc<[(Name, Fields)]>,
}

/// The right side of a declaration, as written.
pub struct Definition<'a> {
    place: Sexp<'a>,
    pub parameters: Vec<&'a str>,
    constructors: Items<'a>,
}

impl<'a> Definition<'a> {
    pub fn read(place: Sexp<'a>) -> Result<Definition<'a>, Fault> {
        let Some(rest) = place.after_word("par") else {
            return Ok(Definition { place, parameters: Vec::new(), constructors: place.list()? });
        };
        let [names, list] = rest.exactly("(par (NAME...) (CONSTRUCTOR...))")?;
        let parameters = names.list()?.map(Sexp::symbol).collect::<Result<Vec<&str>, Fault>>()?;
        Ok(Definition { place, parameters, constructors: list.list()? })
    }

    /// `(NAME CONSTRUCTOR...)`, as SMT-LIB 2.5 had it, and its name.
    pub fn read_named(place: Sexp<'a>, parameters: &[&'a str]) -> Result<(Sexp<'a>, Definition<'a>), Fault> {
        let mut constructors = place.list()?;
        Ok((constructors.require("a name")?, Definition { place, parameters: parameters.into(), constructors }))
    }
}

#[derive(Default)]
pub struct Datatypes {
    declarations: Vec<Declaration>,
    /// The instances that lack their constructors, with the position of the declaration.
    begun: Vec<(SortId, usize)>,
}

impl Context {
    /// `declare-datatypes`, given the name and the number of parameters of each sort, and the definitions.
    pub fn declare_datatypes(&mut self, heads: &[(Sexp<'_>, usize)], bodies: Vec<Definition<'_>>) -> Result<(), Fault> {
        let first = self.datatypes.declarations.len();
        for (index, &(name, arity)) in (first..).zip(heads) {
            self.bind_sort(name, SortMeaning::Former(arity, Former::Datatype(index)))?;
            self.datatypes.declarations.push(Declaration {
                name: name.symbol()?.into(),
                arity,
                constructors: [].into(),
            });
        }
        for (index, body) in (first..).zip(bodies) {
            self.define_datatype(index, body)?;
        }
        // An instance shows at once whether the sort has any value.
        for (index, &(name, _)) in (first..).zip(heads).filter(|(_, head)| head.1 == 0) {
            self.instantiate(&Shape::Applied(Former::Datatype(index), Vec::new()), &[]).at(name)?;
        }
        Ok(())
    }

    fn define_datatype(&mut self, index: usize, body: Definition<'_>) -> Result<(), Fault> {
        let Definition { place, parameters, constructors: written } = body;
        let arity = self.datatypes.declarations[index].arity;
        if parameters.len() != arity {
            return Err(place.expected(&format!("a datatype with {arity} parameters")));
        }
        let mut constructors = Vec::new();
        let mark = self.functions.mark();
        for (position, constructor) in written.enumerate() {
            let mut items = constructor.items();
            let name = if constructor.kind() == Kind::List { items.require("a name")? } else { constructor };
            self.bind_member(name, mark, Function::Constructor(index, position))?;
            constructors.push((name.symbol()?.into(), self.fields(items, &parameters, mark, (index, position))?));
        }
        if constructors.is_empty() {
            return Err(place.fault("a datatype needs a constructor"));
        }
        self.datatypes.declarations[index].constructors = constructors.into();
        Ok(())
    }

    fn fields(
        &mut self,
        items: Items<'_>,
        parameters: &[&str],
        mark: usize,
        of: (usize, usize),
    ) -> Result<Fields, Fault> {
        let field = |(position, field): (usize, Sexp<'_>)| {
            let [name, sort] = field.items().exactly("(SELECTOR SORT)")?;
            self.bind_member(name, mark, Function::Selector(of.0, of.1, position))?;
            Ok((name.symbol()?.into(), self.shape(sort, parameters)?))
        };
        items.enumerate().map(field).collect()
    }

    /// Binds a constructor or selector of the datatype whose names start at `mark`.
    fn bind_member(&mut self, name: Sexp<'_>, mark: usize, meaning: Function) -> Result<(), Fault> {
        let symbol = name.symbol()?;
        let same_kind = |other: &Function| std::mem::discriminant(other) == std::mem::discriminant(&meaning);
        if self.functions.bound_since(mark, symbol) && self.functions.get(symbol).is_some_and(same_kind) {
            return Err(name.fault(format!("`{name}` stands twice in this datatype")));
        }
        self.functions.bind(symbol, meaning);
        Ok(())
    }

    pub fn begin_datatype(&mut self, index: usize, parameters: &[SortId]) -> Attempt<SortId> {
        if self.datatypes.begun.len() >= MAX_INSTANCES {
            return refuse("the parameters of this datatype grow without end");
        }
        let sort = self.loader.begin_datatype(&self.datatypes.declarations[index].name, parameters)?;
        self.datatypes.begun.push((sort, index));
        Ok(sort)
    }

    /// Defines the instances that have been begun, and those that their fields need, as one group.
    pub fn finish_datatypes(&mut self) -> Attempt<()> {
        if self.datatypes.begun.is_empty() {
            return Ok(());
        }
        let result = self.group_of_begun().and_then(|group| self.loader.define_datatypes(&group));
        let begun = std::mem::take(&mut self.datatypes.begun);
        if result.is_err() {
            self.instances.retain(|_, sort| *sort < begun[0].0);
        }
        result
    }

    fn group_of_begun(&mut self) -> Attempt<Vec<Datatype>> {
        let mut group = Vec::new();
        while let Some(&(sort, index)) = self.datatypes.begun.get(group.len()) {
            let values = self.terms().signature.sort(sort).parameters.clone();
            let mut constructors = Vec::new();
            for (name, fields) in self.datatypes.declarations[index].constructors.clone().iter() {
                let fields = fields.iter().map(|(name, shape)| Ok((name.clone(), self.begin_sort(shape, &values)?)));
                constructors.push(Constructor { name: name.clone(), fields: fields.collect::<Attempt<_>>()? });
            }
            group.push(Datatype { sort, constructors });
        }
        Ok(group)
    }

    pub fn constructors(&self, sort: SortId) -> &[OpId] {
        match &self.terms().signature.sort(sort).kind {
            SortKind::Datatype(constructors) => constructors,
            _ => &[],
        }
    }

    /// The tester and the selectors of a constructor.
    pub fn destructors(&self, constructor: OpId) -> Option<(OpId, &[OpId])> {
        match &self.terms().signature.op(constructor).role {
            Role::DatatypeConstructor { selectors, tester } => Some((*tester, selectors)),
            _ => None,
        }
    }

    pub fn constructor_named(&self, sort: SortId, name: &str) -> Option<OpId> {
        self.constructors(sort).iter().copied().find(|&op| &*self.terms().signature.op(op).name == name)
    }

    /// `((_ is name) subject)`.
    pub fn test(&mut self, name: &str, subject: TermId) -> Option<TermId> {
        let (tester, _) = self.destructors(self.constructor_named(self.sort_of(subject), name)?)?;
        Some(self.terms_mut().app(tester, &[subject]))
    }

    /// The instance of a constructor that these arguments, or the result sort, call for.
    pub fn constructor_instance(
        &mut self,
        (index, position): (usize, usize),
        args: &[TermId],
        due: Option<SortId>,
    ) -> Attempt<Option<OpId>> {
        let declaration = &self.datatypes.declarations[index];
        let shape = Shape::Applied(Former::Datatype(index), (0..declaration.arity).map(Shape::Parameter).collect());
        let mut values = vec![None; declaration.arity];
        let (name, fields) = &declaration.constructors[position];
        match due {
            Some(sort) => self.infer_parameters(&shape, sort, &mut values),
            None => (fields.iter().zip(args))
                .for_each(|((_, field), &arg)| self.infer_parameters(field, self.sort_of(arg), &mut values)),
        }
        let sort = match values.into_iter().collect::<Option<Vec<SortId>>>() {
            _ if fields.len() != args.len() => return Ok(None),
            Some(values) => self.instantiate(&shape, &values)?,
            None => return refuse(format_args!("the sort of `{name}` is ambiguous: write `(as {name} SORT)`")),
        };
        Ok(self.constructors(sort).get(position).copied())
    }

    /// The instance of a selector on `sort`, if that is an instance of its datatype.
    pub fn selector_instance(&self, (index, position, field): (usize, usize, usize), sort: SortId) -> Option<OpId> {
        let key = (Former::Datatype(index), self.terms().signature.sort(sort).parameters.clone());
        let constructor = *self.constructors(*self.instances.get(&key)?).get(position)?;
        self.destructors(constructor)?.1.get(field).copied()
    }
}
