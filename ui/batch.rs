//! The commands that need no user: `run`, `trace` and `replay --check`.

use crate::ascii::Spelling;
use crate::cli::{Format, Input, Options, Status, Switch};
use crate::host::Host;
use crate::programs;
use crate::progress::Reporter;
use anyhow::{Result, anyhow, bail};
use overline::internal::{
    Action, Budget, Choices, Diagnostic, Ending, Engine, Halt, Machine, Pace, Progress, Query, Script,
    Selection, Severity, Span, Step, TraceFormat, Tracer, Transcript, Watch, printable, resolve_eval,
};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Prints diagnostics of at least this severity, and tells whether any is an error.
pub fn report(diagnostics: &[Diagnostic], least: Severity) -> Status {
    let mut out = BufWriter::new(io::stderr());
    diagnostics.iter().filter(|each| each.severity() >= least).for_each(|each| _ = writeln!(out, "{each}\n"));
    if diagnostics.iter().any(|each| each.severity() == Severity::Error) {
        Status::Fault
    } else {
        Status::Done
    }
}

/// What to run: `--term`, or else the files' commands, or those of them in `--module`.
pub fn load(input: &Input, least: Severity) -> Result<(Script, Status)> {
    let mut script: Script = programs::load(input)?;
    let status: Status = report(&script.take_diagnostics(), least);
    let module = input
        .module
        .as_ref()
        .map(|name| script.select("--module", name))
        .transpose()
        .map_err(|fault| anyhow!("{fault}"))?;
    if let Some(term) = &input.term {
        let (command, warnings) = script.typed("--term", term).map_err(|fault| anyhow!("{fault}"))?;
        report(&warnings, least);
        script.actions = vec![Action::Command(command, script.echo())];
    } else if let Some(module) = module {
        let mut is_wanted: bool = false;
        script.actions.retain(|action| {
            is_wanted = if let Action::Command(command, _) = action {
                command.module.name == module.name
            } else {
                is_wanted
            };
            is_wanted
        });
    }
    Ok((script, status))
}

fn stopped(status: Status, span: &Span, reason: &str) -> Status {
    _ = writeln!(io::stderr(), "{}", printable(&format!("{span:?}: stopped: {reason}")));
    if status == Status::Fault { status } else { Status::Stopped }
}

fn halted(halt: Halt, progress: Progress) -> String {
    format!("{halt}, at {}", progress.to_string().replace(" ·", ","))
}

pub fn run(input: &Input, options: &Options) -> Result<Status> {
    let (script, mut status) = load(input, Severity::Note)?;
    if script.actions.is_empty() && status == Status::Done {
        _ = writeln!(io::stderr(), "overline: there is no command to run; give a term with --term");
    }
    let reporter: Reporter = Reporter::new()?;
    let mut transcript = Transcript {
        out: &mut BufWriter::with_capacity(1 << 16, &reporter),
        pace: Pace { limits: options.limits(), monitor: &|progress| reporter.report(progress) },
        setup: options.setup(input),
        sharing: options.sharing != Some(Switch::Off),
        finds_loops: options.loops == Switch::On,
        latest: None,
    };
    for action in &script.actions {
        let ending: Ending = transcript.perform(action)?;
        reporter.clear();
        status = match ending {
            Ending::Answered | Ending::Skipped => status,
            Ending::Fault(fault) if report(std::slice::from_ref(&fault), Severity::Note) == Status::Fault => {
                Status::Fault
            }
            Ending::Fault(_) => status,
            Ending::Halted(span, halt @ Halt::Interrupt, progress) => {
                return Ok(stopped(status, &span, &halted(halt, progress)));
            }
            Ending::Halted(span, halt, progress) => stopped(status, &span, &halted(halt, progress)),
            Ending::Loop(span, cycle) => {
                stopped(status, &span, &format!("a loop (`--loops off` runs it anyway)\n{cycle}"))
            }
        };
    }
    // Freeing large terms would only delay the exit.
    std::mem::forget((transcript, script));
    Ok(status)
}

pub fn trace(input: &Input, options: &Options, format: Format, selection: Selection) -> Result<Status> {
    let (script, status) = load(input, Severity::Note)?;
    let Some(command) = script.commands().find(|command| !matches!(command.query, Query::Parse)) else {
        return if status == Status::Fault {
            Ok(status)
        } else {
            bail!("there is no command to trace; give a term with --term")
        };
    };
    let setup = options.setup(input);
    let (command, _) = &resolve_eval(command, &setup).map_err(|fault| anyhow!("{fault}"))?;
    let engine = Engine::new(command, &setup, options.sharing == Some(Switch::On))
        .map_err(|fault| anyhow!("{fault}"))?;
    let (mut machine, reporter): (Machine, Reporter) =
        (Machine::start(engine, command, Choices::default()), Reporter::new()?);
    let pace = Pace { limits: options.limits(), monitor: &|progress| reporter.report(progress) };
    let format: TraceFormat = match format {
        Format::Text => TraceFormat::Text,
        Format::Jsonl => TraceFormat::JsonLines,
        Format::Latex => TraceFormat::Latex,
        Format::Dot => TraceFormat::Dot,
    };
    let (mut out, mut tracer) = (
        Spelling(BufWriter::new(&reporter), options.ascii && format == TraceFormat::Text),
        Tracer::new(format, selection),
    );
    let (watch, unseen): (Watch, u64) = (
        Watch::nothing(machine.engine()),
        selection.first.saturating_sub(1).min(options.max_steps.unwrap_or(u64::MAX)),
    );
    tracer.state(&mut out, &machine, None)?;
    while !machine.is_done() && machine.steps() < selection.last {
        let progress: Progress = Progress::of(&machine);
        let allowed: Result<(), Halt> = options
            .max_steps
            .filter(|&limit| progress.steps >= limit)
            .map_or_else(|| pace.check(&progress), |limit| Err(Halt::Steps(limit)));
        let step: Result<Option<Step>, Halt> = allowed.and_then(|()| match progress.steps < unseen {
            true => {
                pace.slice(&mut machine, Budget { step: unseen, ..Budget::UNLIMITED }, &watch, &mut |_, _| {
                    false
                })
                .outcome
            }
            false => pace.metered(progress, |meter| machine.step(meter)).1,
        });
        match step {
            Ok(step) => tracer.state(&mut out, &machine, step.as_ref())?,
            Err(halt) => {
                tracer.finish(&mut out)?;
                reporter.clear();
                return Ok(stopped(status, &command.span, &halted(halt, progress)));
            }
        }
    }
    tracer.complaint().map_or(Ok(()), |complaint| Err(anyhow!(complaint)))?;
    Ok(tracer.finish(&mut out).map(|()| status)?)
}

pub fn check_session(path: &Path, options: &Options) -> Result<Status> {
    let host: Host = Host::replay(path, options)?;
    host.notice.iter().filter(|notice| notice.list.is_some()).for_each(|notice| {
        _ = writeln!(
            io::stderr(),
            "{}",
            printable(notice.full_text(&host.debugger).lines().next().unwrap_or_default())
        )
    });
    writeln!(io::stdout(), "{} replays to step {}.", path.display(), host.debugger.step())?;
    Ok(Status::Done)
}
