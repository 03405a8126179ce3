//! Saved sessions. A history follows from its inputs, so those are all that the file holds.
//!
//! These types are the file format. They change only with `VERSION` and a migration.

use super::breakpoints::Breakpoint;
use super::debugger::{Debugger, Options};
use super::pace::{Monitor, Pace};
use super::{Branch, Origin};
use crate::machine::{Choices, Machine, Setup};
use crate::module::{LoadOptions, Loader, Script};
use crate::syntax::Source;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const VERSION: u32 = 1;
/// A digest reads this many nodes at most, since a shared term can be exponentially large.
const DIGESTED_NODES: usize = 100_000;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Session {
    version: u32,
    model: String,
    /// As `OP=(…)`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    annotations: Vec<String>,
    /// The setup of a second run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    compared: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    language: Option<String>,
    sharing: bool,
    keep_going: bool,
    enters_prelude: bool,
    finds_loops: bool,
    breakpoints: Vec<SavedBreakpoint>,
    /// The one in view, from 0.
    branch: usize,
    branches: Vec<SavedBranch>,
    /// Of states in the branch in view, by step.
    digests: BTreeMap<u64, String>,
    /// The sources that were named on the command line.
    files: Vec<String>,
    loads: Vec<SavedLoad>,
    sources: Vec<SavedSource>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedBreakpoint {
    number: u32,
    spec: String,
    enabled: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum SavedCommand {
    /// From 0.
    InFile(usize),
    Typed {
        module: String,
        text: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedBranch {
    title: String,
    command: SavedCommand,
    path_length: Option<u64>,
    choices: BTreeMap<u64, u32>,
    fork: Option<(usize, u64)>,
    notes: BTreeMap<u64, String>,
    cursor: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedLoad {
    from: String,
    path: String,
    source: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedSource {
    name: String,
    text: String,
}

impl Loader for &Session {
    fn load(&mut self, from: &str, path: &str) -> Result<Source, String> {
        let load = self.loads.iter().find(|load| load.from == from && load.path == path);
        load.and_then(|load| self.source(&load.source)).ok_or_else(|| "it is not in the session".to_owned())
    }
}

impl Session {
    pub fn of(debugger: &mut Debugger, pace: Pace<'_>) -> Result<Session, String> {
        let (here, furthest): (u64, u64) = (debugger.present()?.steps(), debugger.extent().0);
        debugger.branches[debugger.branch].cursor = here;
        let digests: Result<BTreeMap<u64, String>, String> = [0, furthest / 2, here, furthest]
            .into_iter()
            .map(|step| Ok((step, digest_at(debugger, step, pace)?)))
            .collect();
        debugger.go_to(here, Pace::FREE)?;
        let (script, options): (&Script, Options) = (&debugger.script, debugger.options);
        let breakpoint = |each: &Breakpoint| SavedBreakpoint {
            number: each.number,
            spec: each.spec.clone(),
            enabled: each.is_enabled,
        };
        Ok(Session {
            version: VERSION,
            model: debugger.setup.model.name().to_owned(),
            annotations: debugger.setup.edits.iter().map(ToString::to_string).collect(),
            compared: debugger.rival().map(|rival| rival.0.to_string()),
            language: script.options().language.map(|language| language.name().to_owned()),
            sharing: options.sharing,
            keep_going: script.options().keep_going,
            enters_prelude: options.enters_prelude,
            finds_loops: options.finds_loops,
            breakpoints: debugger.breakpoints.all.iter().map(breakpoint).collect(),
            branch: debugger.branch,
            branches: debugger.branches.iter().map(SavedBranch::of).collect(),
            digests: digests?,
            files: script.roots.clone(),
            loads: script
                .links
                .iter()
                .cloned()
                .map(|(from, path, source)| SavedLoad { from, path, source })
                .collect(),
            sources: script
                .sources
                .iter()
                .map(|source| SavedSource { name: source.name().to_owned(), text: source.text().to_owned() })
                .collect(),
        })
    }

    pub fn to_text(&self) -> Result<String, String> {
        let style = ron::ser::PrettyConfig::new().struct_names(false).escape_strings(false).new_line("\n");
        ron::ser::to_string_pretty(self, style).map(|text| text + "\n").map_err(|fault| fault.to_string())
    }

    /// The error starts with `name`, and the place if there is one.
    pub fn parse(name: &str, text: &str) -> Result<Session, String> {
        #[derive(Deserialize)]
        #[serde(rename = "Session")]
        struct Heading {
            version: u32,
        }
        let damaged = |fault: ron::error::SpannedError| {
            format!(
                "{name}:{}:{}: not a session, or a damaged one: {}",
                fault.span.start.line, fault.span.start.col, fault.code
            )
        };
        let session: Session = match ron::from_str::<Heading>(text).map_err(damaged)?.version {
            VERSION => ron::from_str(text).map_err(damaged)?,
            version => {
                return Err(format!(
                    "{name}: the session has format version {version}, and this overline reads version {VERSION}; a newer overline may open it"
                ));
            }
        };
        let is_ordered: bool = session
            .branches
            .iter()
            .enumerate()
            .all(|(index, branch)| branch.fork.is_none_or(|fork| fork.0 < index));
        match () {
            () if session.branch >= session.branches.len() || !is_ordered => {
                Err(format!("{name}: a damaged session: its branches do not form a tree"))
            }
            () if session.digests.is_empty() => Err(format!("{name}: a damaged session: it has no digests")),
            () => Ok(session),
        }
    }

    fn source(&self, name: &str) -> Option<Source> {
        self.sources.iter().find(|source| source.name == name).map(|source| Source::new(name, &source.text))
    }

    /// Re-runs the session as far as it had gone, and checks that it passes through the same states.
    /// `options` gives the limits.
    pub fn open(&self, options: Options, monitor: Monitor<'_>) -> Result<Debugger, String> {
        let files = self.files.iter().map(|name| {
            self.source(name).ok_or_else(|| format!("a damaged session: the source `{name}` is missing"))
        });
        let script: Script = Script::load(
            files.collect::<Result<Vec<Source>, String>>()?,
            &mut &*self,
            LoadOptions {
                keep_going: self.keep_going,
                language: self.language.as_deref().map(str::parse).transpose()?,
            },
        );
        let options = Options {
            sharing: self.sharing,
            enters_prelude: self.enters_prelude,
            finds_loops: self.finds_loops,
            ..options
        };
        let mut debugger: Debugger = Debugger::new(script, options);
        debugger.setup = Setup {
            model: self.model.parse()?,
            edits: self.annotations.iter().map(|edit| edit.parse()).collect::<Result<_, String>>()?,
        };
        debugger.breakpoints.all = self
            .breakpoints
            .iter()
            .map(|saved| Breakpoint::new(saved.number, &saved.spec, saved.enabled))
            .collect();
        (debugger.branches, debugger.branch) =
            (self.branches.iter().map(SavedBranch::restored).collect(), self.branch);
        let branch: Branch = debugger.branches[self.branch].clone();
        let (run, _) = debugger.prepare(&branch, &debugger.setup.clone())?;
        debugger.install(run);
        let pace: Pace<'_> = debugger.pace(monitor);
        for (&step, digest) in &self.digests {
            if digest_at(&mut debugger, step, pace)? != *digest {
                return Err(format!(
                    "the session does not replay: the state at step {step} is not the one that was saved"
                ));
            }
        }
        digest_at(&mut debugger, branch.cursor, pace)?;
        if let Some(setup) = &self.compared {
            debugger.set_rival(Setup::default().changed(setup)?)?;
            debugger.align_rival(pace);
        }
        Ok(debugger)
    }
}

impl SavedBranch {
    fn of(branch: &Branch) -> SavedBranch {
        let Branch { origin, path_length, choices, fork, title, notes, cursor } = branch.clone();
        let command: SavedCommand = match origin {
            Origin::File(number) => SavedCommand::InFile(number),
            Origin::Typed { module, text } => SavedCommand::Typed { module, text },
        };
        SavedBranch { title, command, path_length, choices: BTreeMap::clone(&choices), fork, notes, cursor }
    }

    fn restored(&self) -> Branch {
        let origin: Origin = match &self.command {
            SavedCommand::InFile(number) => Origin::File(*number),
            SavedCommand::Typed { module, text } => {
                Origin::Typed { module: module.clone(), text: text.clone() }
            }
        };
        let (choices, title, notes) =
            (Choices::new(self.choices.clone()), self.title.clone(), self.notes.clone());
        Branch {
            origin,
            path_length: self.path_length,
            choices,
            fork: self.fork,
            title,
            notes,
            cursor: self.cursor,
        }
    }
}

fn digest_at(debugger: &mut Debugger, step: u64, pace: Pace<'_>) -> Result<String, String> {
    let landing = debugger.go_to(step, pace)?;
    match debugger.present()? {
        machine if machine.steps() == step => Ok(digest(machine)),
        machine if machine.is_done() => Err(format!(
            "the session does not replay: it ends at step {}, before step {step}",
            machine.steps()
        )),
        _ => Err(landing.1),
    }
}

/// FNV-1a over the count of rewrites, the position, and the term's symbols in preorder.
fn digest(machine: &Machine) -> String {
    let (level, signature) = (machine.state(), machine.signature());
    let numbers = [machine.rewrites(), machine.focus().pending.into()]
        .into_iter()
        .chain(level.path.iter().map(|&index| index.into()));
    let symbols = level.term.subterms().take(DIGESTED_NODES).map(|term| match term.atom() {
        Some(atom) => atom.to_string(),
        None => format!("{}/{}", signature.root_text(term), term.width()),
    });
    let bytes = numbers
        .map(|number| number.to_string())
        .chain(symbols)
        .flat_map(|word| word.into_bytes().into_iter().chain([0]));
    format!(
        "{:016x}",
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte))
            .wrapping_mul(0x100_0000_01b3))
    )
}
