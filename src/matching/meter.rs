//! A count of work done, through which long computations can be stopped.

use std::cell::Cell;

/// About a millisecond.
const POLL_EVERY: u64 = 1 << 18;

/// The work in hand was abandoned.
#[derive(Clone, Copy, Debug)]
pub struct Interrupted;

/// One unit is about one fused step. The library has no clock, so this is its measure of time.
pub struct Meter<'a> {
    work: Cell<u64>,
    next_poll: Cell<u64>,
    /// Given the work so far.
    should_stop: &'a dyn Fn(u64) -> bool,
}

impl<'a> Meter<'a> {
    pub fn new(should_stop: &'a dyn Fn(u64) -> bool) -> Meter<'a> {
        Meter { work: Cell::new(0), next_poll: Cell::new(POLL_EVERY), should_stop }
    }

    pub fn unlimited() -> Meter<'static> {
        Meter::new(&|_| false)
    }

    #[inline]
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    #[inline]
    pub fn add(&self, work: u64) {
        self.work.set(self.work.get() + work);
    }

    /// Adds work at a point where it may be abandoned.
    #[inline]
    pub fn spend(&self, work: u64) -> Result<(), Interrupted> {
        self.add(work);
        if self.work() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&self) -> Result<(), Interrupted> {
        self.next_poll.set(self.work() + POLL_EVERY);
        if (self.should_stop)(self.work()) { Err(Interrupted) } else { Ok(()) }
    }
}
