//! The public interface, kept small because every release has to keep it.

use crate::debug::{self, Effect, Options, Stop};
use crate::module::{LoadOptions, Loader, Script};
use crate::syntax::Source;

/// A fault in a program or a command, with its place where it has one.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The answer to a command: the fields of a line of `overline --json`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Reply {
    /// The number of the present step.
    pub step: u64,
    /// How many of the steps so far were rewrites.
    pub rewrites: u64,
    /// The case that led to the present state: `"1"` to `"7"`, or a word such as `"hold"`.
    pub case: Option<&'static str>,
    /// The machine's position in the innermost state.
    pub position: Vec<u32>,
    /// Why the command stopped there.
    pub stop: Stop,
    /// What line mode would print.
    pub text: String,
}

impl Reply {
    #[doc(hidden)]
    pub fn of(debugger: &debug::Debugger, reply: &debug::Reply) -> Reply {
        Reply {
            step: debugger.step(),
            rewrites: debugger.machine().map_or(0, |machine| machine.rewrites()),
            case: debugger
                .last_step()
                .zip(debugger.machine())
                .map(|(step, machine)| machine.engine().model.case(step.case).0),
            position: debugger.machine().map(|machine| machine.position()).unwrap_or_default(),
            stop: reply.stop.unwrap_or(Stop::Done),
            text: reply.full_text(debugger),
        }
    }
}

/// A program, and the history of one evaluation in it.
pub struct Debugger(debug::Debugger);

struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, _: &str) -> Result<Source, String> {
        Err("the library reads no files".to_owned())
    }
}

impl Debugger {
    /// Loads a program and stands at the start of its first command, if it has one. The error
    /// lists all of the program's faults.
    pub fn open(source: Source) -> Result<Debugger, Error> {
        let mut script: Script = Script::load(vec![source], &mut NoFiles, LoadOptions::default());
        let faults: Vec<String> = script
            .take_diagnostics()
            .iter()
            .filter(|each| each.is_error())
            .map(ToString::to_string)
            .collect();
        if !faults.is_empty() {
            return Err(Error(faults.join("\n")));
        }
        let mut debugger = debug::Debugger::new(script, Options::default());
        debugger.first_command().map(|origin| debugger.start(origin)).transpose().map_err(Error)?;
        Ok(Debugger(debugger))
    }

    /// Carries out a command of line mode. For `save`, `export` and `graph`, the reply's text is what the
    /// file would hold.
    pub fn execute(&mut self, command: &str) -> Result<Reply, Error> {
        let reply: debug::Reply = self.0.execute(command, &|_| false).map_err(Error)?;
        let answer: Reply = Reply::of(&self.0, &reply);
        Ok(match reply.effect {
            Some(Effect::Write { contents, .. } | Effect::Save { contents, .. }) => {
                Reply { text: contents, ..answer }
            }
            _ => answer,
        })
    }
}
