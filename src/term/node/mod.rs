//! The representation of terms, and the only `unsafe` code in the project.
//!
//! A term is one word: a small integer, a constant, or a counted pointer to a header that is
//! followed by the arguments. `Rc<[Term]>` would cost a second word, a weak count, a call to the
//! system allocator for each node, and a recursive `Drop`.
//!
//! Safety rests on three facts. A word with both low bits clear points to a live node whose
//! `owners` counts every `Term` that holds it. A node is written only through its one owner, but
//! for its two `Cell`s. And `Term` is not `Send`, so a node returns to the pool that it came from.
#![allow(unsafe_code)]

mod pool;
#[cfg(test)]
mod tests;

pub use pool::{Charge, live_bytes};

use super::{Atom, Label, SortId, SymbolId};
use pool::{POOL, node_bytes};
use std::cell::Cell;
use std::ptr::{self, NonNull};

const WORD: usize = size_of::<Term>();
const _: () = assert!(WORD == 8, "terms are packed into 64-bit words");
const INTEGER_TAG: usize = 1;
const CONSTANT_TAG: usize = 2;
const LABEL_SHIFT: u32 = 8;
const SORT_SHIFT: u32 = 16;
const SYMBOL_SHIFT: u32 = 32;

#[repr(C, align(8))]
struct Header {
    owners: Cell<u32>,
    symbol: SymbolId,
    /// Zero for an atom, whose one word holds a `Box<Atom>`.
    arity: u32,
    sort: SortId,
    label: Label,
    flags: Cell<u8>,
}

/// A persistent labelled term. Cloning shares it; changing a shared one copies its root.
#[repr(transparent)]
pub struct Term(NonNull<Header>);

impl Term {
    /// Fills a place whose term has been moved out.
    pub const HOLE: Term = Term::constant(SymbolId::HOLE, SortId::NONE, Label::FINISHED);

    const fn immediate(word: usize) -> Term {
        // SAFETY: both tags are non-zero.
        Term(unsafe { NonNull::new_unchecked(ptr::without_provenance_mut(word)) })
    }

    #[inline(always)]
    pub const fn constant(symbol: SymbolId, sort: SortId, label: Label) -> Term {
        Term::immediate(
            (symbol.0 as usize) << SYMBOL_SHIFT
                | (sort.0 as usize) << SORT_SHIFT
                | (label.0 as usize) << LABEL_SHIFT
                | CONSTANT_TAG,
        )
    }

    /// An unboxed numeral, if the value fits 63 bits.
    #[inline(always)]
    pub fn small(value: i64) -> Option<Term> {
        Some(Term::immediate(value.checked_mul(2)? as usize | INTEGER_TAG))
    }

    #[inline(always)]
    fn adopt(node: *mut Header, symbol: SymbolId, sort: SortId, label: Label, arity: u32) -> Term {
        let (owners, flags) = (Cell::new(1), Cell::new(0));
        // SAFETY: `node` is fresh from the pool, and the callers have filled the words after it.
        unsafe {
            node.write(Header { owners, symbol, arity, sort, label, flags });
            Term(NonNull::new_unchecked(node))
        }
    }

    /// A node whose arguments are `argument(0)`, `argument(1)` and so on.
    #[inline(always)]
    pub fn build(
        symbol: SymbolId,
        sort: SortId,
        label: Label,
        arity: usize,
        mut argument: impl FnMut(usize) -> Term,
    ) -> Term {
        if arity == 0 {
            return Term::constant(symbol, sort, label);
        }
        let count: u32 = u32::try_from(arity).expect("an arity fits 32 bits");
        let node: *mut Header = POOL.with(|pool| pool.allocate(arity));
        for index in 0..arity {
            // SAFETY: there is room for `arity` words. A panic in `argument` only leaks them.
            unsafe { node.add(1).cast::<Term>().add(index).write(argument(index)) };
        }
        Term::adopt(node, symbol, sort, label, count)
    }

