//! Deciding one problem in every way there is, and comparing. Each way is a run of the binary, so a
//! crash is one more fault to shrink.

use tempfile::NamedTempFile;

use super::grammar::Feature;
use super::peer::Peer;
use super::problem::{Language, Problem};
use crate::binary::{Ran, eqloom};

const TIMED_OUT: &str = "the time limit";

/// A way in which eqloom went wrong. Shrinking keeps the kind.
pub struct Fault {
    pub kind: String,
    pub detail: String,
}

fn fault<T>(kind: impl Into<String>, detail: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { kind: kind.into(), detail: detail.into() })
}

fn run(way: &str, options: &[&str], input: &str) -> Result<Ran, Fault> {
    let ran = eqloom(&[&["run", "--timeout", "5", "-"], options].concat(), input);
    if ran.status == 0 { Ok(ran) } else { fault(format!("{way} ends with status {}", ran.status), ran.out + &ran.err) }
}

/// The answers so far on one problem.
struct Opinions {
    is_decidable: bool,
    /// The first way that gave an answer, and whether that is `sat`.
    first: Option<(String, bool)>,
}

impl Opinions {
    fn add(&mut self, way: &str, answer: &str, reason: &str) -> Result<(), Fault> {
        if answer == "unknown" && self.is_decidable && !reason.contains(TIMED_OUT) {
            return fault(format!("{way} gives up on a decidable problem"), reason);
        }
        if answer != "unknown" {
            let (first_way, first) = self.first.get_or_insert((way.into(), answer == "sat"));
            if *first != (answer == "sat") {
                return fault(format!("{first_way} and {way} disagree"), format!("{way} says {answer}"));
            }
        }
        Ok(())
    }

    fn run_rules(&mut self, way: &str, method: &str, problem: &Problem) -> Result<(), Fault> {
        let ran = run(way, &["--combine", method], &problem.rule_file())?;
        self.add(way, ran.report("random")[0], &ran.out)
    }
}

pub struct Judge {
    methods: Vec<String>,
    peers: Vec<Peer>,
    /// Holds the generated theories, for `--theory`.
    theories: NamedTempFile,
}

impl Judge {
    pub fn new(features: &[Feature]) -> Judge {
        let lacks = [("z3", Feature::Sets), ("cvc5", Feature::Corners)];
        let names = lacks.into_iter().filter(|(_, lacking)| !features.contains(lacking)).map(|(name, _)| name);
        let (peers, theories) = (names.filter_map(Peer::start).collect(), NamedTempFile::new().unwrap());
        Judge { methods: crate::methods(), peers, theories }
    }

    /// Whether the problem is satisfiable, if eqloom can tell.
    pub fn judge(&mut self, problem: &Problem) -> Result<Option<bool>, Fault> {
        let mut opinions = Opinions { is_decidable: problem.laws.iter().all(|law| law.complete), first: None };
        self.methods.iter().try_for_each(|method| opinions.run_rules(method, method, problem))?;
        opinions.run_rules("the renamed and reordered problem", "default", &problem.disguised())?;
        std::fs::write(&self.theories, problem.theories()).unwrap();
        self.solve_incrementally(problem, &mut opinions)?;
        self.solve_for_a_model(problem, &mut opinions)?;
        let ours = opinions.first.as_ref().map(|first| first.1);
        if ours == Some(false) {
            self.verify_a_proof(problem, &mut opinions)?;
        }
        for peer in &mut self.peers {
            match peer.check(&peer_script(problem)).as_str() {
                "unknown" => {}
                answer @ ("sat" | "unsat") => opinions.add(peer.name, answer, "")?,
                complaint => fault(format!("{} refuses the problem", peer.name), complaint)?,
            }
        }
        Ok(ours)
    }

