//! Declarations of algebraic datatypes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Loader;
use super::scope::{Meaning, Origin};
use crate::limits::checkpoint;
use crate::syntax::ast::{self, Reference};
use crate::syntax::{Diagnostic, Result, Span, show_name, show_sort};
use crate::term::{Cardinality, Name, Op, OpId, Role, Signature, Sort, SortId, SortKind, TheoryId};
use crate::theory::schema::Schemas;
use crate::theory::{Completeness, Rule};

/// The constructors of a sort from [`Loader::begin_datatype`].
#[derive(Clone, Debug)]
pub struct Datatype {
    pub sort: SortId,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    /// The name and the sort of each selector.
    pub fields: Vec<(Name, SortId)>,
}

impl Loader {
    /// A sort that awaits [`Loader::define_datatypes`], so that fields can refer to it.
    pub fn begin_datatype(&mut self, name: &str, parameters: &[SortId]) -> Result<SortId> {
        let shown: Vec<_> = parameters.iter().map(|&sort| show_sort(&self.module.terms.signature, sort)).collect();
        let written = (!shown.is_empty()).then(|| format!("{}[{}]", show_name(name), shown.join(", ")));
        super::template::check_name_length(name, written.as_deref().unwrap_or_default())?;
        Ok(self.add_sort(Sort {
            parameters: parameters.to_vec(),
            written: written.map(Name::from),
            kind: SortKind::Datatype(Vec::new()),
            cardinality: Cardinality::Unknown,
            ..Sort::free(name)
        }))
    }

    /// Gives mutually recursive datatypes their operators and axioms. No name enters the scope.
    pub fn define_datatypes(&mut self, group: &[Datatype]) -> Result<()> {
        self.define_group(group, None)
    }

    fn define_group(&mut self, group: &[Datatype], span: Option<&Span>) -> Result<()> {
        let Some(first) = group.iter().map(|datatype| datatype.sort).min() else { return Ok(()) };
        let name = format!("datatype {}", show_sort(&self.module.terms.signature, first));
        let theory = self.implicit_theory(name, span.cloned());
        let signature = &mut self.module.terms.signature;
        for datatype in group {
            if datatype.constructors.is_empty() {
                return Err(Diagnostic::new(format!("`{}` has no constructor", show_sort(signature, datatype.sort))));
            }
            let constructors =
                datatype.constructors.iter().map(|each| add_constructor(signature, each, datatype.sort, theory));
            let kind = SortKind::Datatype(constructors.collect());
            let sort = signature.sort_mut(datatype.sort);
            (sort.kind, sort.theory) = (kind, Some(theory));
        }
        // Instances that the fields name, such as `List[Tree]` in `Tree`, are part of the recursion.
        let knot: Vec<SortId> = signature
            .sort_ids()
            .skip(first.index())
            .filter(|&sort| !constructors(signature, sort).is_empty())
            .collect();
        check_well_founded(signature, &knot)?;
        for sort in count_values(signature, &knot) {
            self.module.terms.signature.sort_mut(sort).theory = Some(self.standard_theory("Acyclic", &[])?);
        }
        self.add_datatype_axioms(theory, group)
    }

    /// Gives the theory of a group of datatypes its rules.
    fn add_datatype_axioms(&mut self, theory: TheoryId, group: &[Datatype]) -> Result<()> {
        let (schemas, signature) = (self.schemas()?, &self.module.terms.signature);
        let nested = group.iter().find(|datatype| is_nested_in_itself(signature, datatype.sort));
        self.module.theories.theory_mut(theory).completeness = nested.map_or(Completeness::Claimed, |nested| {
            let name = show_sort(signature, nested.sort);
            Completeness::Denied(format!("{name} contains itself through a sort that is no datatype"))
        });
        for &Datatype { sort, .. } in group {
            let is_small = nested.is_none() && !self.module.terms.signature.sort(sort).cardinality.is_ample();
            schemas.expand(&mut self.module, sort, is_small, theory);
        }
        Ok(())
    }

