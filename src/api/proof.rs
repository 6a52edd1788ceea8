//! Writing proofs, and replaying them against their input.

use std::fmt;
use std::time::Duration;

use super::{Error, Input, Module};
use crate::kernel::Budget;
use crate::oracle::Certifier;
use crate::proof::{self, Section, Step};
use crate::smtlib::{Check, Client, Interpreter};
use crate::solve::Refutation;
use crate::syntax::{Diagnostic, Span};
use crate::term::TermId;
use crate::theory::{self, QueryKind};

/// The proof of one query, as a proof file of its own. Several may be written one after another.
pub(super) fn text(
    name: &str,
    formulas: &[TermId],
    found: &Refutation,
    module: &mut theory::Module,
    budget: &Budget,
) -> String {
    let mut certifier = Certifier::new(&mut module.terms, budget);
    certifier.define(formulas.iter().copied());
    let mut steps = Vec::with_capacity(found.steps.len());
    for (step, facts) in &found.steps {
        let certified = if let Step::Trusted { clause, .. } = step {
            certifier.certify(clause, &found.facts[..*facts])
        } else {
            None
        };
        steps.extend(certified.unwrap_or_else(|| vec![step.clone()]));
    }
    proof::write(name, &steps, &module.terms, &module.theories)
}

/// What replaying the proof of one query showed. It displays as `eqloom verify` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The query's name.
    pub name: String,
    /// How many steps were checked.
    pub steps: usize,
    /// Each oracle whose word was taken without a certificate, with the number of such steps.
    pub trusted: Vec<(String, usize)>,
    /// Why the proof is rejected, if it is.
    pub fault: Option<String>,
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(fault) = &self.fault {
            return write!(f, "{}: rejected\n  {fault}", self.name);
        }
        let verdict = if self.trusted.is_empty() { "verified" } else { "verified with trusted steps" };
        write!(f, "{}: {verdict}\n  steps: {}", self.name, self.steps)?;
        self.trusted
            .iter()
            .try_for_each(|(oracle, count)| write!(f, "\n  resting on {oracle}, with no certificate: {count}"))
    }
}

/// The sections of a proof file, and what has been found of each.
struct Verifier<'a> {
    proof: &'a Input,
    sections: Vec<(Section, Option<Verification>)>,
}

impl<'a> Verifier<'a> {
    fn new(proof: &'a Input) -> Result<Verifier<'a>, Error> {
        let located = |fault: crate::syntax::sexp::Fault| {
            Diagnostic::at(Span::new(&proof.source, fault.at, fault.at), fault.message)
        };
        let sections = proof::sections(&proof.source.text).map_err(located)?;
        Ok(Verifier { proof, sections: sections.into_iter().map(|section| (section, None)).collect() })
    }

    /// Replays the first proof for this query that has not held yet. Two queries may have one name.
    fn offer(&mut self, name: &str, formulas: &[TermId], module: &theory::Module) {
        let is_open = |found: &Option<Verification>| found.as_ref().is_none_or(|found| found.fault.is_some());
        let Some((section, found)) =
            self.sections.iter_mut().find(|(section, found)| section.query == name && is_open(found))
        else {
            return;
        };
        let (source, module) = (&self.proof.source, &mut module.clone());
        let replayed =
            section.steps(&source.text, module).map_err(|fault| (fault.at, fault.message)).and_then(|steps| {
                let place = |position: usize| steps.get(position).or(steps.last()).map_or(0, |&(_, at)| at);
                proof::replay(module, formulas, steps.iter().map(|(step, _)| step))
                    .map_err(|(position, fault)| (place(position), fault.into()))
            });
        *found = Some(match replayed {
            Ok(proof::Replay { steps, trusted }) => {
                let trusted = trusted.into_iter().map(|(oracle, count)| (oracle.to_string(), count)).collect();
                Verification { name: name.into(), steps, trusted, fault: None }
            }
            Err((at, fault)) => {
                rejected(name, format!("{}:{}: {fault}", source.name, Span::new(source, at, at).position().0))
            }
        });
    }

    fn finish(self) -> Vec<Verification> {
        let missing =
            |section: &Section| rejected(&section.query, "the input has no `check` or `prove` of this name".into());
        self.sections.into_iter().map(|(section, found)| found.unwrap_or_else(|| missing(&section))).collect()
    }
}

fn rejected(name: &str, fault: String) -> Verification {
    Verification { name: name.into(), steps: 0, trusted: Vec::new(), fault: Some(fault) }
}

impl Module {
    /// Replays each proof of a file against the waiting query that it names.
    ///
    /// ```
    /// use eqloom::{Input, Module, Options};
    ///
    /// let module = Module::from_text("use Real  const x : Real  prove grows: x < x + 1")?;
    /// let mut options = Options::default();
    /// options.proof = true;
    /// let proof = module.clone().answers(&options).remove(0).proof.unwrap();
    /// assert_eq!(module.verify(&Input::from_text("grows.proof", &proof))?[0].fault, None);
    /// # Ok::<(), eqloom::Error>(())
    /// ```
    pub fn verify(&self, proof: &Input) -> Result<Vec<Verification>, Error> {
        let (mut verifier, mut module) = (Verifier::new(proof)?, self.loader.module.clone());
        for query in &self.queries {
            let formula = match query.kind {
                QueryKind::Check(formula) => formula,
                QueryKind::Prove(formula) => module.terms.not(formula),
                _ => continue,
            };
            let all = &self.loader.module.theories;
            module.theories = all.as_of(query.horizon).unwrap_or_else(|| all.clone());
            verifier.offer(&query.name, &[formula], &module);
        }
        Ok(verifier.finish())
    }

    /// Replays each proof of a file against the check of an SMT-LIB script that it names.
    pub fn verify_script(&self, script: &Input, proof: &Input) -> Result<Vec<Verification>, Error> {
        let (mut verifier, mut checks) = (Verifier::new(proof)?, 0);
        let mut observe = |check: Check<'_>| {
            checks += 1;
            verifier.offer(&format!("check-{checks}"), &[check.assertions, check.assumptions].concat(), check.module);
            Ok(())
        };
        let (stdout, stderr) = (&mut std::io::sink(), &mut std::io::sink());
        // Only the formulas of each check are wanted, so no search may start.
        let spent = || Budget::new(Some(Duration::ZERO), None, None);
        let client = Client { stdout, stderr, budget: &spent, observe: &mut observe };
        Interpreter::new(self.loader.clone(), self.config(), client).run_source(&script.source)?;
        Ok(verifier.finish())
    }
}
