//! One run of the binary.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::Failed;

/// The external programs that a test asks for.
pub struct Needs(Vec<String>);

impl Needs {
    pub fn new<'a>(programs: impl Iterator<Item = &'a str>) -> Needs {
        Needs(programs.map(String::from).collect())
    }

    /// Why the test cannot run here. Under `EQLOOM_TEST_ALL` that is a failure.
    pub fn reason_to_skip(&self) -> Result<Option<String>, Failed> {
        let missing = self.0.iter().find(|program| which::which(program).is_err());
        match missing.map(|program| format!("skipped: {program} is not on PATH")) {
            Some(reason) if std::env::var_os("EQLOOM_TEST_ALL").is_some() => Err(reason.into()),
            reason => Ok(reason),
        }
    }

    /// A test that needs no solver finds none, so it does the same on every machine.
    fn search_path(&self) -> std::ffi::OsString {
        let binaries = Path::new(env!("CARGO_BIN_EXE_eqloom")).parent().map(PathBuf::from);
        let inherited = std::env::var_os("PATH").filter(|_| !self.0.is_empty());
        let folders = binaries.into_iter().chain(inherited.iter().flat_map(std::env::split_paths));
        std::env::join_paths(folders).expect("folders that came from a search path")
    }
}

/// What a run printed, standard output first, and how it ended.
pub struct Run {
    pub printed: String,
    pub status: i32,
}

impl Run {
    pub fn new(folder: &Path, args: &[String], needs: &Needs) -> Result<Run, Failed> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eqloom"));
        command.args(args).current_dir(folder).env("PATH", needs.search_path()).stdin(Stdio::null());
        let output = command.output()?;
        let printed = String::from_utf8([output.stdout, output.stderr].concat())?;
        match output.status.code() {
            Some(status @ 0..=2) => Ok(Run { printed, status }),
            _ => Err(format!("eqloom {} ended with {}\n{printed}", args.join(" "), output.status).into()),
        }
    }

    /// What it printed, and then its exit status unless that is 0.
    pub fn transcript(&self) -> String {
        match self.status {
            0 => self.printed.clone(),
            status => format!("{}[exit status {status}]\n", self.printed),
        }
    }

    pub fn succeeded(&self) -> Result<(), Failed> {
        if self.status == 0 { Ok(()) } else { Err(self.transcript().into()) }
    }
}
