//! Deciding a batch in several ways, and comparing. Each way is a run of the binary, so a crash is one more
//! fault to shrink.

use std::collections::BTreeSet;

use tempfile::NamedTempFile;

use super::batch::Batch;
use super::peer::{Peer, responses, scoped};
use super::problem::Problem;
use super::sort::{Feature, Language};
use super::verdict::{Fault, Tally, Verdicts, fault};
use crate::binary::{Ran, eqloom};

fn run(way: &str, method: &str, options: &[&str], input: &str) -> Result<Ran, Fault> {
    let ran = eqloom(&[&["run", "--timeout", "0.5", "--combine", method, "-"], options].concat(), input);
    if ran.status == 0 {
        Ok(ran)
    } else {
        fault(0, format!("{way} ends with status {}", ran.status), ran.out + &ran.err)
    }
}

pub struct Judge {
    methods: Vec<String>,
    peers: Vec<Peer>,
}

impl Judge {
    pub fn new(features: &[Feature]) -> Judge {
        let lacks = [("z3", Feature::Sets), ("cvc5", Feature::Corners)];
        let names = lacks.into_iter().filter(|(_, lacking)| !features.contains(lacking)).map(|(name, _)| name);
        Judge { methods: crate::methods(), peers: names.filter_map(Peer::find).collect() }
    }

    /// The seed picks three of the methods, and one of the two last ways.
    pub fn judge(&self, batch: &Batch, tally: &mut Tally) -> Result<(), Fault> {
        let method = |way: usize| &*self.methods[(3 * batch.seed as usize + way) % self.methods.len()];
        let mut verdicts = Verdicts::new(batch, tally);
        solve_with_proofs(batch, method(0), &mut verdicts)?;
        self.solve_with_models(batch, method(1), &mut verdicts)?;
        if batch.seed.is_multiple_of(2) {
            solve_incrementally(batch, method(2), &mut verdicts)?;
        } else {
            solve_rules("the disguised rule file", &batch.disguised(), method(2), &[], &mut verdicts)?;
        }
        self.ask_peers(batch, &mut verdicts).map(|()| verdicts.count())
    }

    fn ask_peers(&self, batch: &Batch, verdicts: &mut Verdicts) -> Result<(), Fault> {
        let preamble = batch.peer_preamble() + &batch.declarations(Language::SmtLib);
        let problems: Vec<String> = batch.problems.iter().map(|it| it.axioms(&batch.laws) + &it.assertions()).collect();
        for peer in &self.peers {
            for (index, answer) in peer.check(&preamble, &problems).iter().enumerate() {
                match &**answer {
                    "unknown" => {}
                    "sat" | "unsat" => verdicts.add_peer(index, peer.name, answer)?,
                    complaint => fault(index, format!("{} refuses the problem", peer.name), complaint)?,
                }
            }
        }
        Ok(())
    }

    /// Each problem is declared and asserted in a scope of its own. A peer confirms what is printed of its model.
    fn solve_with_models(&self, batch: &Batch, method: &str, verdicts: &mut Verdicts) -> Result<(), Fault> {
        let way = format!("the script under {method}");
        let commands = |problem: &Problem| {
            let questions: String = problem.observed_terms().iter().map(|it| format!("(get-value ({it}))\n")).collect();
            let (declarations, assertions) = (problem.declarations(Language::SmtLib).concat(), problem.assertions());
            format!("{declarations}{assertions}(check-sat)\n(get-info :reason-unknown)\n{questions}(get-model)\n")
        };
        let (mut models, mut claims) = (Vec::new(), Vec::new());
        for (index, response) in run_script(&way, batch, method, "", commands)?.iter().enumerate() {
            let lines: Vec<&str> = response.lines().collect();
            verdicts.add(index, &way, lines[0], lines[1])?;
            if lines[0] == "sat" {
                models.push(index);
                claims.push(claim(batch, &batch.problems[index], &lines[2..]));
            }
        }
        let Some(peer) = self.peers.first() else { return Ok(()) };
        let replies = peer.check(&with_elements(&batch.peer_preamble(), &mut claims), &claims);
        for ((index, claim), reply) in models.into_iter().zip(claims).zip(replies) {
            match &*reply {
                "sat" => verdicts.tally.models += 1,
                "unknown" => {}
                _ => fault(index, format!("{} rejects a model of {way}", peer.name), format!("{reply}\n{claim}"))?,
            }
        }
        Ok(())
    }
}

