//! A debugger together with the files that it reads and writes.

mod sessions;

use crate::cli::{Input, Options};
use crate::course::{self, Lesson};
use crate::origins::Origins;
use crate::{batch, examples, files, programs};
use anyhow::{Result, bail};
use overline::internal::{
    Debugger, Diagnostic, Effect, Item, Monitor, Origin, Reply, Script, Session, Severity, TraceFormat,
};
use std::path::Path;
use std::time::SystemTime;

pub struct Host {
    pub debugger: Debugger,
    /// What loading had to say, apart from advice.
    pub diagnostics: Vec<Diagnostic>,
    /// The files, if the program came from any, and when each source was last changed.
    input: Input,
    stamps: Vec<Option<SystemTime>>,
    /// The session that was opened, and the files that this user made it from.
    replayed: Option<(Session, Origins)>,
    lesson: Option<Lesson>,
    /// What to do first, and what to say first.
    pub opening: Option<String>,
    pub notice: Option<Reply>,
    /// Whether someone is there to be asked, and the command that they were last asked about.
    pub is_attended: bool,
    doubted: Option<String>,
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|each| each.severity() == Severity::Error)
}

fn stamps(debugger: &Debugger) -> Vec<Option<SystemTime>> {
    debugger
        .script
        .sources
        .iter()
        .map(|source| std::fs::metadata(source.name()).and_then(|file| file.modified()).ok())
        .collect()
}

impl Host {
    pub fn open(input: &Input, options: &Options) -> Result<Host> {
        let mut script: Script = programs::load(input)?;
        let mut diagnostics: Vec<Diagnostic> = script.take_diagnostics();
        diagnostics.retain(|each| each.severity() > Severity::Advice);
        let mut debugger: Debugger = Debugger::new(script, options.for_debugger());
        debugger.setup = options.setup(input);
        let started: Result<Vec<Diagnostic>, String> = Host::start(&mut debugger, input);
        if started.is_err()
            || debugger.machine().is_none()
                && has_errors(&diagnostics)
                && debugger.script.selected().is_none()
        {
            batch::report(&diagnostics, Severity::Note);
            bail!(started.err().unwrap_or_else(|| {
                "the errors above leave nothing to debug; --keep-going drops faulty statements".to_owned()
            }));
        }
        diagnostics.extend(started.unwrap_or_default());
        Ok(Host {
            stamps: stamps(&debugger),
            diagnostics,
            input: input.clone(),
            ..Host::without_files(debugger)
        })
    }

    fn start(debugger: &mut Debugger, input: &Input) -> Result<Vec<Diagnostic>, String> {
        let module = input
            .module
            .as_ref()
            .map(|name| debugger.script.select("--module", name))
            .transpose()
            .map_err(|fault| fault.to_string())?;
        let origin: Option<Origin> = match (&input.term, module) {
            (Some(term), _) => Some(debugger.typed(term)),
            (None, Some(module)) => debugger
                .script
                .commands()
                .position(|command| command.module.name == module.name)
                .map(Origin::File),
            (None, None) => debugger.first_command(),
        };
        origin.map_or(Ok(Vec::new()), |origin| debugger.start(origin))
    }

    fn without_files(debugger: Debugger) -> Host {
        Host {
            debugger,
            diagnostics: Vec::new(),
            input: Input::default(),
            stamps: Vec::new(),
            replayed: None,
            lesson: None,
            opening: None,
            notice: None,
            is_attended: false,
            doubted: None,
        }
    }

    fn become_other(&mut self, other: Host) {
        *self = Host { is_attended: self.is_attended, ..other };
    }

    pub fn has_files(&self) -> bool {
        !self.input.files.is_empty()
    }

    /// Whether a source has changed on disk since this was last asked.
    pub fn take_change(&mut self) -> bool {
        self.has_files() && std::mem::replace(&mut self.stamps, stamps(&self.debugger)) != self.stamps
    }