    pub fn from_atom(atom: Atom, sort: SortId, label: Label) -> Term {
        let symbol: SymbolId = atom.symbol();
        let node: *mut Header = POOL.with(|pool| {
            pool.live_bytes.set(pool.live_bytes.get() + atom.bytes());
            pool.allocate(1)
        });
        // SAFETY: there is room for one word.
        unsafe { node.add(1).cast::<Box<Atom>>().write(Box::new(atom)) };
        Term::adopt(node, symbol, sort, label, 0)
    }

    /// Equal words are the same term with the same labels.
    #[inline(always)]
    pub fn word(&self) -> usize {
        self.0.as_ptr().addr()
    }

    #[inline(always)]
    fn header(&self) -> Option<&Header> {
        // SAFETY: an untagged word points to a node that `self` keeps alive.
        if self.word() & (INTEGER_TAG | CONSTANT_TAG) == 0 { Some(unsafe { self.0.as_ref() }) } else { None }
    }

    #[inline(always)]
    pub fn as_small(&self) -> Option<i64> {
        (self.word() & INTEGER_TAG != 0).then_some(self.word() as i64 >> 1)
    }

    #[inline(always)]
    pub fn symbol(&self) -> SymbolId {
        match self.header() {
            Some(header) => header.symbol,
            None if self.word() & INTEGER_TAG != 0 => SymbolId::INTEGER,
            None => SymbolId((self.word() >> SYMBOL_SHIFT) as u32),
        }
    }

    #[inline(always)]
    pub fn sort(&self) -> SortId {
        match (self.header(), self.as_small()) {
            (Some(header), _) => header.sort,
            (_, Some(value)) => SortId::of_integer(value.cmp(&0)),
            _ => SortId((self.word() >> SORT_SHIFT) as u16),
        }
    }

    #[inline(always)]
    pub fn label(&self) -> Label {
        match self.header() {
            Some(header) => header.label,
            None if self.word() & INTEGER_TAG != 0 => Label::FINISHED,
            None => Label((self.word() >> LABEL_SHIFT) as u8),
        }
    }

    /// The words as stored. For an operator with axioms, `operands` gives the arguments.
    #[inline(always)]
    pub fn args(&self) -> &[Term] {
        match self.header() {
            // SAFETY: `arity` terms follow the header.
            Some(header) => unsafe {
                std::slice::from_raw_parts(self.0.as_ptr().add(1).cast(), header.arity as usize)
            },
            None => &[],
        }
    }

    #[inline]
    pub fn atom(&self) -> Option<&Atom> {
        let is_atom: bool = self.header()?.arity == 0;
        // SAFETY: only `from_atom` makes a node of arity zero.
        if is_atom { Some(unsafe { &**self.0.as_ptr().add(1).cast::<Box<Atom>>() }) } else { None }
    }

    #[inline(always)]
    pub(super) fn has_flag(&self, flag: u8) -> bool {
        self.header().is_some_and(|header| header.flags.get() & flag != 0)
    }