/// What must be satisfiable if these responses to `get-value` and `get-model` are right.
fn claim(batch: &Batch, problem: &Problem, responses: &[&str]) -> String {
    let (values, model) = responses.split_at(problem.observed_terms().len());
    let symbols = match batch.has_own_sorts() {
        true => problem.declarations(Language::SmtLib).concat(),
        false => model[1..model.len() - 1].join("\n"),
    };
    let may_refuse = batch.laws.iter().any(|law| !law.complete);
    let given = values.iter().filter(|it| !(may_refuse && it.starts_with("(error") && it.contains("complete")));
    let values: String = given.map(|pair| format!("(assert (= {})\n", &pair[2..pair.len() - 1])).collect();
    [symbols, problem.axioms(&batch.laws), problem.assertions(), values].concat()
}

/// Makes the elements of the free sort that the claims name into constructors, and gives the preamble for that.
fn with_elements(preamble: &str, claims: &mut [String]) -> String {
    let mut elements = BTreeSet::new();
    for claim in claims {
        *claim = claim.replace("@U_", "U_");
        elements.extend(claim.split("(as U_").skip(1).filter_map(|rest| rest.split(' ').next()?.parse::<u32>().ok()));
    }
    let constructors: String = elements.iter().map(|index| format!("(U_{index})")).collect();
    match elements.is_empty() {
        true => preamble.to_owned(),
        false => preamble.replace("(declare-sort U 0)", &format!("(declare-datatype U ({constructors}))")),
    }
}

fn solve_rules(what: &str, batch: &Batch, method: &str, more: &[&str], verdicts: &mut Verdicts) -> Result<Ran, Fault> {
    let way = format!("{what} under {method}");
    let ran = run(&way, method, more, &batch.rule_file())?;
    for index in 0..batch.problems.len() {
        let report = ran.report(&format!("q{index}"));
        verdicts.add(index, &way, report[0], &report[1..].join("\n"))?;
    }
    Ok(ran)
}

fn solve_with_proofs(batch: &Batch, method: &str, verdicts: &mut Verdicts) -> Result<(), Fault> {
    let file = NamedTempFile::new().unwrap();
    let proof = file.path().to_str().unwrap();
    let ran = solve_rules("the rule file", batch, method, &["--proof", proof], verdicts)?;
    let verified = eqloom(&["verify", "-", proof], batch.rule_file());
    for index in (0..batch.problems.len()).filter(|index| ran.report(&format!("q{index}"))[0] == "unsat") {
        if !verified.out.lines().any(|line| line.starts_with(&format!("q{index}: verified"))) {
            fault(index, format!("a proof under {method} is rejected"), format!("{}{}", verified.out, verified.err))?;
        }
        verdicts.tally.proofs += 1;
    }
    Ok(())
}

/// The responses to the commands for each problem, all in one context.
fn run_script(
    way: &str,
    batch: &Batch,
    method: &str,
    declarations: &str,
    commands: impl Fn(&Problem) -> String,
) -> Result<Vec<String>, Fault> {
    let theories = NamedTempFile::new().unwrap();
    std::fs::write(&theories, batch.theories()).unwrap();
    let scopes: String = batch.problems.iter().map(|problem| scoped(&commands(problem))).collect();
    let script = format!("(set-logic ALL)\n{}{declarations}{scopes}", batch.preamble(Language::SmtLib));
    let ran = run(way, method, &["--theory", theories.path().to_str().unwrap()], &script)?;
    Ok(responses(&ran.out).into_iter().take(batch.problems.len()).collect())
}

/// Asserts each problem in two scopes, with a detour through the negation of the second. All problems share their
/// symbols, so what is left of one meets the next. After the inner scope, the outer must answer as it did before.
fn solve_incrementally(batch: &Batch, method: &str, verdicts: &mut Verdicts) -> Result<(), Fault> {
    let way = format!("incremental solving under {method}");
    let commands = |problem: &Problem| {
        let formulas = problem.formulas(Language::SmtLib);
        let (outer, inner) = formulas.split_at(formulas.len() / 2);
        let [outer, inner] = [outer, inner].map(|part| format!("(and true {})", part.join(" ")));
        format!(
            "(assert {outer}) (check-sat) (check-sat-assuming ((not {inner})))
             (push 1) (assert {inner}) (check-sat) (get-info :reason-unknown) (pop 1) (check-sat)\n"
        )
    };
    let responses = run_script(&way, batch, method, &batch.declarations(Language::SmtLib), commands)?;
    for (index, response) in responses.iter().enumerate() {
        match response.lines().collect::<Vec<_>>()[..] {
            ["sat", .., "unsat"] | ["unsat", .., "sat"] | ["sat", "unsat", "unsat", ..] | ["unsat", "sat", ..] => {
                fault(index, format!("{way} contradicts itself"), response)?
            }
            [_, _, answer, reason, _] => verdicts.add(index, &way, answer, reason)?,
            _ => fault(index, format!("{way} gives other responses"), response)?,
        }
    }
    Ok(())
}
