//! Where nodes live, and how much memory is in use.

use super::{Header, Term, WORD};
use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr;

/// Nodes with at most this many arguments come from the pool.
const POOLED: usize = 32;
pub(super) const WIDE: usize = 1 << 14;
const BLOCK_BYTES: usize = 1 << 18;

/// Free lists by size, and the unused end of the newest block. Blocks are never given back.
pub(super) struct Pool {
    free: [Cell<*mut Header>; POOLED + 1],
    unused: Cell<(*mut u8, usize)>,
    /// The latest very wide nodes to be freed, with their sizes. Stepping in such a node copies it
    /// again and again, and fresh pages would cost more than the copies.
    wide: [Cell<(*mut Header, usize)>; 4],
    pub(super) live_bytes: Cell<usize>,
}

thread_local! {
    pub(super) static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; POOLED + 1],
            unused: Cell::new((ptr::null_mut(), 0)),
            wide: [const { Cell::new((ptr::null_mut(), 0)) }; 4],
            live_bytes: Cell::new(0),
        }
    };
}

pub(super) const fn node_bytes(words: usize) -> usize {
    size_of::<Header>() + words * WORD
}

fn layout(bytes: usize) -> Layout {
    Layout::from_size_align(bytes, align_of::<Header>()).expect("an arity fits 32 bits")
}

fn system_allocate(bytes: usize) -> *mut u8 {
    // SAFETY: every caller asks for at least a header.
    let memory: *mut u8 = unsafe { alloc::alloc(layout(bytes)) };
    if memory.is_null() {
        alloc::handle_alloc_error(layout(bytes));
    }
    memory
}

impl Pool {
    #[inline(always)]
    pub(super) fn allocate(&self, words: usize) -> *mut Header {
        self.live_bytes.set(self.live_bytes.get() + node_bytes(words));
        match self.free.get(words) {
            Some(list) if !list.get().is_null() => {
                let node: *mut Header = list.get();
                // SAFETY: a free node starts with the link that `release` wrote.
                list.set(unsafe { node.cast::<*mut Header>().read() });
                node
            }
            _ => self.allocate_new(words),
        }
    }

    #[inline(never)]
    fn allocate_new(&self, words: usize) -> *mut Header {
        let bytes: usize = node_bytes(words);
        if words > POOLED {
            let kept = self.wide.iter().find(|kept| kept.get().1 == words);
            return kept
                .map_or_else(|| system_allocate(bytes).cast(), |kept| kept.replace((ptr::null_mut(), 0)).0);
        }
        let (mut start, mut left) = self.unused.get();
        if left < bytes {
            (start, left) = (system_allocate(BLOCK_BYTES), BLOCK_BYTES);
        }
        self.unused.set((start.wrapping_add(bytes), left - bytes));
        start.cast()
    }

    /// `node` must come from `allocate(words)` and have no other use.
    #[inline(always)]
    pub(super) unsafe fn release(&self, node: *mut Header, words: usize) {
        self.live_bytes.set(self.live_bytes.get() - node_bytes(words));
        // SAFETY: the caller gives the node up.
        unsafe {
            match self.free.get(words) {
                Some(list) => node.cast::<*mut Header>().write(list.replace(node)),
                None => self.release_unpooled(node, words),
            }
        }
    }

    /// As for `release`.
    #[inline(never)]
    unsafe fn release_unpooled(&self, node: *mut Header, words: usize) {
        let place = self
            .wide
            .iter()
            .min_by_key(|kept| (kept.get().1 == words, kept.get().1))
            .filter(|_| words >= WIDE);
        let (node, words) = place.map_or((node, words), |kept| kept.replace((node, words)));
        if !node.is_null() {
            // SAFETY: nothing uses the node, and it came from the system with this layout.
            unsafe { alloc::dealloc(node.cast(), layout(node_bytes(words))) }
        }
    }
}

/// Bytes that this thread's terms and charges hold now.
pub fn live_bytes() -> usize {
    POOL.with(|pool| pool.live_bytes.get())
}

/// Counts memory that is not a term in `live_bytes`, for as long as the charge lives.
#[derive(Default)]
pub struct Charge(usize, std::marker::PhantomData<Term>);

impl Charge {
    pub fn of(bytes: usize) -> Charge {
        let mut charge: Charge = Charge::default();
        charge.add(bytes);
        charge
    }

    pub fn add(&mut self, bytes: usize) {
        self.0 += bytes;
        POOL.with(|pool| pool.live_bytes.set(pool.live_bytes.get() + bytes));
    }

    pub fn bytes(&self) -> usize {
        self.0
    }
}

impl Clone for Charge {
    fn clone(&self) -> Charge {
        Charge::of(self.0)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        POOL.with(|pool| pool.live_bytes.set(pool.live_bytes.get() - self.0));
    }
}
