//! `eqloom verify`.

use std::io::{self, Write};
use std::path::Path;

use eqloom::{Error, Format};

use crate::arguments::Setup;
use crate::{Status, setup};

pub fn run(file: &Path, proof: &Path, setup: &Setup) -> Result<Status, Error> {
    let (input, proof) = (setup::read(file)?, setup::read(proof)?);
    let verifications = match input.format() {
        Format::SmtLib => setup.module(&[])?.verify_script(&input, &proof)?,
        _ => setup.module(&[input])?.verify(&proof)?,
    };
    let mut out = io::stdout().lock();
    verifications.iter().try_for_each(|verification| writeln!(out, "{verification}"))?;
    Ok(if verifications.iter().all(|verification| verification.fault.is_none()) {
        Status::Done
    } else {
        Status::Failed
    })
}
