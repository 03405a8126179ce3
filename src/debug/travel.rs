//! Moving the cursor: by steps, by rewrites, over and out, and to breakpoints, in both directions.

use super::debugger::{Debugger, Run};
use super::history::{Arrival, Goal, History};
use super::pace::{Halt, Pace};
use crate::machine::{Case, Machine, Step, Watch};

/// Why the cursor stopped where it did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stop {
    /// The command did all that it was asked to.
    Done,
    /// A breakpoint holds.
    Breakpoint,
    /// At step 0.
    Start,
    /// At the last step.
    End,
    /// The evaluation is proved never to end.
    Loop,
    /// At a limit on steps or memory.
    Limit,
    /// The user interrupted it.
    Interrupt,
}

/// A reason to stop, with words for it where it needs them.
pub(super) struct Landing(pub Stop, pub String);

impl Landing {
    pub const DONE: Landing = Landing(Stop::Done, String::new());
}

impl From<Halt> for Landing {
    fn from(halt: Halt) -> Landing {
        Landing(
            if halt == Halt::Interrupt { Stop::Interrupt } else { Stop::Limit },
            format!("Paused: {halt}."),
        )
    }
}

/// The state to show, and why.
type Plan = Result<(u64, Landing), Halt>;

fn is_from_prelude(step: &Step, machine: &Machine) -> bool {
    // APLAN's library is there to be stepped through.
    machine.procedures().is_none()
        && step.statement.is_some_and(|index| machine.engine().statement(index).span.source.is_built_in())
}

fn single_steps(history: &History) -> Watch {
    let mut watch: Watch = history.nothing.clone();
    watch.everything = true;
    watch
}

impl Run {
    /// Moves to a state by way of the step into it, so that the step can be shown.
    pub(super) fn show(&mut self, step: u64, pace: Pace<'_>) -> Result<(), Halt> {
        self.last = None;
        self.history.seek(step.saturating_sub(1), pace)?;
        if let Some(end) = self.history.end.filter(|&end| end > 0 && end == self.history.step() && end < step)
        {
            self.history.seek(end - 1, pace)?;
        }
        if step > 0 {
            self.last = self.history.step_in_detail(pace)?;
        }
        Ok(())
    }
}

impl Debugger {
    /// Carries out a plan. After a halt the cursor stays where the work stopped, or goes back to
    /// `fallback`.
    fn land(&mut self, plan: Plan, fallback: Option<u64>, pace: Pace<'_>) -> Result<Landing, String> {
        let run: &mut Run = self.run()?;
        let landing: Landing = match plan.and_then(|(step, landing)| run.show(step, pace).map(|()| landing)) {
            Ok(landing) => landing,
            Err(halt) => {
                _ = run.show(fallback.unwrap_or(run.history.step()), Pace::FREE);
                halt.into()
            }
        };
        Ok(match landing.0 {
            Stop::Done if run.history.machine().is_done() => Landing(Stop::End, landing.1),
            Stop::Done if run.history.step() == 0 => Landing(Stop::Start, landing.1),
            _ => landing,
        })
    }

    pub(super) fn go_to(&mut self, step: u64, pace: Pace<'_>) -> Result<Landing, String> {
        self.land(Ok((step, Landing::DONE)), None, pace)
    }

    /// One step passes over the prelude's equations; a count is exact.
    pub(super) fn step_forward(&mut self, count: Option<u64>, pace: Pace<'_>) -> Result<Landing, String> {
        let start: u64 = self.step();
        let landing: Landing = self.go_to(start.saturating_add(count.unwrap_or(1)), pace)?;
        if count.is_none() && landing.0 == Stop::Done {
            self.pass_over_prelude(start, pace)
        } else {
            Ok(landing)
        }
    }

    pub(super) fn step_back(&mut self, count: Option<u64>, pace: Pace<'_>) -> Result<Landing, String> {
        let (here, enters): (u64, bool) = (self.step(), self.options.enters_prelude);
        let start: Option<u64> =
            self.run()?.passed.get(&here).copied().filter(|_| count.is_none() && !enters);
        self.go_to(start.unwrap_or(here.saturating_sub(count.unwrap_or(1))), pace)
    }