    /// The rules of the theory `Datatypes`, which is never put in force.
    fn schemas(&mut self) -> Result<Schemas> {
        let template = self.standard_template("Datatypes")?;
        let theory = self.instantiate(template, &[])?;
        let rules = self.instances[&theory].dormant.clone();
        let rules =
            rules.ok_or_else(|| Diagnostic::new("the theory `Datatypes` holds schemas, and may not be used"))?;
        let op = |name| self.op_in(theory, name).expect("an operator of the schemas");
        Ok(Schemas {
            rules,
            fields_sort: self.sort_in(theory, "Fields").expect("a sort of the schemas"),
            constructor: op("c"),
            tester: op("is_c"),
            selectors: op("fields_c"),
            own_label: op("label_c"),
            label: op("label"),
            some: op("some"),
            small: op("small"),
        })
    }

    /// No `use` can name a datatype, so a theory uses those that its triggers mention.
    pub(super) fn use_datatypes_of(&mut self, rule: &Rule) {
        for term in self.module.terms.subterms(&rule.trigger_terms().collect::<Vec<_>>()) {
            let op = self.module.terms.head(term);
            if let (Role::DatatypeConstructor { .. } | Role::Selector { .. } | Role::Tester { .. }, Some(theory)) =
                (&op.role, op.theory)
            {
                self.note_use(theory);
            }
        }
    }

    fn bind_constructor(&mut self, constructor: OpId) -> Result<()> {
        let mut ops = vec![constructor];
        if let Role::DatatypeConstructor { selectors, tester } = &self.module.terms.signature.op(constructor).role {
            ops.extend(selectors.iter().chain([tester]));
        }
        for id in ops {
            let Op { name, ranks, .. } = self.module.terms.signature.op(id).clone();
            self.check_new_symbol(&name, &ranks[0])?;
            self.scope_mut().bind(&name, Meaning::Op(id), Origin::Declared);
        }
        Ok(())
    }

    /// Declares adjacent datatypes, in the smallest groups that refer to nothing further down.
    pub(super) fn declare_datatypes(&mut self, written: &[&ast::Datatype]) -> Result<()> {
        let positions: FxHashMap<&str, usize> =
            written.iter().enumerate().map(|(at, each)| (&*each.name.text, at)).collect();
        let (mut start, mut end) = (0, 0);
        for (position, datatype) in written.iter().enumerate() {
            let mut named: Vec<&Reference> =
                datatype.constructors.iter().flat_map(|each| &each.1).map(|field| &field.sort).collect();
            while let Some(reference) = named.pop() {
                end = end.max(positions.get(&*reference.name.text).copied().unwrap_or(0));
                named.extend(&reference.arguments);
            }
            if end <= position {
                self.declare_group(&written[start..=position])?;
                start = position + 1;
            }
        }
        Ok(())
    }

    fn declare_group(&mut self, written: &[&ast::Datatype]) -> Result<()> {
        let mut group = Vec::new();
        for ast::Datatype { name, .. } in written {
            let sort = self.begin_datatype(&name.text, &[])?;
            self.bind_sort(&name.text, sort).map_err(|error| error.or_at(&name.span))?;
            group.push(Datatype { sort, constructors: Vec::new() });
        }
        for (datatype, written) in group.iter_mut().zip(written) {
            for (name, fields) in &written.constructors {
                let field = |(position, field): (usize, &ast::Field)| {
                    let numbered = || format!("{}_{}", name.text, position + 1).into();
                    Ok((field.name.as_ref().map_or_else(numbered, |name| name.text.clone()), self.sort(&field.sort)?))
                };
                let fields = fields.iter().enumerate().map(field).collect::<Result<_>>()?;
                datatype.constructors.push(Constructor { name: name.text.clone(), fields });
            }
        }
        let span = &written[0].name.span;
        self.define_group(&group, Some(span)).map_err(|error| error.or_at(span))?;
        for (datatype, written) in group.iter().zip(written) {
            let ops = constructors(&self.module.terms.signature, datatype.sort).to_vec();
            for (op, (name, _)) in ops.into_iter().zip(&written.constructors) {
                self.bind_constructor(op).map_err(|error| error.or_at(&name.span))?;
            }
        }
        Ok(())
    }
}

