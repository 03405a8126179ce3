//! Running in short slices, between which the limits are checked and the user can interrupt.

use crate::machine::{Budget, Machine, Step, Watch};
use crate::matching::Meter;
use crate::term::live_bytes;
use std::cell::Cell;
use std::fmt;

/// About a millisecond.
const SLICE_WORK: u64 = 1 << 18;
/// One match may do the work of this many steps for each that `--max-steps` allows.
const MATCH_WORK_PER_STEP: u64 = 64;
const MIN_MATCH_WORK: u64 = 1 << 26;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub max_steps: Option<u64>,
    /// In bytes of terms, stacks and tables.
    pub max_memory: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub steps: u64,
    pub rewrites: u64,
    /// For a search: states and solutions.
    pub search: Option<(usize, u64)>,
}

/// Called often during long work. Returning true interrupts it.
pub type Monitor<'a> = &'a dyn Fn(&Progress) -> bool;

/// Why work stopped with steps still to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Steps(u64),
    Memory(usize),
    Interrupt,
}

impl fmt::Display for Halt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Halt::Steps(limit) => write!(out, "reached the limit of --max-steps {limit}"),
            Halt::Memory(bytes) => {
                write!(out, "reached the limit of --max-memory {}M", bytes.div_ceil(1 << 20))
            }
            Halt::Interrupt => out.write_str("interrupted"),
        }
    }
}

impl Progress {
    pub fn of(machine: &Machine) -> Progress {
        let search: Option<(usize, u64)> = machine.graph().map(|known| (known.states, known.solutions));
        Progress { steps: machine.steps(), rewrites: machine.rewrites(), search }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "step {} · {}",
            super::describe::grouped(self.steps),
            super::count(self.rewrites, "rewrite")
        )?;
        match self.search {
            Some((states, solutions)) => write!(
                out,
                " · {} · {}",
                super::count(states as u64, "state"),
                super::count(solutions, "solution")
            ),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pace<'a> {
    pub limits: Limits,
    pub monitor: Monitor<'a>,
}

pub struct Slice {
    pub work: u64,
    /// The step that was asked for. After an error the machine is of no further use.
    pub outcome: Result<Option<Step>, Halt>,
}

impl Pace<'_> {
    pub const FREE: Pace<'static> =
        Pace { limits: Limits { max_steps: None, max_memory: None }, monitor: &|_| false };

    pub fn without_limits(self) -> Self {
        Pace { limits: Limits::default(), ..self }
    }

    /// Whether to stop for memory or for the user.
    pub fn check(&self, progress: &Progress) -> Result<(), Halt> {
        match self.limits.max_memory {
            Some(limit) if live_bytes() > limit => Err(Halt::Memory(limit)),
            _ if (self.monitor)(progress) => Err(Halt::Interrupt),
            _ => Ok(()),
        }
    }

    /// Runs `work` with a meter that stops it at the limits.
    pub fn metered<T>(
        &self,
        progress: Progress,
        work: impl FnOnce(&Meter<'_>) -> Result<T, crate::matching::Interrupted>,
    ) -> (u64, Result<T, Halt>) {
        let halt: Cell<Halt> = Cell::new(Halt::Interrupt);
        let is_endless =
            |work: u64, limit: &u64| work > limit.saturating_mul(MATCH_WORK_PER_STEP).max(MIN_MATCH_WORK);
        // Within a slice's own work, the check between slices comes soon enough.
        let should_stop = |work: u64| match self.limits.max_steps.filter(|limit| is_endless(work, limit)) {
            _ if work < 2 * SLICE_WORK => false,
            Some(limit) => {
                halt.set(Halt::Steps(limit));
                true
            }
            None => self.check(&progress).map_err(|reason| halt.set(reason)).is_err(),
        };
        let meter: Meter<'_> = Meter::new(&should_stop);
        let outcome: Result<T, Halt> = work(&meter).map_err(|_| halt.get());
        (meter.work(), outcome)
    }

    pub fn slice(
        &self,
        machine: &mut Machine,
        budget: Budget,
        watch: &Watch,
        stops_at: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Slice {
        let (work, outcome) = self.metered(Progress::of(machine), |meter| {
            machine.advance(Budget { work: SLICE_WORK, ..budget }, watch, meter, stops_at)
        });
        Slice { work, outcome }
    }

    /// Runs a machine that keeps no history, until it is done or `stops_at` accepts a step.
    pub fn run(
        &self,
        machine: &mut Machine,
        watch: &Watch,
        stops_at: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Result<Option<Step>, Halt> {
        let budget = Budget { step: self.limits.max_steps.unwrap_or(u64::MAX), ..Budget::UNLIMITED };
        loop {
            match self.slice(machine, budget, watch, stops_at).outcome? {
                None if machine.is_done() => return Ok(None),
                None if machine.steps() >= budget.step => return Err(Halt::Steps(budget.step)),
                None => self.check(&Progress::of(machine))?,
                found => return Ok(found),
            }
        }
    }
}