    /// If the last step used the prelude, goes on until its subject is finished or the user's own
    /// statements come into play.
    fn pass_over_prelude(&mut self, start: u64, pace: Pace<'_>) -> Result<Landing, String> {
        let enters: bool = self.options.enters_prelude;
        let Run { history, last, .. } = self.run()?;
        let Some(last) = last.as_ref().filter(|last| {
            !enters
                && matches!(last.case, Case::Rewrite | Case::Enter)
                && is_from_prelude(last, history.machine())
        }) else {
            return Ok(Landing::DONE);
        };
        let depth: usize = history.machine().depth() - usize::from(last.case == Case::Enter);
        let is_over = move |machine: &Machine| machine.has_finished(depth);
        let is_own =
            |step: &Step, machine: &Machine| step.statement.is_some() && !is_from_prelude(step, machine);
        let first: u64 = history.step();
        let mut is_before_own: bool = false;
        let plan: Plan = match is_over(history.machine()) {
            true => Ok((first, Landing::DONE)),
            false => self.search_forward(true, 0, false, pace, &mut |step, machine| {
                is_before_own = is_own(step, machine);
                is_before_own || is_over(machine)
            }),
        };
        let plan: Plan =
            plan.map(|(step, landing)| (step - u64::from(is_before_own && landing.0 == Stop::Done), landing));
        let Landing(stop, text) = self.land(plan, None, pace)?;
        let end: u64 = self.step();
        self.run()?.passed.insert(end, start);
        let is_noted: bool = text.is_empty() && end > first;
        Ok(Landing(
            stop,
            if is_noted {
                format!(
                    "Passed over {} of the prelude; `prelude on` enters them.",
                    super::count(end - first + 1, "step")
                )
            } else {
                text
            },
        ))
    }

    pub(super) fn next_rewrite(&mut self, count: u64, pace: Pace<'_>) -> Result<Landing, String> {
        let history: &mut History = &mut self.run()?.history;
        let (watch, wanted): (Watch, u64) =
            (single_steps(history), history.machine().rewrites().saturating_add(count));
        let goal =
            Goal { step: if count == 0 { 0 } else { u64::MAX }, depth: 0, watch: &watch, finds_loops: false };
        let plan: Plan = history
            .run(&goal, pace, &mut |_, machine| machine.rewrites() >= wanted)
            .map(|_| (history.step(), Landing::DONE));
        let landing: Landing = self.land(plan, None, pace)?;
        if landing.0 == Stop::Done && count == 1 {
            self.pass_over_prelude(self.step() - 1, pace)
        } else {
            Ok(landing)
        }
    }

    pub(super) fn previous_rewrite(&mut self, count: u64, pace: Pace<'_>) -> Result<Landing, String> {
        let (here, enters): (u64, bool) = (self.step(), self.options.enters_prelude || count != 1);
        let Run { history, last, .. } = self.run()?;
        let is_at_rewrite: bool = last.as_ref().is_some_and(|last| last.case.is_rewrite());
        let (watch, wanted) = (
            single_steps(history),
            (history.machine().rewrites() + u64::from(!is_at_rewrite)).saturating_sub(count),
        );
        let mut hit = |step: &Step, machine: &Machine| {
            (step.case.is_rewrite()
                && machine.rewrites() <= wanted
                && (enters || !is_from_prelude(step, machine)))
            .then_some(machine.steps())
        };
        let found: Result<Option<u64>, Halt> = match (count, wanted) {
            (0, _) => Ok(Some(here)),
            (_, 0) => Ok(None),
            _ => history.find_last(here, &watch, pace, &mut hit),
        };
        self.land(found.map(|found| (found.unwrap_or(0), Landing::DONE)), Some(here), pace)
    }

    /// Finishes what the next step enters.
    pub(super) fn step_over(&mut self, pace: Pace<'_>) -> Result<Landing, String> {
        let depth: usize = self.run()?.history.machine().depth();
        let landing: Landing = self.go_to(self.step() + 1, pace)?;
        let run: &mut Run = self.run()?;
        let is_over = |machine: &Machine| machine.has_finished(depth);
        // A rule step enters the equations that tidy up after it.
        if landing.0 == Stop::Done
            && run.last.as_ref().is_some_and(|last| last.case == Case::Rule)
            && !is_over(run.history.machine())
        {
            let plan: Plan = self.search_forward(true, 0, true, pace, &mut |_, machine| is_over(machine));
            return self.land(plan, None, pace);
        }
        if landing.0 == Stop::Done && run.history.machine().depth() > depth {
            self.run_until(depth + 1, pace)
        } else {
            Ok(landing)
        }
    }