fn add_constructor(signature: &mut Signature, written: &Constructor, sort: SortId, theory: TheoryId) -> OpId {
    let mut add = |name: &str, args, result, role| {
        signature.add_op(Op { role, theory: Some(theory), ..Op::free(name, args, result) })
    };
    let constructor = add(&written.name, written.fields.iter().map(|field| field.1).collect(), sort, Role::Plain);
    let selector = |(position, (name, result)): (usize, &(Name, SortId))| {
        add(name, vec![sort], *result, Role::Selector { constructor, position })
    };
    let selectors = written.fields.iter().enumerate().map(selector).collect();
    let tester = add(&format!("is_{}", written.name), vec![sort], SortId::BOOL, Role::Tester { constructor });
    signature.op_mut(constructor).role = Role::DatatypeConstructor { selectors, tester };
    constructor
}

fn constructors(signature: &Signature, sort: SortId) -> &[OpId] {
    if let SortKind::Datatype(constructors) = &signature.sort(sort).kind { constructors } else { &[] }
}

/// The sorts of the fields of each constructor.
fn alternatives(signature: &Signature, sort: SortId) -> impl Iterator<Item = &[SortId]> {
    constructors(signature, sort).iter().map(|&op| &signature.op(op).ranks[0].args[..])
}

/// Takes sorts out of `knot` for as long as one is ready, given those still in it. Returns the rest.
fn untangle(knot: &[SortId], mut is_ready: impl FnMut(SortId, &FxHashSet<SortId>) -> bool) -> Vec<SortId> {
    let (mut left, mut open) = (knot.to_vec(), knot.iter().copied().collect::<FxHashSet<_>>());
    loop {
        checkpoint();
        let before = left.len();
        left.retain(|&sort| !(is_ready(sort, &open) && open.remove(&sort)));
        if left.len() == before {
            return left;
        }
    }
}

fn check_well_founded(signature: &Signature, knot: &[SortId]) -> Result<()> {
    let empty = untangle(knot, |sort, open| {
        alternatives(signature, sort).any(|fields| !fields.iter().any(|field| open.contains(field)))
    });
    match empty.first() {
        None => Ok(()),
        Some(&sort) => {
            Err(Diagnostic::new(format!("the datatype `{}` has no finite value", show_sort(signature, sort)))
                .with_help("give it a constructor that ends the recursion"))
        }
    }
}

/// Whether a value can contain one of its sort inside an array or the like, where the search for cycles does not look.
fn is_nested_in_itself(signature: &Signature, sort: SortId) -> bool {
    let (mut seen, mut stack) = (FxHashSet::default(), vec![(sort, false)]);
    while let Some((outer, nested)) = stack.pop() {
        checkpoint();
        let declared = signature.sort(outer);
        let is_container = declared.kind == SortKind::Free && declared.theory.is_some();
        let fields = alternatives(signature, outer).flatten().map(|&field| (field, nested));
        let contents = declared.parameters.iter().filter(|_| is_container).map(|&parameter| (parameter, true));
        stack.extend(fields.chain(contents).filter(|&part| seen.insert(part)));
    }
    seen.contains(&(sort, true))
}

/// Gives each sort its cardinality, and returns the recursive ones.
fn count_values(signature: &mut Signature, knot: &[SortId]) -> Vec<SortId> {
    let recursive = untangle(knot, |sort, open| {
        if alternatives(signature, sort).flatten().any(|field| open.contains(field)) {
            return false;
        }
        let times = |product: Cardinality, &field: &SortId| product.times(signature.sort(field).cardinality);
        let products = alternatives(signature, sort).map(|fields| fields.iter().fold(Cardinality::Finite(1), times));
        let sum = products.fold(Cardinality::Finite(0), Cardinality::plus);
        signature.sort_mut(sort).cardinality = sum;
        true
    });
    recursive.iter().for_each(|&sort| signature.sort_mut(sort).cardinality = Cardinality::Infinite);
    recursive
}
