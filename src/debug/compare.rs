//! `overline compare`: one command under several models or annotations.

use super::describe::grouped;
use super::loops::LoopProbe;
use super::pace::{Halt, Pace, Progress};
use crate::analysis::resolve_eval;
use crate::machine::{Budget, Choices, Engine, Machine, Setup, Watch};
use crate::module::Command;
use crate::syntax::Diagnostic;

/// Without `--max-steps`, each run gets this much work: about a second.
const DEFAULT_WORK: u64 = 1 << 28;
const RESULT_LENGTH: usize = 2000;

pub enum Verdict {
    Ended(String),
    Loop,
    Stopped,
    Refused(Diagnostic),
}

pub struct Outcome {
    pub title: String,
    pub verdict: Verdict,
    pub progress: Progress,
}

impl Outcome {
    /// The only error is an interrupt.
    pub fn of(command: &Command, setup: &Setup, sharing: bool, pace: Pace<'_>) -> Result<Outcome, Halt> {
        let started = resolve_eval(command, setup).and_then(|(command, _)| {
            Ok(Machine::start(Engine::for_one_pass(&command, setup, sharing)?, &command, Choices::default()))
        });
        match started {
            Ok(machine) => Outcome::of_machine(setup.to_string(), machine, pace),
            Err(fault) => Ok(Outcome {
                title: setup.to_string(),
                verdict: Verdict::Refused(fault),
                progress: Progress::default(),
            }),
        }
    }

    pub fn of_machine(title: String, mut machine: Machine, pace: Pace<'_>) -> Result<Outcome, Halt> {
        let (budget, watch) = (
            Budget { step: pace.limits.max_steps.unwrap_or(u64::MAX), ..Budget::UNLIMITED },
            Watch::nothing(machine.engine()),
        );
        let (mut probe, mut work): (LoopProbe, u64) = (LoopProbe::default(), 0);
        let verdict: Verdict = loop {
            let slice = pace.slice(&mut machine, budget, &watch, &mut |_, _| false);
            work += slice.work;
            match slice.outcome.and_then(|_| pace.check(&Progress::of(&machine))) {
                Err(Halt::Interrupt) => return Err(Halt::Interrupt),
                Err(_) => break Verdict::Stopped,
                Ok(()) if let Some(fault) = super::run_time_error(&machine) => break Verdict::Refused(fault),
                Ok(()) if machine.is_done() => {
                    break Verdict::Ended(match machine.graph() {
                        Some(known) => super::count(known.solutions, "solution"),
                        None => machine.signature().brief(&machine.outcome().0, RESULT_LENGTH),
                    });
                }
                Ok(()) if probe.after(slice.work, &machine).is_some() => break Verdict::Loop,
                Ok(())
                    if machine.steps() >= budget.step
                        || pace.limits.max_steps.is_none() && work > DEFAULT_WORK =>
                {
                    break Verdict::Stopped;
                }
                Ok(()) => {}
            }
        };
        Ok(Outcome { title, verdict, progress: Progress::of(&machine) })
    }

    /// One line of the table, whose first column is so wide. `None` gives the heading.
    pub fn line(outcome: Option<&Outcome>, width: usize) -> String {
        let row = |[title, ended, rewrites, steps, result]: [&str; 5]| {
            format!("{title:<width$}  {ended:<7} {rewrites:>11} {steps:>13}  {result}").trim_end().to_owned()
        };
        let Some(Outcome { title, verdict, progress }) = outcome else {
            return row(["model", "ended", "rewrites", "steps", "result"]);
        };
        let [rewrites, steps] = [progress.rewrites, progress.steps].map(grouped);
        match verdict {
            Verdict::Ended(result) => row([title, "yes", &rewrites, &steps, result]),
            Verdict::Loop => row([title, "no", "-", "-", "a proven loop"]),
            Verdict::Stopped => row([title, "no", &rewrites, &steps, "stopped at the limit"]),
            Verdict::Refused(fault) => {
                row([title, "refused", "-", "-", &format!("{}: {}", fault.span(), fault.message())])
            }
        }
    }
}
