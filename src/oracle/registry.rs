//! Which decision procedure answers for which theories.

use crate::kernel::{Attachment, OracleSource, Unknown};
use crate::term::{Terms, TheoryId};
use crate::theory::Theories;

/// The oracles that a rule file can name.
#[derive(Clone, Default)]
pub struct Registry {}

impl OracleSource for Registry {
    fn attach(
        &self,
        in_play: &[TheoryId],
        theories: &Theories,
        _terms: &mut Terms,
    ) -> Result<Vec<Attachment>, Unknown> {
        match in_play.iter().find_map(|&theory| theories.theory(theory).oracle.as_ref()) {
            Some(oracle) => Err(Unknown::Oracle(format!("there is no oracle `{}`", oracle.name))),
            None => Ok(Vec::new()),
        }
    }
}
