//! A count of the nodes that have been compared or copied. One step can do either to a whole term,
//! so the count of steps alone bounds neither time nor memory.

use std::cell::Cell;

thread_local! {
    static EFFORT: Cell<u32> = const { Cell::new(0) };
}

#[inline(always)]
pub(super) fn add_effort(nodes: usize) {
    EFFORT.set(EFFORT.get().saturating_add(nodes as u32));
}

/// The count since the last call.
#[inline]
pub fn take_effort() -> u32 {
    EFFORT.take()
}
