//! A running solver. Threads of its own hold the pipes, so that no fault of the solver can block a query.

use std::io::{self, Read, Write};
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use crate::kernel::{Budget, Unknown};
use crate::syntax::sexp::Reader;

/// How long one reply may take when the query has no time limit.
const PATIENCE: Duration = Duration::from_secs(30);
const POLL_INTERVAL: Duration = Duration::from_millis(10);
const MAX_REPLY_BYTES: usize = 8 << 20;
const MAX_QUOTED_CHARS: usize = 200;

/// Why a solver gave no usable reply. Each message goes on from the solver's name.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("was not found")]
    Missing,
    #[error("could not be started: {0}")]
    Start(io::Error),
    #[error("stopped without an answer ({0})")]
    Stopped(String),
    #[error("gave no answer within the time limit")]
    Late,
    #[error("gave no answer in {} s; a time limit on the query replaces this one", PATIENCE.as_secs())]
    Silent,
    #[error("reported an error: {0}")]
    Error(String),
    #[error("answered `unknown`")]
    Unknown,
    #[error("gave a reply that makes no sense: `{0}`")]
    Nonsense(String),
    #[error("was interrupted: {0}")]
    Interrupted(Unknown),
}

impl Failure {
    pub fn nonsense(reply: &str) -> Failure {
        Failure::Nonsense(excerpt(reply))
    }
}

/// The start of a solver's text, on one line.
pub fn excerpt(text: &str) -> String {
    let words = text.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars()));
    words.skip(1).filter(|letter| !letter.is_control()).take(MAX_QUOTED_CHARS).collect()
}

enum Output {
    Regular(Vec<u8>),
    Diagnostic(Vec<u8>),
}

/// Dropping it ends the process, and those that it started.
pub struct Child {
    process: process::Child,
    input: Sender<String>,
    output: Receiver<Output>,
    unread: Vec<u8>,
    diagnostics: Vec<u8>,
    ended: bool,
}

impl Child {
    pub fn start(mut command: Command) -> Result<Child, Failure> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        tie_to_thread(&mut command);
        let (input, commands) = mpsc::channel::<String>();
        let (started, start) = mpsc::channel();
        let feed = move || {
            let mut process = command.spawn();
            let mut stdin = process.as_mut().ok().and_then(|process| process.stdin.take());
            started.send(process).ok();
            for text in commands {
                stdin = stdin.filter(|mut pipe| pipe.write_all(text.as_bytes()).is_ok());
            }
        };
        thread::Builder::new().spawn(feed).map_err(Failure::Start)?;
        let process = match start.recv().map_err(io::Error::other).and_then(|process| process) {
            Ok(process) => process,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(Failure::Missing),
            Err(error) => return Err(Failure::Start(error)),
        };
        let (sender, output) = mpsc::sync_channel(16);
        let mut child = Child { process, input, output, unread: Vec::new(), diagnostics: Vec::new(), ended: false };
        forward(child.process.stdout.take(), Output::Regular, sender.clone())?;
        forward(child.process.stderr.take(), Output::Diagnostic, sender)?;
        Ok(child)
    }

    /// Sends commands, of which only the last has a reply, and returns that as one S-expression.
    pub fn ask(&mut self, commands: String, budget: &Budget) -> Result<String, Failure> {
        self.input.send(commands).ok();
        let asked = Instant::now();
        loop {
            match budget.check() {
                Err(Unknown::Timeout) => return Err(Failure::Late),
                Err(reason) => return Err(Failure::Interrupted(reason)),
                Ok(()) if budget.deadline().is_none() && asked.elapsed() > PATIENCE => return Err(Failure::Silent),
                Ok(()) => {}
            }
            match self.output.recv_timeout(POLL_INTERVAL) {
                Ok(Output::Regular(bytes)) => self.unread.extend(bytes),
                Ok(Output::Diagnostic(bytes)) if self.diagnostics.len() < MAX_QUOTED_CHARS => {
                    self.diagnostics.extend(bytes)
                }
                Err(RecvTimeoutError::Disconnected) => {
                    self.unread.push(b'\n');
                    return self.take_reply()?.ok_or_else(|| self.cause_of_stop());
                }
                _ => {}
            }
            if let Some(reply) = self.take_reply()? {
                return Ok(reply);
            }
        }
    }

    /// The first reply in the whole lines that have come, other than a mere acknowledgement.
    fn take_reply(&mut self) -> Result<Option<String>, Failure> {
        let lines = &self.unread[..self.unread.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)];
        let nonsense = || Failure::nonsense(&String::from_utf8_lossy(&self.unread));
        let text = str::from_utf8(lines).ok().filter(|_| self.unread.len() <= MAX_REPLY_BYTES).ok_or_else(nonsense)?;
        let (mut reader, mut end) = (Reader::new(text), 0);
        let reply = loop {
            match reader.read() {
                Ok(Some(reply)) => {
                    end = reply.range().end;
                    if let Some(message) = reply.after_word("error").and_then(|mut parts| parts.next()) {
                        return Err(Failure::Error(excerpt(message.text().trim_matches('"'))));
                    } else if !matches!(reply.text(), "success" | "unsupported") {
                        break Some(reply.text().to_owned());
                    }
                }
                Err(fault) if text[fault.at..].starts_with(')') => return Err(nonsense()),
                _ => break None,
            }
        };
        self.unread.drain(..end);
        Ok(reply)
    }

    fn cause_of_stop(&mut self) -> Failure {
        let status = self.end().map_or_else(|error| error.to_string(), |status| status.to_string());
        let said = excerpt(&String::from_utf8_lossy(&[&self.diagnostics[..], &self.unread].concat()));
        Failure::Stopped(if said.is_empty() { status } else { format!("{status}: {said}") })
    }

    fn end(&mut self) -> io::Result<process::ExitStatus> {
        #[cfg(unix)]
        if !std::mem::replace(&mut self.ended, true) {
            // SAFETY: `killpg` takes no pointer. The process has not been waited for, so the group is still its own.
            unsafe { libc::killpg(self.process.id() as libc::pid_t, libc::SIGKILL) };
        }
        self.process.kill().ok();
        self.process.wait()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end().ok();
    }
}

/// Gives the process a group of its own, so that a wrapper script can be ended with all that it
/// started. On Linux it also dies with the thread that starts it, even if this program is killed.
fn tie_to_thread(_command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(_command, 0);
    #[cfg(target_os = "linux")]
    // SAFETY: the closure makes one system call, which is safe between `fork` and `exec`.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(_command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

fn forward(
    pipe: Option<impl Read + Send + 'static>,
    wrap: fn(Vec<u8>) -> Output,
    sender: SyncSender<Output>,
) -> Result<(), Failure> {
    let Some(mut pipe) = pipe else { return Ok(()) };
    let mut buffer = vec![0; 1 << 16];
    let copy = move || {
        while let Ok(count @ 1..) = pipe.read(&mut buffer)
            && sender.send(wrap(buffer[..count].to_vec())).is_ok()
        {}
    };
    thread::Builder::new().spawn(copy).map(drop).map_err(Failure::Start)
}
