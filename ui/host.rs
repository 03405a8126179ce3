//! A debugger together with the files that it reads and writes.

use crate::cli::{Input, Options};
use crate::progress::Reporter;
use crate::{batch, examples, files};
use anyhow::{Result, anyhow, bail};
use overline::internal::{Debugger, Diagnostic, Effect, Monitor, Origin, Reply, Script, Session, Severity};
use std::path::Path;
use std::time::SystemTime;

pub struct Host {
    pub debugger: Debugger,
    /// What loading had to say, apart from advice.
    pub diagnostics: Vec<Diagnostic>,
    /// The files, if the program came from any, and when each source was last changed.
    input: Input,
    stamps: Vec<Option<SystemTime>>,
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
        let mut script: Script = files::load(input)?;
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
        Ok(Host { stamps: stamps(&debugger), debugger, diagnostics, input: input.clone() })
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

    pub fn replay(path: &Path, options: &Options) -> Result<Host> {
        let name: String = path.display().to_string();
        let source = files::read(path, &name).map_err(|reason| anyhow!("cannot read {name}: {reason}"))?;
        let (session, reporter) =
            (Session::parse(&name, source.text()).map_err(|fault| anyhow!(fault))?, Reporter::new()?);
        let opened: Result<Debugger, String> =
            session.open(options.for_debugger(), &|progress| reporter.report(progress));
        reporter.clear();
        Ok(Host::without_files(opened.map_err(|fault| anyhow!("{name}: {fault}"))?))
    }

    fn without_files(debugger: Debugger) -> Host {
        Host { debugger, diagnostics: Vec::new(), input: Input::default(), stamps: Vec::new() }
    }

    pub fn has_files(&self) -> bool {
        !self.input.files.is_empty()
    }

    /// Whether a source has changed on disk since this was last asked.
    pub fn take_change(&mut self) -> bool {
        self.has_files() && std::mem::replace(&mut self.stamps, stamps(&self.debugger)) != self.stamps
    }

    fn reload(&mut self, monitor: Monitor<'_>) -> Result<Reply, String> {
        if !self.has_files() {
            return Err("this program is built in or comes from a session, so it has no file to read again"
                .to_owned());
        }
        let mut script: Script = files::load(&self.input).map_err(|fault| format!("{fault:#}"))?;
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
        (self.diagnostics, self.stamps) = (diagnostics, stamps(&self.debugger));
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
        let reply: Reply = self.debugger.execute(line, monitor)?;
        match &reply.effect {
            Some(Effect::Write { path, contents }) => {
                self.write(Path::new(path), contents).map_err(|fault| format!("{fault:#}"))?
            }
            Some(Effect::Examples(name)) if name.is_empty() => {
                return Ok(Reply::list("Examples", examples::items()));
            }
            Some(Effect::Examples(name)) => {
                let mut debugger: Debugger =
                    Debugger::new(files::built_in(examples::source(name)?), self.debugger.options);
                Host::start(&mut debugger, &Input::default())?;
                *self = Host::without_files(debugger);
                return self.debugger.execute("state", monitor);
            }
            Some(Effect::Reload) => return self.reload(monitor),
            Some(Effect::Quit) | None => {}
        }
        Ok(reply)
    }

    /// A slip of the keyboard must not replace a program with a session.
    fn write(&self, path: &Path, contents: &str) -> Result<()> {
        if path.exists()
            && !path.extension().is_some_and(|suffix| suffix == "ron" || suffix == "dot" || suffix == "gv")
        {
            bail!("{} exists and is no session or graph, so it is left alone", path.display());
        }
        files::write_atomically(path, contents)
    }
}
