//! The commands that report on a program: `check`, `compare`, `transform` and `export`.

use crate::batch::{load, report};
use crate::cli::{self, Input, Options, Status, Switch, Transformation};
use crate::progress::Reporter;
use anyhow::{Result, anyhow, bail};
use overline::internal::{
    Advice, Diagnostic, Edit, Model, Module, Outcome, Pace, Program, Query, STRATEGIES, Script, Setup,
    Severity, Strategy, SystemFormat, count, printable, quoting, suggestions, system_text, without_negatives,
};
use std::io::{self, Write};
use std::rc::Rc;

fn located(fault: Diagnostic) -> anyhow::Error {
    anyhow!("{fault}")
}

/// The module that `--module` names, or else the last.
fn subject(script: &mut Script, input: &Input) -> Result<(Rc<Module>, Program)> {
    let module: Rc<Module> = script
        .selected()
        .filter(|_| input.module.is_some() || !script.module_names().is_empty())
        .ok_or_else(|| anyhow!("the files define no module"))?;
    let program: Program = Program::written(&module, &input.strat.concat()).map_err(located)?;
    Ok((module, program))
}

fn print(text: &str) -> Result<Status> {
    Ok(io::stdout().write_all(printable(text).as_bytes()).map(|()| Status::Done)?)
}

pub fn check(input: &Input, suggests: bool) -> Result<Status> {
    let (mut script, status) = load(input, Severity::Advice)?;
    if script.is_aplan() && status == Status::Done && !suggests {
        return print("No errors.\n");
    }
    if report(&script.review(), Severity::Advice) == Status::Fault || status == Status::Fault {
        return Ok(Status::Fault);
    } else if suggests {
        let program: Program = subject(&mut script, input)?.1;
        let line = |edit: &Edit| {
            format!("{} [strat {}]\n", edit.operator, Strategy::text(edit.indices.iter().copied()))
        };
        let edits: Vec<Edit> = suggestions(&program);
        let all: Vec<String> = edits.iter().map(|edit| edit.to_string().replace('\'', r"'\''")).collect();
        return print(&match edits.iter().map(line).collect::<String>() {
            lines if lines.is_empty() => {
                format!("The annotations of {} follow the advice already.\n", program.name)
            }
            lines => format!("{lines}\nTo try them: --strat '{}'\n", all.join(" ")),
        });
    }
    let (modules, commands) = (script.module_names().len() as u64, script.commands().count() as u64);
    let mut text: String =
        format!("No errors in {} and {}.\n", count(modules, "module"), count(commands, "command"));
    if modules > 0 {
        let program: Program = subject(&mut script, input)?.1;
        text += &format!("\n{}\n", program.name);
        for (title, findings) in Advice::of(&program)
            .0
            .iter()
            .filter(|section| section.1.iter().all(|finding| finding.edit.is_none()))
        {
            text += &format!("{title}\n");
            text.extend(findings.iter().map(|finding| format!("  {}\n", finding.text.replace('\n', "\n  "))));
        }
    }
    print(&text)
}

/// Each model with the file's annotations, and with each set of others.
fn setups(input: &Input, options: &Options) -> Vec<Setup> {
    let models: Vec<Model> = match &options.model[..] {
        [] if input.strat.is_empty() => Model::all().collect(),
        [] => vec![Model::default()],
        models => models.to_vec(),
    };
    let sets = || [Vec::new()].into_iter().chain(input.strat.iter().cloned());
    models.into_iter().flat_map(|model| sets().map(move |edits| Setup { model, edits })).collect()
}

pub fn compare(input: &Input, options: &Options) -> Result<Status> {
    let ((script, status), setups, reporter) =
        (load(input, Severity::Note)?, setups(input, options), Reporter::new()?);
    let pace = Pace { limits: options.limits(), monitor: &|progress| reporter.report(progress) };
    let (width, mut out) =
        (setups.iter().map(|setup| setup.to_string().chars().count()).max().unwrap_or(0).max(5), &reporter);
    let commands: Vec<_> =
        script.commands().filter(|command| !matches!(command.query, Query::Parse)).collect();
    anyhow::ensure!(!script.is_aplan(), "an APLAN program needs --term TERM and --system NAME");
    if commands.is_empty() && status == Status::Done {
        bail!("there is no command to compare; give a term with --term");
    }
    for (number, command) in commands.into_iter().enumerate() {
        setups
            .iter()
            .try_for_each(|setup| Program::written(&command.module, &setup.edits).map(drop))
            .map_err(located)?;
        let text: String = command.text(|term| command.module.signature().brief(term, 2000));
        writeln!(
            out,
            "{}{}\n{}",
            if number > 0 { "\n" } else { "" },
            printable(&text),
            Outcome::line(None, width)
        )?;
        for setup in &setups {
            let Ok(outcome) = Outcome::of(command, setup, options.sharing == Some(Switch::On), pace) else {
                return Ok(Status::Stopped);
            };
            writeln!(out, "{}", printable(&Outcome::line(Some(&outcome), width)))?;
        }
    }
    Ok(status)
}

pub fn compare_strategies(
    input: &Input,
    options: &Options,
    system: &str,
    strategies: &[String],
) -> Result<Status> {
    let (mut script, Status::Done) = load(&Input { term: None, ..input.clone() }, Severity::Note)? else {
        return Ok(Status::Fault);
    };
    anyhow::ensure!(script.is_aplan(), "--system is for APLAN programs; use --model or --strat");
    let names: Vec<&str> = if strategies.is_empty() {
        STRATEGIES.to_vec()
    } else {
        strategies.iter().map(String::as_str).collect()
    };
    let (reporter, arguments) =
        (Reporter::new()?, format!("{}, {system}", input.term.as_deref().unwrap_or_default()));
    let pace = Pace { limits: options.limits(), monitor: &|progress| reporter.report(progress) };
    let lines = overline::internal::compare_strategies(&mut script, &arguments, &names, pace);
    reporter.clear();
    print(&(lines.map_err(|fault| anyhow!(fault))?.join("\n") + "\n"))
}

pub fn transform(input: &Input, transformation: &Transformation) -> Result<Status> {
    let (mut script, Status::Done) = load(input, Severity::Note)? else { return Ok(Status::Fault) };
    let (module, program) = subject(&mut script, input)?;
    let draft = transformation
        .quote
        .as_ref()
        .map_or_else(|| without_negatives(&program), |operator| quoting(&program, operator));
    print(&draft.and_then(|draft| draft.text(&module)).map_err(located)?)
}

pub fn export(input: &Input, format: cli::SystemFormat) -> Result<Status> {
    let (mut script, Status::Done) = load(input, Severity::Note)? else { return Ok(Status::Fault) };
    let format: SystemFormat =
        if matches!(format, cli::SystemFormat::Ari) { SystemFormat::Ari } else { SystemFormat::Trs };
    print(&system_text(&subject(&mut script, input)?.1, format).map_err(located)?)
}