    /// Flags record facts about the arguments, so they hold for every owner.
    #[inline]
    pub(super) fn set_flag(&self, flag: u8) {
        if let Some(header) = self.header() {
            header.flags.set(header.flags.get() | flag);
        }
    }

    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        self.header().is_some_and(|header| header.owners.get() > 1)
    }

    /// Whether the word is all that there is of it.
    #[inline(always)]
    pub fn is_immediate(&self) -> bool {
        self.header().is_none()
    }

    /// Memory of the root alone.
    pub fn root_bytes(&self) -> usize {
        let words = |header: &Header| node_bytes(header.arity.max(1) as usize);
        self.header().map_or(0, words) + self.atom().map_or(0, Atom::bytes)
    }

    #[inline(never)]
    fn unshare(&mut self) {
        let (sort, label, args) = (self.sort(), self.label(), self.args());
        let copy: Term = match self.atom() {
            Some(atom) => Term::from_atom(atom.clone(), sort, label),
            None => Term::build(self.symbol(), sort, label, args.len(), |i| args[i].clone()),
        };
        copy.set_flag(self.header().map_or(0, |header| header.flags.get()));
        *self = copy;
    }

    #[inline]
    pub fn args_mut(&mut self) -> &mut [Term] {
        if self.is_shared() {
            self.unshare();
        }
        match self.args().len() {
            0 => &mut [],
            // SAFETY: this is the one owner, and it is borrowed mutably.
            arity => unsafe { std::slice::from_raw_parts_mut(self.0.as_ptr().add(1).cast(), arity) },
        }
    }

    /// `unpack` for a node that is known to have `N` arguments.
    #[inline(always)]
    pub fn into_args<const N: usize>(self) -> [Term; N] {
        let args: &[Term; N] = self.args().try_into().expect("the pattern has this arity");
        if N == 0 || self.is_shared() {
            return args.clone();
        }
        let node: *mut Header = std::mem::ManuallyDrop::new(self).0.as_ptr();
        // SAFETY: this was the one owner of a node with `N` arguments, which are moved out once.
        unsafe {
            let args: [Term; N] = node.add(1).cast::<[Term; N]>().read();
            POOL.with(|pool| pool.release(node, N));
            args
        }
    }

    /// Hands each argument to `receive`, without touching its count if the node has one owner.
    #[inline(always)]
    pub fn unpack(self, mut receive: impl FnMut(usize, Term)) {
        let arity: usize = self.args().len();
        if arity == 0 || self.is_shared() {
            return self.args().iter().enumerate().for_each(|(index, arg)| receive(index, arg.clone()));
        }
        let node: *mut Header = std::mem::ManuallyDrop::new(self).0.as_ptr();
        // SAFETY: this was the one owner, and each argument is moved out once. A panic only leaks.
        unsafe {
            (0..arity).for_each(|index| receive(index, node.add(1).cast::<Term>().add(index).read()));
            POOL.with(|pool| pool.release(node, arity));
        }
    }

    /// The same term with another sort and label at its root.
    #[inline]
    pub fn with(mut self, sort: SortId, label: Label) -> Term {
        if (self.sort(), self.label()) == (sort, label) {
            return self;
        }
        if let Some(value) = self.as_small() {
            return Term::from_atom(Atom::Integer(value.into()), sort, label);
        }
        if self.header().is_none() {
            return Term::constant(self.symbol(), sort, label);
        }
        if self.is_shared() {
            self.unshare();
        }
        // SAFETY: this is the one owner of a node.
        let header: &mut Header = unsafe { self.0.as_mut() };
        (header.sort, header.label) = (sort, label);
        self
    }
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        if let Some(header) = self.header() {
            match header.owners.get().checked_add(1) {
                Some(owners) => header.owners.set(owners),
                None => std::process::abort(),
            }
        }
        Term(self.0)
    }
}

impl Drop for Term {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(header) = self.header() {
            match header.owners.get() {
                // SAFETY: this was the last owner.
                1 => unsafe { free(self.0.as_ptr()) },
                owners => header.owners.set(owners - 1),
            }
        }
    }
}

/// Frees a node that has no owner left, and all that only it held. Nodes that wait their turn are
/// linked through their first word, so depth costs neither stack nor memory.
#[inline(never)]
unsafe fn free(mut node: *mut Header) {
    let mut waiting: *mut Header = ptr::null_mut();
    // SAFETY: `node` and each waiting node have no owner. The link overwrites `owners` and
    // `symbol`, which are not read again; `arity` and the words after the header stay intact.
    POOL.with(|pool| unsafe {
        loop {
            let arity: usize = (*node).arity as usize;
            if arity == 0 {
                let atom: Box<Atom> = node.add(1).cast::<Box<Atom>>().read();
                pool.live_bytes.set(pool.live_bytes.get() - atom.bytes());
            }
            for child in std::slice::from_raw_parts(node.add(1).cast::<Term>(), arity) {
                let Some(owners) = child.header().map(|header| header.owners.get()) else { continue };
                if owners == 1 {
                    child.0.as_ptr().cast::<*mut Header>().write(waiting);
                    waiting = child.0.as_ptr();
                } else {
                    (*child.0.as_ptr()).owners.set(owners - 1);
                }
            }
            pool.release(node, arity.max(1));
            if waiting.is_null() {
                return;
            }
            node = waiting;
            waiting = node.cast::<*mut Header>().read();
        }
    });
}
