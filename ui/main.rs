//! The `overline` command.

mod ascii;
mod batch;
mod cli;
mod completion;
mod course;
mod examples;
mod files;
mod folders;
mod host;
mod line;
mod manual;
mod origins;
mod player;
mod programs;
mod progress;
mod reports;
mod screen;

use anyhow::Result;
use clap::Parser;
use cli::{Cli, Mode, Status};
use host::Host;
use std::io::{self, IsTerminal, Write};

/// Matching recurses on the size of a pattern, which generated programs can make large.
const STACK_BYTES: usize = 512 << 20;

fn main() {
    let cli: Cli = Cli::parse();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || exit(dispatch(cli)));
    match worker.map(|worker| worker.join()) {
        Err(fault) => exit(Err(anyhow::Error::new(fault).context("cannot start"))),
        // The panic has been reported.
        Ok(_) => std::process::exit(101),
    }
}

fn exit(outcome: Result<Status>) -> ! {
    let is_closed_pipe = |fault: &anyhow::Error| {
        fault.downcast_ref::<io::Error>().is_some_and(|fault| fault.kind() == io::ErrorKind::BrokenPipe)
    };
    let status: Status = outcome.unwrap_or_else(|fault| match is_closed_pipe(&fault) {
        true => Status::Done,
        false => {
            let text: String = format!("{fault:#}");
            let is_located: bool = text.lines().next().is_some_and(|line| line.contains(": error: "));
            _ = writeln!(
                io::stderr(),
                "{}{}",
                if is_located { "" } else { "overline: " },
                overline::internal::printable(&text)
            );
            Status::Fault
        }
    });
    std::process::exit(status as i32)
}

fn dispatch(cli: Cli) -> Result<Status> {
    match cli.mode {
        Some(Mode::Run { input, options }) => batch::run(&input, &options),
        Some(Mode::Check { input, suggest }) => reports::check(&input, suggest),
        Some(Mode::Compare { input, options, system: Some(system), strategy }) => {
            reports::compare_strategies(&input, &options, &system, &strategy)
        }
        Some(Mode::Compare { input, options, .. }) => reports::compare(&input, &options),
        Some(Mode::Transform { input, transformation }) => reports::transform(&input, &transformation),
        Some(Mode::Export { input, format }) => reports::export(&input, format),
        Some(Mode::Trace { input, options, format, range }) => {
            batch::trace(&input, &options, format, range.selection())
        }
        Some(Mode::Replay { session, check: true, options, .. }) => batch::check_session(&session, &options),
        Some(Mode::Replay { session, play, options, interface, .. }) => {
            let mut host: Host = Host::replay(&session, &options)?;
            if let Some(speed) = play {
                // Without notes, the script is the whole run.
                _ = host.execute("resume", &|_| false).or_else(|_| host.execute("goto 0", &|_| false));
                host.opening = Some(format!("play {speed}"));
            }
            interact(host, &interface, &options)
        }
        Some(Mode::Learn { lesson, options, interface }) => {
            let mut host: Host = Host::open(&cli::Input::default(), &options)?;
            let reply = host
                .execute(&format!("learn {}", lesson.unwrap_or_default()), &|_| false)
                .map_err(|fault| anyhow::anyhow!(fault))?;
            host.notice = Some(overline::internal::Reply { stop: None, ..reply });
            interact(host, &interface, &options)
        }
        Some(Mode::Completions { shell }) => manual::completions(shell),
        Some(Mode::Man) => manual::page(),
        None => interact(Host::open(&cli.input, &cli.options)?, &cli.interface, &cli.options),
    }
}

fn interact(mut host: Host, interface: &cli::Interface, options: &cli::Options) -> Result<Status> {
    for spec in &interface.breakpoints {
        host.debugger.add_breakpoint(spec).map_err(|fault| anyhow::anyhow!("--break {spec}: {fault}"))?;
    }
    let is_dumb: bool = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    let has_screen: bool = io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && !is_dumb
        && !interface.line
        && !interface.json;
    let outcome: Result<Status> = if has_screen {
        screen::run(&mut host, options.ascii)
    } else {
        line::run(&mut host, interface.json, options.ascii)
    };
    // Freeing a long history would only delay the exit.
    std::mem::forget(host);
    outcome
}
