//! `eqloom verify`.

use std::io::{self, Write};
use std::path::Path;

use eqloom::Format;

use crate::Status;
use crate::arguments::Setup;
use crate::failure::Failure;

pub fn run(file: &Path, proof: &Path, setup: &Setup) -> Result<Status, Failure> {
    let (input, proof) = (setup.read(file)?, setup.read(proof)?);
    let replay = || match input.format() {
        Format::SmtLib => setup.module(&[])?.verify_script(&input, &proof),
        _ => setup.module(std::slice::from_ref(&input))?.verify(&proof),
    };
    let verifications = setup.within_limits("verifying", &input, replay)?.0;
    let mut out = io::stdout().lock();
    verifications.iter().try_for_each(|verification| writeln!(out, "{verification}"))?;
    Ok(if verifications.iter().all(|verification| verification.fault.is_none()) {
        Status::Done
    } else {
        Status::Failed
    })
}