    fn verify_a_proof(&self, problem: &Problem, opinions: &mut Opinions) -> Result<(), Fault> {
        let (way, file, proof) = ("the run with a proof", problem.rule_file(), NamedTempFile::new().unwrap());
        let (method, proof) = (&self.methods[file.len() % self.methods.len()], proof.path().to_str().unwrap());
        let ran = run(way, &["--combine", method, "--proof", proof], &file)?;
        opinions.add(way, ran.report("random")[0], &ran.out)?;
        let verified = eqloom(&["verify", "-", proof], file);
        if verified.status == 0 || ran.report("random")[0] == "unknown" {
            return Ok(());
        }
        fault("the proof is rejected", format!("under {method}: {}{}", verified.out, verified.err))
    }

    fn run_script(&self, way: &str, problem: &Problem, commands: &str) -> Result<Ran, Fault> {
        let script = format!("(set-logic ALL)\n{}{commands}", problem.declarations(Language::SmtLib));
        run(way, &["--theory", self.theories.path().to_str().unwrap()], &script)
    }

    /// Asserts the formulas one scope at a time, with a detour through the negation of each. On the way
    /// back out, each scope must answer as it did on the way in.
    fn solve_incrementally(&self, problem: &Problem, opinions: &mut Opinions) -> Result<(), Fault> {
        let (way, formulas) = ("incremental solving", problem.formulas(Language::SmtLib));
        let enter = |it| format!("(push 1) (check-sat-assuming ((not {it}))) (assert {it}) (check-sat)\n");
        let commands = formulas.iter().map(enter).collect::<String>() + &"(check-sat) (pop 1)\n".repeat(formulas.len());
        let ran = self.run_script(way, problem, &commands)?;
        let answers: Vec<&str> = ran.out.lines().collect();
        let (inward, outward) = answers.split_at(2 * formulas.len());
        let mut pairs = inward.iter().skip(1).step_by(2).zip(outward.iter().rev());
        if pairs.any(|pair| matches!(pair, (&"sat", &"unsat") | (&"unsat", &"sat"))) {
            return fault("an answer changes after pop", answers.join(" "));
        }
        opinions.add(way, outward[0], &ran.err)
    }

    /// Has a peer confirm the printed value of each subterm, and the printed model.
    fn solve_for_a_model(&mut self, problem: &Problem, opinions: &mut Opinions) -> Result<(), Fault> {
        let (terms, assertions) = (problem.observable_terms(), problem.smtlib_assertions());
        let questions: String = terms.iter().map(|term| format!("(get-value ({term}))\n")).collect();
        let ran =
            self.run_script("the script", problem, &format!("{assertions}(check-sat)\n{questions}(get-model)"))?;
        let mut lines = ran.out.lines();
        let answer = lines.next().unwrap_or_default();
        opinions.add("the script", answer, &ran.err)?;
        let ("sat", Some(peer)) = (answer, self.peers.first_mut()) else { return Ok(()) };
        let values = lines.by_ref().take(terms.len()).map(|pair| format!("(assert (= {})\n", &pair[2..pair.len() - 1]));
        let mut claims = vec![("values", peer_script(problem) + &values.collect::<String>())];
        // Solvers differ on how to write an element of a free sort.
        if !problem.features.contains(&Feature::Free) {
            let model = lines.collect::<Vec<_>>().join("\n");
            let (preamble, axioms) = (problem.preamble(Language::SmtLib), problem.smtlib_axioms());
            claims.push(("model", format!("{preamble}{}\n{axioms}{assertions}", &model[1..model.len() - 1])));
        }
        claims.into_iter().try_for_each(|(what, claim)| match peer.check(&claim).as_str() {
            "sat" | "unknown" => Ok(()),
            reply => fault(format!("{} rejects the printed {what}", peer.name), format!("{reply}\n{}", ran.out)),
        })
    }
}

fn peer_script(problem: &Problem) -> String {
    problem.declarations(Language::SmtLib) + &problem.smtlib_axioms() + &problem.smtlib_assertions()
}
