//! `sort S [read r, write w, start s]`: a sort whose values are finite tables.

use super::Loader;
use crate::syntax::ast::{Attribute, Image, Word};
use crate::syntax::{Diagnostic, Result};
use crate::term::{OpId, Rank, SortId, Table};

pub const TABLE_ATTRIBUTES: [&str; 3] = ["read", "write", "start"];

impl Loader {
    /// Reads these attributes of a sort, if it has them, once the operators are declared.
    pub(super) fn declare_table(&mut self, name: &Word, attributes: &[Attribute]) -> Result<()> {
        let operators = TABLE_ATTRIBUTES.map(|role| {
            attributes.iter().find_map(|attribute| match &attribute.value {
                Some(Image::Name(operator)) if &*attribute.name.text == role => Some(&operator.name),
                _ => None,
            })
        });
        let [read, write, start] = match operators {
            [None, None, None] => return Ok(()),
            [Some(read), Some(write), Some(start)] => [read, write, start],
            _ => return Err(Diagnostic::at(name.span.clone(), "`read`, `write` and `start` go together")),
        };
        let sort = self.find_sort(&name.text, &[])?;
        let others = |rank: &Rank| -> Vec<SortId> { rank.args.iter().copied().filter(|&arg| arg != sort).collect() };
        let read =
            self.fitting(read, "take a table and a key", |rank| rank.args.len() == 2 && others(rank).len() == 1)?;
        let rank = &self.module.terms.signature.op(read).ranks[0];
        let (key, value) = (others(rank)[0], rank.result);
        let start = self.fitting(start, "take a value or nothing, and give a table", |rank| {
            rank.result == sort && (rank.args.is_empty() || rank.args == [value])
        })?;
        let signature = &self.module.terms.signature;
        let only_adds = value == SortId::BOOL && signature.op(start).ranks[0].args.is_empty();
        let write = self.fitting(write, "take a table, a key and a value, and give a table", |rank| {
            let parts = others(rank);
            rank.result == sort
                && rank.args.len() == parts.len() + 1
                && (parts == [key, value] || only_adds && parts == [key])
        })?;
        let cardinality = signature.sort(value).cardinality.power(signature.sort(key).cardinality);
        let declared = self.module.terms.signature.sort_mut(sort);
        (declared.table, declared.cardinality) = (Some(Table { read, write, start, key, value }), cardinality);
        Ok(())
    }

    fn fitting(&self, name: &Word, duty: &str, fits: impl Fn(&Rank) -> bool) -> Result<OpId> {
        let signature = &self.module.terms.signature;
        let found = self.ops_named(name)?.into_iter().find(|&op| signature.op(op).ranks.first().is_some_and(&fits));
        found.ok_or_else(|| Diagnostic::at(name.span.clone(), format!("here, `{}` must {duty}", name.text)))
    }
}