    pub(super) fn step_out(&mut self, pace: Pace<'_>) -> Result<Landing, String> {
        let depth: usize = self.run()?.history.machine().depth();
        self.run_until(depth, pace)
    }

    /// Runs until a breakpoint, the end, or a stack shallower than `depth`.
    pub(super) fn run_until(&mut self, depth: usize, pace: Pace<'_>) -> Result<Landing, String> {
        let plan: Plan = self.search_forward(false, depth, true, pace, &mut |_, _| false);
        let Landing(stop, text) = self.land(plan, None, pace)?;
        let growth: Option<String> = self
            .machine()
            .filter(|machine| matches!(stop, Stop::Interrupt | Stop::Limit) && machine.procedures().is_none())
            .and_then(super::growth::report);
        Ok(Landing(stop, text + &growth.unwrap_or_default()))
    }

    /// Runs to the first step that `is_wanted`, unless a breakpoint holds in a state on the way.
    pub(super) fn search_forward(
        &mut self,
        sees_every_step: bool,
        depth: usize,
        finds_loops: bool,
        pace: Pace<'_>,
        is_wanted: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Plan {
        let (start, finds_loops): (u64, bool) = (self.step(), finds_loops && self.options.finds_loops);
        self.count_hits_up_to(start, pace)?;
        let Some(Run { history, .. }) = &mut self.run else { return Ok((0, Landing::DONE)) };
        let mut watch: Watch = self.breakpoints.watch(history.machine().engine());
        watch.everything |= sees_every_step;
        let mut hit: Option<(u64, u32)> = None;
        let arrival = history.run(
            &Goal { step: u64::MAX, depth, watch: &watch, finds_loops },
            pace,
            &mut |step, machine| {
                hit = self.breakpoints.hits(step, machine).filter(|hit| hit.0 > start).min();
                hit.is_some() || is_wanted(step, machine)
            },
        );
        self.breakpoints.note_counted_to(history.step());
        let step: u64 = history.step();
        Ok(match (arrival?, hit) {
            (Arrival::Loop(cycle), _) => (step, Landing(Stop::Loop, cycle.text(history.machine().engine()))),
            (_, Some((state, number))) => (state, self.at_breakpoint(number)),
            _ => (step, Landing::DONE),
        })
    }

    pub(super) fn reverse_continue(&mut self, pace: Pace<'_>) -> Result<Landing, String> {
        let here: u64 = self.run()?.history.step();
        let plan: Plan = self.count_hits_up_to(here, pace).and_then(|()| {
            let Some(Run { history, .. }) = &mut self.run else { return Ok((0, Landing::DONE)) };
            let (watch, mut best): (Watch, Option<(u64, u32)>) =
                (self.breakpoints.watch(history.machine().engine()), None);
            if self.breakpoints.all.iter().any(|breakpoint| breakpoint.is_enabled) {
                history.find_last(here, &watch, pace, &mut |step, machine| {
                    best = best.max(self.breakpoints.hits(step, machine).filter(|hit| hit.0 < here).max());
                    best.map(|best| best.0)
                })?;
            }
            Ok(best.map_or((0, Landing::DONE), |(state, number)| (state, self.at_breakpoint(number))))
        });
        self.land(plan, Some(here), pace)
    }

    /// `after N` counts from step 0, so that it means the same in both directions.
    fn count_hits_up_to(&mut self, step: u64, pace: Pace<'_>) -> Result<(), Halt> {
        let (Some(first), Some(Run { history, .. })) =
            (self.breakpoints.uncounted_from().filter(|&first| first < step), &mut self.run)
        else {
            return Ok(());
        };
        let watch: Watch = self.breakpoints.watch(history.machine().engine());
        history.seek(first, pace)?;
        history.run(
            &Goal { step, depth: 0, watch: &watch, finds_loops: false },
            pace,
            &mut |step, machine| {
                self.breakpoints.hits(step, machine).for_each(drop);
                false
            },
        )?;
        self.breakpoints.note_counted_to(step);
        Ok(())
    }

    fn at_breakpoint(&self, number: u32) -> Landing {
        let spec: &str = self
            .breakpoints
            .all
            .iter()
            .find(|breakpoint| breakpoint.number == number)
            .map_or("", |breakpoint| &breakpoint.spec);
        Landing(Stop::Breakpoint, format!("Breakpoint {number}: {spec}."))
    }
}