    fn reload(&mut self, monitor: Monitor<'_>) -> Result<Reply, String> {
        let input: Input = self.replayed_input()?.unwrap_or_else(|| self.input.clone());
        if input.files.is_empty() {
            return Err("this program is built in, or comes from a session that was saved elsewhere, so it has no file to read again".to_owned());
        }
        let mut script: Script = programs::load(&input).map_err(|fault| format!("{fault:#}"))?;
        let mut diagnostics: Vec<Diagnostic> = script.take_diagnostics();
        diagnostics.retain(|each| each.severity() > Severity::Advice);
        // An error that the old program had as well is no reason to keep it.
        let is_new = |each: &&Diagnostic| {
            each.severity() == Severity::Error
                && self.diagnostics.iter().all(|old| old.message() != each.message())
        };
        let errors: Vec<String> = diagnostics.iter().filter(is_new).map(ToString::to_string).collect();
        if errors.is_empty() { self.debugger.reload(script) } else { Err(errors.join("\n")) }
            .map_err(|fault| format!("{fault}\nThe old program is still in use."))?;
        (self.diagnostics, self.stamps, self.input) = (diagnostics, stamps(&self.debugger), input);
        Ok(Reply {
            message: "Reloaded.".to_owned(),
            ..self.debugger.execute("state", monitor).unwrap_or_default()
        })
    }

    pub fn has_program(&self) -> bool {
        !self.debugger.script.sources.is_empty() || self.debugger.machine().is_some()
    }

    /// Carries out a command and its effect on files.
    pub fn execute(&mut self, line: &str, monitor: Monitor<'_>) -> Result<Reply, String> {
        let was_doubted: bool = self.doubted.take().is_some_and(|doubted| doubted == line.trim());
        let mut reply: Reply = self.debugger.execute(line, monitor)?;
        let drops_notes: bool = match &reply.effect {
            Some(Effect::Examples(name) | Effect::Learn(name)) => !name.is_empty(),
            effect => matches!(effect, Some(Effect::Quit | Effect::Revert)),
        };
        if drops_notes && self.debugger.has_unsaved_notes && self.is_attended && !was_doubted {
            self.doubted = Some(line.trim().to_owned());
            return Err(
                "The notes are not saved. `save FILE` (Ctrl-S) keeps them; the same again drops them."
                    .to_owned(),
            );
        }
        let has_finished: bool = matches!(reply.effect, Some(Effect::Finish));
        match reply.effect.clone() {
            Some(Effect::Write { path, contents }) => {
                self.write(Path::new(&path), &contents).map_err(|fault| format!("{fault:#}"))?
            }
            Some(Effect::Save { path, contents }) => {
                self.save(Path::new(&path), &contents).map_err(|fault| format!("{fault:#}"))?
            }
            Some(Effect::Examples(name)) if name.is_empty() => {
                reply = Reply::list("Examples", examples::items())
            }
            Some(Effect::Examples(name)) => {
                let mut debugger: Debugger =
                    Debugger::new(programs::built_in(examples::source(&name)?), self.debugger.options);
                Host::start(&mut debugger, &Input::default())?;
                self.become_other(Host::without_files(debugger));
                reply = self.debugger.execute("state", monitor)?;
            }
            Some(Effect::Learn(name)) if name.is_empty() => {
                reply = Reply::list("Lessons", course::items(None))
            }
            Some(Effect::Learn(name)) => reply = self.learn(&name, monitor)?,
            Some(Effect::Reload) => reply = self.reload(monitor)?,
            Some(Effect::Revert) => reply = self.revert(monitor)?,
            Some(Effect::Quit | Effect::Play(_) | Effect::Finish) | None => {}
        }
        if let Some(lesson) = self.lesson.as_mut().filter(|_| reply.stop.is_some() || has_finished) {
            let kept: Result<()> = lesson.keep(&self.debugger, has_finished);
            reply.message.extend(kept.err().map(|fault| format!("Your progress is not kept: {fault:#}")));
            if has_finished {
                let heading: Item = Item::plain(std::mem::take(&mut reply.message) + "\n");
                reply.list = Some(("Lessons", [vec![heading], course::items(Some(&lesson.name))].concat()));
            }
        }
        Ok(reply)
    }

    /// A slip of the keyboard must not replace a program, or a paper.
    fn write(&self, path: &Path, contents: &str) -> Result<()> {
        let is_trace = || files::read(path, "").is_ok_and(|old| TraceFormat::is_trace(old.line(1)));
        if path.is_file()
            && !path.extension().is_some_and(|suffix| suffix == "ron" || suffix == "dot" || suffix == "gv")
            && !is_trace()
        {
            bail!("{} exists and is no session, graph or trace, so it is left alone", path.display());
        }
        files::write_atomically(path, contents)
    }
}
