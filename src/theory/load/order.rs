//! Declarations of sorts and of their order.

use std::sync::Arc;

use super::Loader;
use super::attribute::unknown;
use super::operator::declared_twice;
use super::scope::{Meaning, Origin};
use super::shape::{Member, Shape};
use super::table::TABLE_ATTRIBUTES;
use super::template::Argument;
use crate::syntax::ast::{Attribute, Image, Reference, Word};
use crate::syntax::{Diagnostic, Result, show_name, show_sort};
use crate::term::{Cardinality, Name, OpId, Rank, Signature, Sort, SortId};

/// The most lists of argument sorts that are tried for one pair of ranks.
const MAX_OVERLAPS: usize = 10_000;

impl Loader {
    pub fn declare_sort(&mut self, name: &str) -> Result<SortId> {
        let sort = self.add_sort(Sort::free(name));
        self.bind_sort(&name.into(), sort).map(|()| sort)
    }

    /// `cardinality` is that of a sort with no attribute.
    pub(super) fn declare_sorts(
        &mut self,
        names: &[Word],
        attributes: &[Attribute],
        mut cardinality: Cardinality,
    ) -> Result<()> {
        let mut is_builtin = false;
        for attribute in attributes {
            match (&*attribute.name.text, &attribute.value) {
                ("infinite", None) => cardinality = Cardinality::Infinite,
                ("builtin", None) => is_builtin = true,
                (role, Some(Image::Name(_))) if TABLE_ATTRIBUTES.contains(&role) => {}
                _ => return Err(unknown(attribute, &["infinite", "builtin", "read OP", "write OP", "start OP"])),
            }
        }
        for Word { text, span } in names {
            let sort = match is_builtin {
                true if &**text == super::bits::BIT_VECTOR => self.claim_bits_sort(),
                true => self.claim_sort(text),
                false => Ok(self.add_sort(Sort { cardinality, ..Sort::free(text.clone()) })),
            };
            sort.and_then(|sort| self.bind_sort(text, sort)).map_err(|error| error.or_at(span))?;
        }
        Ok(())
    }

    fn claim_sort(&mut self, name: &str) -> Result<SortId> {
        let signature = &mut self.module.terms.signature;
        let sort = [SortId::INT, SortId::REAL].into_iter().find(|&sort| &*signature.sort(sort).name == name);
        let sort = sort.ok_or_else(|| Diagnostic::new(format!("there is no built-in sort `{name}`")))?;
        signature.sort_mut(sort).theory = signature.sort(sort).theory.or(self.context.theory);
        Ok(sort)
    }

    pub(super) fn add_sort(&mut self, sort: Sort) -> SortId {
        let id = self.module.terms.signature.add_sort(sort);
        self.adopt_sort(id);
        id
    }

    /// Makes it a sort of the current theory, which takes on the arguments of that.
    pub(super) fn adopt_sort(&mut self, id: SortId) {
        let sort = self.module.terms.signature.sort_mut(id);
        sort.theory = self.context.theory;
        if let Some(theory) = self.context.theory
            && let Some(instance) = self.instances.get(&theory).filter(|instance| !instance.arguments.is_empty())
        {
            let as_sort = |argument: &Argument| if let Argument::Sort(sort) = argument { Some(*sort) } else { None };
            sort.parameters = instance.arguments.iter().filter_map(as_sort).collect();
            let written = &self.module.theories.theory(theory).name;
            let is_principal = self.templates[instance.template.index()].block.name.text == sort.name;
            sort.written = Some(if is_principal {
                written.clone()
            } else {
                format!("{written}.{}", show_name(&sort.name)).into()
            });
            let arguments = instance.arguments.iter().map(|&argument| Shape::from(argument)).collect();
            self.origins.insert(id, Arc::new(Member::new(instance.template, &sort.name, arguments)));
        }
    }

    pub(super) fn bind_sort(&mut self, name: &Name, sort: SortId) -> Result<()> {
        if self.context.scope.declared(name).any(|meaning| meaning.as_sort().is_some()) {
            return Err(declared_twice(name));
        }
        self.scope_mut().bind(name, Meaning::Sort(sort), Origin::Declared);
        Ok(())
    }

    pub(super) fn declare_subsorts(&mut self, groups: &[Vec<Reference>]) -> Result<()> {
        let pairs = groups
            .windows(2)
            .flat_map(|pair| pair[0].iter().flat_map(|lower| pair[1].iter().map(move |upper| (lower, upper))));
        for (written, upper) in pairs {
            let (lower, upper) = (self.sort(written)?, self.sort(upper)?);
            let signature = &mut self.module.terms.signature;
            let fault = match (lower, upper) {
                (_, SortId::BOOL) => "no sort may lie below `Bool`".into(),
                _ if signature.is_subsort(SortId::INT, lower) && signature.is_subsort(upper, SortId::REAL) => {
                    "an `Int` is accepted as a `Real` already, without being below it".into()
                }
                _ if signature.add_subsort(lower, upper) => {
                    if let Some(theory) = self.context.theory {
                        self.module.theories.theory_mut(theory).subsorts.push((lower, upper));
                    }
                    continue;
                }
                _ => format!("this puts `{}` below itself", show_sort(signature, lower)),
            };
            return Err(Diagnostic::at(written.span.clone(), fault));
        }
        Ok(())
    }

    /// Checks that every application of the operator has a least sort.
    pub(super) fn check_least_sorts(&self, op: OpId) -> Result<()> {
        let signature = &self.module.terms.signature;
        let (name, ranks) = (&signature.op(op).name, &signature.op(op).ranks);
        let below = |lower, upper| signature.is_subsort(lower, upper);
        let pairs = ranks.iter().enumerate().flat_map(|(position, b)| ranks[..position].iter().map(move |a| (a, b)));
        for (a, b) in pairs.filter(|(a, b)| !below(a.result, b.result) && !below(b.result, a.result)) {
            let settles = |rank: &Rank, args: &[SortId]| {
                let accepts = args.iter().zip(&rank.args).all(|(&arg, &due)| below(arg, due));
                accepts && below(rank.result, a.result) && below(rank.result, b.result)
            };
            if let Some(args) =
                overlaps(signature, a, b).into_iter().find(|args| !ranks.iter().any(|rank| settles(rank, args)))
            {
                let sorts: Vec<_> = args.iter().map(|&arg| show_sort(signature, arg)).collect();
                let term = if args.is_empty() { name.to_string() } else { format!("{name}({})", sorts.join(", ")) };
                let (a, b) = (show_sort(signature, a.result), show_sort(signature, b.result));
                return Err(Diagnostic::new(format!("`{term}` has no least sort: it is both a `{a}` and a `{b}`"))
                    .with_help(format!("declare `{name}` on these arguments with a result below both")));
            }
        }
        Ok(())
    }
}

/// The greatest lists of argument sorts that both ranks accept.
fn overlaps(signature: &Signature, a: &Rank, b: &Rank) -> Vec<Vec<SortId>> {
    let mut lists = vec![Vec::new()];
    for (&a, &b) in a.args.iter().zip(&b.args) {
        let is_common = |&sort: &SortId| signature.is_subsort(sort, a) && signature.is_subsort(sort, b);
        let greatest =
            signature.sort_ids().filter(|sort| is_common(sort) && !signature.supersorts(*sort).iter().any(is_common));
        let extended = greatest.flat_map(|sort| lists.iter().map(move |list| [list, &[sort][..]].concat()));
        lists = extended.take(MAX_OVERLAPS).collect();
    }
    lists
}
