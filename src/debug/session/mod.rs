//! Saved sessions. A history follows from its inputs, so those are all that the file holds.

mod format;

pub use format::Session;

use super::breakpoints::Breakpoint;
use super::debugger::{Debugger, Options, Run};
use super::pace::{Monitor, Pace};
use super::{Branch, Note, Origin};
use crate::machine::{Choices, Machine, Setup};
use crate::module::{LoadOptions, Loader, Script};
use crate::syntax::Source;
use format::{SavedBranch, SavedBreakpoint, SavedCommand, SavedLoad, SavedSource, VERSION};
use std::collections::BTreeMap;

/// A digest reads this many nodes at most, since a shared term can be exponentially large.
const DIGESTED_NODES: usize = 100_000;

impl Loader for &Session {
    fn load(&mut self, from: &str, path: &str) -> Result<Source, String> {
        let load = self.loads.iter().find(|load| load.from == from && load.path == path);
        load.and_then(|load| self.source(&load.source)).ok_or_else(|| "it is not in the session".to_owned())
    }
}

impl Session {
    pub fn of(debugger: &mut Debugger, monitor: Monitor<'_>) -> Result<Session, String> {
        let pace: Pace<'_> = debugger.pace(monitor);
        let (here, furthest): (u64, u64) = (debugger.present()?.steps(), debugger.extent().0);
        debugger.branches[debugger.branch].cursor = here;
        let digests: Result<BTreeMap<u64, String>, String> = [0, furthest / 2, here, furthest]
            .into_iter()
            .map(|step| Ok((step, digest_at(debugger, step, pace)?)))
            .collect();
        debugger.go_to(here, Pace::FREE)?;
        let branches: Result<Vec<SavedBranch>, String> = debugger
            .branches
            .clone()
            .into_iter()
            .map(|branch| SavedBranch::of(branch, debugger, pace))
            .collect();
        let (script, options): (&Script, Options) = (&debugger.script, debugger.options);
        let breakpoint = |each: &Breakpoint| SavedBreakpoint {
            number: each.number,
            spec: each.spec.clone(),
            enabled: each.is_enabled,
        };
        Ok(Session {
            version: VERSION,
            title: debugger.guide.title.clone(),
            model: debugger.branches[0].setup.model.name().to_owned(),
            language: script.options().language.map(|language| language.name().to_owned()),
            sharing: options.sharing,
            keep_going: script.options().keep_going,
            enters_prelude: options.enters_prelude,
            finds_loops: options.finds_loops,
            breakpoints: debugger.breakpoints.all.iter().map(breakpoint).collect(),
            branch: debugger.branch,
            branches: branches?,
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

    /// The options that its sources were loaded with.
    pub fn load_options(&self) -> Result<LoadOptions, String> {
        Ok(LoadOptions {
            keep_going: self.keep_going,
            language: self.language.as_deref().map(str::parse).transpose()?,
        })
    }

    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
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
        let script: Script =
            Script::load(files.collect::<Result<Vec<Source>, String>>()?, &mut &*self, self.load_options()?);
        let options = Options {
            sharing: self.sharing,
            enters_prelude: self.enters_prelude,
            finds_loops: self.finds_loops,
            ..options
        };
        let mut debugger: Debugger = Debugger::new(script, options);
        debugger.guide.title.clone_from(&self.title);
        debugger.breakpoints.all = self
            .breakpoints
            .iter()
            .map(|saved| Breakpoint::new(saved.number, &saved.spec, saved.enabled))
            .collect();
        let pace: Pace<'_> = debugger.pace(monitor);
        for saved in &self.branches {
            let branch: Branch = saved.restored(&self.model)?;
            let digests = digests_of(&mut debugger, &branch, saved.digests.keys().copied(), pace)?;
            if let Some((step, _)) =
                saved.digests.iter().find(|(step, digest)| digests.get(step) != Some(digest))
            {
                return Err(mismatch(*step));
            }
            debugger.branches.push(branch);
        }
        let cursor: u64 = std::mem::take(&mut debugger.branches[self.branch].cursor);
        debugger.switch_to(self.branch, monitor)?;
        for (&step, digest) in &self.digests {
            if digest_at(&mut debugger, step, pace)? != *digest {
                return Err(mismatch(step));
            }
        }
        digest_at(&mut debugger, cursor, pace)?;
        debugger.align_rival(pace);
        Ok(debugger)
    }
}

impl SavedBranch {
    fn of(branch: Branch, debugger: &mut Debugger, pace: Pace<'_>) -> Result<SavedBranch, String> {
        let digests: BTreeMap<u64, String> =
            digests_of(debugger, &branch, branch.notes.keys().copied(), pace)?;
        let Branch { origin, setup, compared, path_length, choices, fork, title, notes, cursor } = branch;
        let command: SavedCommand = match origin {
            Origin::File(number) => SavedCommand::InFile(number),
            Origin::Typed { module, text } => SavedCommand::Typed { module, text },
        };
        Ok(SavedBranch {
            title,
            command,
            setup: Some(setup.to_string()).filter(|setup| setup != debugger.branches[0].setup.model.name()),
            compared: compared.map(|setup| setup.to_string()),
            path_length,
            choices: BTreeMap::clone(&choices),
            fork,
            questions: notes
                .iter()
                .filter_map(|(step, note)| Some((*step, note.question?.to_string())))
                .collect(),
            notes: notes
                .into_iter()
                .map(|(step, note)| (step, note.text))
                .filter(|note| !note.1.is_empty())
                .collect(),
            digests,
            cursor,
        })
    }

    fn restored(&self, model: &str) -> Result<Branch, String> {
        let origin: Origin = match &self.command {
            SavedCommand::InFile(number) => Origin::File(*number),
            SavedCommand::Typed { module, text } => {
                Origin::Typed { module: module.clone(), text: text.clone() }
            }
        };
        let mut notes: BTreeMap<u64, Note> = self
            .notes
            .iter()
            .map(|(step, text)| (*step, Note { text: text.clone(), question: None }))
            .collect();
        for (step, question) in &self.questions {
            notes.entry(*step).or_default().question = Some(question.parse()?);
        }
        let setup = |text: &str| Setup::default().changed(text);
        Ok(Branch {
            origin,
            setup: setup(self.setup.as_deref().unwrap_or(model))?,
            compared: self.compared.as_deref().map(setup).transpose()?,
            path_length: self.path_length,
            choices: Choices::new(self.choices.clone()),
            fork: self.fork,
            title: self.title.clone(),
            notes,
            cursor: self.cursor,
        })
    }
}

fn mismatch(step: u64) -> String {
    format!("the session does not replay: the state at step {step} is not the one that was saved")
}

/// Runs a branch apart from the one in view. After a reload it may lack some of the steps, or not start at all.
fn digests_of(
    debugger: &mut Debugger,
    branch: &Branch,
    steps: impl Iterator<Item = u64>,
    pace: Pace<'_>,
) -> Result<BTreeMap<u64, String>, String> {
    let (mut steps, mut digests) = (steps.peekable(), BTreeMap::new());
    let selected = debugger.script.selected();
    let run = steps.peek().and_then(|_| debugger.prepare(branch).ok());
    selected.into_iter().for_each(|module| debugger.script.adopt(module));
    if let Some((Run { mut history, .. }, _)) = run {
        for step in steps {
            history.seek(step, pace).map_err(|halt| halt.to_string())?;
            digests.extend((history.step() == step).then(|| (step, digest(history.machine()))));
        }
    }
    Ok(digests)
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

/// Of the count of rewrites, the position, and the term's symbols in preorder.
fn digest(machine: &Machine) -> String {
    let (level, signature) = (machine.state(), machine.signature());
    let numbers = [machine.rewrites(), machine.focus().pending.into()]
        .into_iter()
        .chain(level.path.iter().map(|&index| index.into()));
    let symbols = level.term.subterms().take(DIGESTED_NODES).map(|term| match term.atom() {
        Some(atom) => atom.to_string(),
        None => format!("{}/{}", signature.root_text(term), term.width()),
    });
    fingerprint(numbers.map(|number| number.to_string()).chain(symbols))
}

/// FNV-1a, which is the same in every release.
pub fn fingerprint(words: impl IntoIterator<Item = String>) -> String {
    let bytes = words.into_iter().flat_map(|word| word.into_bytes().into_iter().chain([0]));
    format!(
        "{:016x}",
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte))
            .wrapping_mul(0x100_0000_01b3))
    )
}
