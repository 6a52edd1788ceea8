//! The options of a script, and where its responses go.

use std::fs::File;
use std::io::{self, Write};

use crate::syntax::sexp::{Fault, Sexp};
use crate::syntax::smtlib_print::string;

/// `"stdout"`, `"stderr"` or a file.
pub struct Channel {
    name: String,
    file: Option<File>,
}

impl Channel {
    fn standard(name: &str) -> Channel {
        Channel { name: name.into(), file: None }
    }

    fn open(value: Sexp<'_>) -> Result<Channel, Fault> {
        let name = value.string()?;
        if name == "stdout" || name == "stderr" {
            return Ok(Channel::standard(&name));
        }
        let file = File::options().create(true).append(true).open(&name);
        Ok(Channel {
            file: Some(file.map_err(|error| value.fault(format!("cannot write to `{name}`: {error}")))?),
            name,
        })
    }

    /// Sends one response at once, since the other side may be waiting for it.
    pub fn send(&mut self, text: &str, stdout: &mut dyn Write, stderr: &mut dyn Write) -> io::Result<()> {
        let writer: &mut dyn Write = match &mut self.file {
            Some(file) => file,
            None if self.name == "stderr" => stderr,
            None => stdout,
        };
        let mut line = io::BufWriter::new(writer);
        writeln!(line, "{text}")?;
        line.flush()
    }
}

pub struct Options {
    pub print_success: bool,
    pub global_declarations: bool,
    pub produce_assertions: bool,
    pub produce_unsat_cores: bool,
    pub regular: Channel,
    pub diagnostic: Channel,
    /// The options that change nothing, with their values: what they ask for is always there, or has no effect.
    inert: [(&'static str, String); 7],
}

impl Default for Options {
    fn default() -> Options {
        let inert = [
            (":produce-models", "false"),
            (":produce-assignments", "false"),
            (":produce-unsat-assumptions", "false"),
            (":incremental", "true"),
            (":random-seed", "0"),
            (":verbosity", "0"),
            (":produce-proofs", "false"),
        ];
        Options {
            print_success: false,
            global_declarations: false,
            produce_assertions: false,
            produce_unsat_cores: false,
            regular: Channel::standard("stdout"),
            diagnostic: Channel::standard("stderr"),
            inert: inert.map(|(keyword, value)| (keyword, value.into())),
        }
    }
}

fn boolean(value: Sexp<'_>) -> Result<bool, Fault> {
    value.text().parse().map_err(|_| value.expected("`true` or `false`"))
}

impl Options {
    fn flag(&mut self, keyword: &str) -> Option<&mut bool> {
        match keyword {
            ":print-success" => Some(&mut self.print_success),
            ":global-declarations" | ":global-decls" => Some(&mut self.global_declarations),
            ":produce-assertions" | ":interactive-mode" => Some(&mut self.produce_assertions),
            ":produce-unsat-cores" => Some(&mut self.produce_unsat_cores),
            _ => None,
        }
    }

    fn channel(&mut self, keyword: &str) -> Option<&mut Channel> {
        match keyword {
            ":regular-output-channel" => Some(&mut self.regular),
            ":diagnostic-output-channel" => Some(&mut self.diagnostic),
            _ => None,
        }
    }

    /// Sets an option, and says whether it is supported.
    pub fn set(&mut self, keyword: &str, value: Sexp<'_>) -> Result<bool, Fault> {
        if let Some(flag) = self.flag(keyword) {
            *flag = boolean(value)?;
        } else if let Some(channel) = self.channel(keyword) {
            *channel = Channel::open(value)?;
        } else if keyword == ":produce-proofs" {
            return boolean(value).map(|wanted| !wanted);
        } else if let Some((_, old)) = self.inert.iter_mut().find(|(known, _)| *known == keyword) {
            *old = if old.parse::<bool>().is_ok() { boolean(value)?.to_string() } else { value.count()?.to_string() };
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub fn get(&mut self, keyword: &str) -> Option<String> {
        let inert = self.inert.iter().find(|(known, _)| *known == keyword).map(|(_, value)| value.clone());
        inert
            .or_else(|| self.flag(keyword).map(|flag| flag.to_string()))
            .or_else(|| self.channel(keyword).map(|channel| string(&channel.name)))
    }
}
