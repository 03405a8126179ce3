//! Time travel: checkpoints of a deterministic machine, and re-execution from the nearest.

use super::loops::{Cycle, LoopProbe};
use super::pace::{Halt, Pace, Progress, Slice};
use crate::machine::{Budget, Machine, Step, Watch};
use crate::term::{Footprint, live_bytes};

/// Work between checkpoints until they are thinned: ten milliseconds or so.
const FIRST_SPACING: u64 = 1 << 22;
const MAX_CHECKPOINTS: usize = 1 << 13;
/// Reaching a step leaves checkpoints this far before it, for the steps back that usually follow.
const NEAR_DISTANCES: [u64; 3] = [1 << 19, 1 << 14, 1 << 7];
const MAX_NEAR: usize = 12;

#[derive(Clone)]
struct Checkpoint {
    machine: Machine,
    /// Roughly the work from step 0.
    work: u64,
}

/// Where a run should stop, apart from the steps that its caller looks for.
pub struct Goal<'a> {
    pub step: u64,
    pub depth: usize,
    pub watch: &'a Watch,
    pub finds_loops: bool,
}

pub enum Arrival {
    /// At the step that was looked for, the goal's step or depth, or the end.
    Reached,
    Loop(Cycle),
}

pub struct History {
    cursor: Checkpoint,
    /// By step. The first is step 0.
    checkpoints: Vec<Checkpoint>,
    /// Newest last.
    near: Vec<Checkpoint>,
    spacing: u64,
    pub nothing: Watch,
    pub furthest: u64,
    pub end: Option<u64>,
    /// Bytes that checkpoints may hold beyond the live term.
    budget: usize,
    /// Bytes in use before the run began, and by the live term when it was last measured.
    baseline: usize,
    live: usize,
    work_since_measured: u64,
}

impl History {
    pub fn new(machine: Machine, budget: usize) -> History {
        let (nothing, end) = (Watch::nothing(machine.engine()), machine.is_done().then_some(0));
        let cursor = Checkpoint { machine, work: 0 };
        let (checkpoints, baseline) = (vec![cursor.clone()], live_bytes());
        History {
            cursor,
            checkpoints,
            near: Vec::new(),
            spacing: FIRST_SPACING,
            nothing,
            furthest: 0,
            end,
            budget,
            baseline,
            live: 0,
            work_since_measured: 0,
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.cursor.machine
    }

    pub fn step(&self) -> u64 {
        self.cursor.machine.steps()
    }

    pub fn start(&self) -> &Machine {
        &self.checkpoints[0].machine
    }

    /// A step that is at hand, and has fewer rewrites behind it than this.
    pub fn checkpoint_before_rewrite(&self, number: u64) -> u64 {
        let known = self
            .checkpoints
            .iter()
            .chain(&self.near)
            .chain([&self.cursor])
            .map(|checkpoint| &checkpoint.machine);
        known.filter(|machine| machine.rewrites() < number).map(Machine::steps).max().unwrap_or(0)
    }

    /// The last lasting checkpoint at or before `step`.
    fn before(&self, step: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.machine.steps() <= step) - 1
    }

    /// Moves the cursor to the latest state at or before `step` that is at hand.
    fn approach(&mut self, step: u64, is_cursor_sound: bool) {
        let known = self
            .near
            .iter()
            .chain([&self.checkpoints[self.before(step)]])
            .filter(|checkpoint| checkpoint.machine.steps() <= step);
        if let Some(best) = known.max_by_key(|checkpoint| checkpoint.machine.steps())
            && !(is_cursor_sound && (best.machine.steps()..=step).contains(&self.step()))
        {
            self.cursor = best.clone();
        }
    }

