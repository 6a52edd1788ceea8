//! The command line's grammar.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueHint};
use eqloom::ExternalSolver;

const EXAMPLES: &str = "\
Examples:
  eqloom run prices.rules                    answer each query of a rule file
  eqloom run --model --core prices.rules     with counterexamples, and what each proof needs
  eqloom run --combine nelson-oppen --trace prices.rules
                                             show the derivation, rule by rule
  eqloom run --timeout 10 problem.smt2       run an SMT-LIB script
  eqloom smt --theory prices.rules           serve an SMT-LIB client that uses your theory
  eqloom lint prices.rules                   look for faults in a theory

Exit status: 0 done, 1 an `expect` or a check failed, 2 bad input.";

/// Write a theory as a rule file, and get a decision procedure that combines with every other theory.
#[derive(Parser)]
#[command(name = "eqloom", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Answer the queries of rule files, bundles, SMT-LIB scripts and REC problems
    #[command(after_help = EXAMPLES)]
    Run {
        /// .rules, .ron, .smt2 or .rec, each run by itself; `-` is standard input
        #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        setup: Setup,
        #[command(flatten)]
        detail: Detail,
        /// Answer this many queries of a file at once
        #[arg(long, short, value_name = "N", default_value = "1", help_heading = "Limits")]
        jobs: NonZeroUsize,
    },
    /// Be an SMT-LIB 2.6 solver on standard input and output
    Smt {
        #[command(flatten)]
        setup: Setup,
        #[command(flatten)]
        detail: Detail,
    },
    /// Look for faults in theories: contradictions, a false `complete`, loops, rules that never fire
    #[command(after_help = "Example:\n  eqloom lint prices.rules\n\nExit status: 0 no fault, 1 a fault, 2 bad input.")]
    Lint {
        /// Rule files or bundles, each checked by itself; `--timeout` is for all the checks of one
        #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        setup: Setup,
    },
    /// Replay a proof that `run --proof` wrote, against its input
    #[command(
        after_help = "Example:\n  eqloom run --proof prices.proof prices.rules\n  eqloom verify prices.rules prices.proof"
    )]
    Verify {
        /// The rule file, bundle or SMT-LIB script that was run
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// The proof
        #[arg(value_hint = ValueHint::FilePath)]
        proof: PathBuf,
        #[command(flatten)]
        setup: Setup,
    },
    /// Complete a theory's equations by Knuth-Bendix, and print the result as a rule file
    #[command(after_help = "Example:\n  eqloom complete groups.rules > completed.rules")]
    Complete {
        #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// The theory to complete; without it, each of the file's theories that has equations
        #[arg(value_name = "THEORY")]
        name: Option<String>,
        #[command(flatten)]
        setup: Setup,
    },
    /// Type declarations and queries, and get answers at once
    Repl {
        /// Rule files or bundles to load first, and again at `:reload`
        #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        setup: Setup,
    },
    /// Print the completion script of a shell
    #[command(after_help = "Example:\n  source <(eqloom completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// How queries are decided.
#[derive(Args)]
pub struct Setup {
    /// The combination method: default, nelson-oppen, model-based, arrangement, shostak, or a rule file
    #[arg(long, value_name = "NAME|FILE", help_heading = "Method", value_hint = ValueHint::FilePath)]
    pub combine: Option<String>,
    /// Leave out the rule of this name
    #[arg(long, value_name = "RULE", help_heading = "Method", value_delimiter = ',')]
    pub without: Vec<String>,
    /// Say which trigger of this rule found no match, or which condition failed, on which terms
    #[arg(long, value_name = "RULE", help_heading = "More about an answer")]
    pub why_not: Option<String>,
    /// Load and use the theories of this file first
    #[arg(long, value_name = "FILE", help_heading = "Method", value_hint = ValueHint::FilePath)]
    pub theory: Vec<PathBuf>,
    /// Let an SMT-LIB process decide a theory: z3, cvc5, yices, or a command line
    #[arg(long, value_name = "THEORY=COMMAND", help_heading = "Method", value_parser = oracle)]
    pub oracle: Vec<(String, ExternalSolver)>,
    /// Answer `unknown` to a query after this long
    #[arg(long, value_name = "SECONDS", help_heading = "Limits", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` to a query when the process grows past this size
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    pub memory: Option<NonZeroUsize>,
}

/// What is told of each answer.
#[derive(Args)]
#[command(next_help_heading = "More about an answer")]
pub struct Detail {
    /// Print the derivation: the pure parts, then each rule that fired
    #[arg(long)]
    pub trace: bool,
    /// Print the model or counterexample
    #[arg(long)]
    pub model: bool,
    /// Print the formulas and rules that a refutation needs
    #[arg(long)]
    pub core: bool,
    /// Write a proof of each `unsat` and `valid`, for `eqloom verify`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub proof: Option<PathBuf>,
    /// Print the matches, instances and time of each rule and oracle
    #[arg(long)]
    pub stats: bool,
    /// Draw the e-graph and the tree of splits, for Graphviz
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub dot: Option<PathBuf>,
    /// Print one JSON object a query, each on a line
    #[arg(long)]
    pub json: bool,
}

fn oracle(text: &str) -> Result<(String, ExternalSolver), &'static str> {
    text.split_once('=')
        .and_then(|(theory, command)| Some((theory.trim().into(), ExternalSolver::parse(command)?)))
        .ok_or("write the theory, `=` and the command, as in Nonlinear=z3")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("write a positive number of seconds, such as 10 or 0.5")
}