    /// Runs forward. On an error the cursor is at a sound state on the way.
    pub fn run(
        &mut self,
        goal: &Goal<'_>,
        pace: Pace<'_>,
        stops_at: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Result<Arrival, Halt> {
        // The limit on steps pauses at each of its multiples, but never on known ground.
        let pause: Option<(u64, u64)> = pace
            .limits
            .max_steps
            .map(|limit| (limit, (self.furthest / limit.max(1) + 1).saturating_mul(limit)));
        let (mut probe, mut cycle, mut work): (LoopProbe, Option<Cycle>, u64) =
            (LoopProbe::default(), None, 0);
        let known: u64 = self.furthest;
        loop {
            if goal.finds_loops && cycle.is_none() {
                cycle = probe.after(work, self.machine());
            }
            let ends = [
                Some(goal.step),
                Some(known).filter(|&known| self.step() < known),
                pause.map(|pause| pause.1),
                cycle.as_ref().map(|cycle| cycle.again - 1),
            ];
            let budget = Budget {
                step: ends.into_iter().flatten().min().unwrap_or(goal.step),
                depth: goal.depth,
                ..Budget::UNLIMITED
            };
            let (pace, start) = (if self.step() < known { pace.without_limits() } else { pace }, self.step());
            let slice: Slice = pace.slice(&mut self.cursor.machine, budget, goal.watch, stops_at);
            let found: Option<Step> = slice.outcome.inspect_err(|_| self.recover(start))?;
            work = slice.work;
            self.record(work);
            match (pause, cycle.take_if(|cycle| self.step() + 1 >= cycle.again)) {
                _ if found.is_some()
                    || self.machine().is_done()
                    || self.step() >= goal.step
                    || self.machine().depth() < goal.depth =>
                {
                    return Ok(Arrival::Reached);
                }
                (_, Some(cycle)) => return Ok(Arrival::Loop(cycle)),
                (Some((limit, step)), _) if self.step() >= step => return Err(Halt::Steps(limit)),
                _ => pace.check(&Progress::of(self.machine()))?,
            }
        }
    }

    /// Rebuilds the state in which a step was abandoned.
    fn recover(&mut self, sound: u64) {
        let step: u64 = self.step().max(sound);
        self.approach(step, false);
        _ = self.run_to(step, Pace::FREE);
    }

    fn run_to(&mut self, step: u64, pace: Pace<'_>) -> Result<(), Halt> {
        let watch: Watch = self.nothing.clone();
        self.run(&Goal { step, depth: 0, watch: &watch, finds_loops: false }, pace, &mut |_, _| false)
            .map(drop)
    }

    /// Moves the cursor to `step`, or to the end if that comes first.
    pub fn seek(&mut self, step: u64, pace: Pace<'_>) -> Result<(), Halt> {
        let step: u64 = step.min(self.end.unwrap_or(u64::MAX));
        self.approach(step, true);
        for distance in NEAR_DISTANCES {
            if step - self.step() > 2 * distance {
                self.run_to(step - distance, pace)?;
                self.near.drain(..self.near.len().saturating_sub(MAX_NEAR - 1));
                self.near.push(self.cursor.clone());
            }
        }
        if self.step() < step { self.run_to(step, pace) } else { Ok(()) }
    }

    /// Lets `work` move the cursor, and puts it back.
    pub fn excursion<T>(&mut self, work: impl FnOnce(&mut History) -> T) -> T {
        let cursor: Checkpoint = self.cursor.clone();
        let outcome: T = work(self);
        self.cursor = cursor;
        outcome
    }

    /// Takes the next step, with its particulars.
    pub fn step_in_detail(&mut self, pace: Pace<'_>) -> Result<Option<Step>, Halt> {
        let start: u64 = self.step();
        let (work, outcome) =
            pace.metered(Progress::of(self.machine()), |meter| self.cursor.machine.step_in_detail(meter));
        let step: Option<Step> = outcome.inspect_err(|_| self.recover(start))?;
        self.record(work);
        Ok(step)
    }

    /// The greatest value that `hit` gives for a step up to `last`. Windows of growing length are
    /// searched from there backwards, and the cursor is left somewhere among them.
    pub fn find_last(
        &mut self,
        mut last: u64,
        watch: &Watch,
        pace: Pace<'_>,
        hit: &mut dyn FnMut(&Step, &Machine) -> Option<u64>,
    ) -> Result<Option<u64>, Halt> {
        let mut window: u64 = 64;
        while last > 0 {
            let first: u64 =
                last.saturating_sub(window).max(self.checkpoints[self.before(last - 1)].machine.steps());
            let mut found: Option<u64> = None;
            self.seek(first, pace)?;
            self.run(
                &Goal { step: last, depth: 0, watch, finds_loops: false },
                pace,
                &mut |step, machine| {
                    found = found.max(hit(step, machine));
                    false
                },
            )?;
            if found.is_some() {
                return Ok(found);
            }
            pace.check(&Progress::of(self.machine()))?;
            (last, window) = (first, window.saturating_mul(16));
        }
        Ok(None)
    }

    fn record(&mut self, work: u64) {
        let step: u64 = self.step();
        self.cursor.work += work;
        self.work_since_measured += work;
        self.furthest = self.furthest.max(step);
        self.end = self.end.or(self.machine().is_done().then_some(step));
        let before: usize = self.before(step);
        let is_far = |other: &Checkpoint| other.work.abs_diff(self.cursor.work) >= self.spacing;
        if self.checkpoints[before].machine.steps() == step {
            self.cursor.work = self.checkpoints[before].work;
        } else if self.checkpoints[before..].iter().take(2).all(is_far) {
            self.checkpoints.insert(before + 1, self.cursor.clone());
            self.keep_to_budget();
        }
    }

    /// Measuring the live term costs its size, so it is done only when the budget may be spent, or
    /// when so much work has passed that the term may have shrunk.
    fn keep_to_budget(&mut self) {
        if self.checkpoints.len() > MAX_CHECKPOINTS {
            self.thin();
        }
        let held = |history: &History| live_bytes().saturating_sub(history.baseline + history.live);
        let is_stale: bool =
            self.work_since_measured > 16 * self.live as u64 && live_bytes() > self.baseline + self.budget;
        // A search's graph holds its states in any case.
        if self.machine().graph().is_some() || held(self) <= self.budget && !is_stale {
            return;
        }
        let mut footprint: Footprint = Footprint::default();
        self.machine().measure(&mut footprint);
        (self.live, self.work_since_measured) = (footprint.bytes, 0);
        while held(self) > self.budget / 8 * 7 && self.checkpoints.len() + self.near.len() > 1 {
            self.thin();
        }
    }

    fn thin(&mut self) {
        self.near.clear();
        self.spacing += self.spacing / 4;
        let mut due: u64 = 0;
        self.checkpoints.retain(|checkpoint| {
            let is_kept: bool = checkpoint.work >= due;
            due = if is_kept { checkpoint.work + self.spacing } else { due };
            is_kept
        });
    }
}
