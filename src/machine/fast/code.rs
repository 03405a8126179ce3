//! The instructions, and the tables that turn a paused instruction back into frames.

use super::reuse::Kept;
use super::sorting::SortTable;
use crate::term::{Builtin, Label, SortId, SymbolId, Term};
use smallvec::SmallVec;
use std::rc::Rc;

pub type Register = u8;
/// An argument, then operands below it, each from 0.
pub type Path = SmallVec<[u8; 16]>;

/// The target of an operand that nothing needs.
pub const DISCARD: Register = Register::MAX;
pub const MAX_UNPACKED: usize = 24;

/// Steps in the low half and rewrites in the high half, so that one addition counts both.
pub type Cost = u64;
pub const REWRITE: Cost = 1 << 32 | 1;

/// What the registers hold when the code starts.
#[derive(Clone, Copy)]
pub enum Entry {
    /// The arguments of a subject that this equation's free left-hand side matches.
    Arguments(u32),
    /// This equation's variables by slot, then its shared values. Any condition has held.
    Bindings(u32),
    /// The arguments of this symbol, none of whose strategy is used yet.
    Fresh(SymbolId),
}

#[derive(Clone)]
pub struct Head {
    pub symbol: SymbolId,
    pub label: Label,
    /// The sort, unless the table has to tell.
    pub sort: SortId,
    pub table: Option<Rc<SortTable>>,
}

/// A call's window of registers starts at `at`, and its result is left there. A call in tail
/// position has the caller's own window.
#[derive(Clone, Copy)]
pub struct Link {
    pub at: Register,
    pub is_tail: bool,
}

/// An instruction moves its operands out of their registers, unless it says otherwise.
pub enum Op {
    Copy {
        to: Register,
        from: Register,
    },
    Move {
        to: Register,
        from: Register,
    },
    Drop {
        from: Register,
    },
    Constant {
        to: Register,
        value: Term,
    },
    /// Copies a subterm of an argument.
    Load {
        to: Register,
        path: Box<[u8]>,
    },
    Unpack {
        from: Register,
        targets: [Register; MAX_UNPACKED],
    },
    Unpack1 {
        from: Register,
        targets: [Register; 1],
    },
    Unpack2 {
        from: Register,
        targets: [Register; 2],
    },
    /// Takes `count` applications of `s_` off a small numeral.
    Lower {
        to: Register,
        count: i64,
    },
    Build1 {
        to: Register,
        operands: [Register; 1],
        head: Head,
    },
    Build2 {
        to: Register,
        operands: [Register; 2],
        head: Head,
    },
    Build {
        to: Register,
        operands: Box<[Register]>,
        head: Box<Head>,
    },
    /// Builds a fresh term in normal form modulo the axioms.
    Normalize {
        to: Register,
        operands: Box<[Register]>,
        symbol: SymbolId,
    },
    Call1 {
        link: Link,
        operands: [Register; 1],
        symbol: SymbolId,
        cost: Cost,
    },
    Call2 {
        link: Link,
        operands: [Register; 2],
        symbol: SymbolId,
        cost: Cost,
    },
    Call3 {
        link: Link,
        operands: [Register; 3],
        symbol: SymbolId,
        cost: Cost,
    },
    Call {
        link: Link,
        operands: Box<[Register]>,
        symbol: SymbolId,
        cost: Cost,
    },
    /// Evaluates a term that may not be finished.
    Force {
        link: Link,
        from: Register,
        cost: Cost,
    },
    Return {
        from: Register,
        cost: Cost,
    },
    /// These three skip the call that follows them if their operands are simple enough.
    Compute {
        to: Register,
        operands: [Register; 2],
        builtin: Builtin,
        cost: Cost,
    },
    Compare {
        to: Register,
        operands: [Register; 2],
        builtin: Builtin,
        cost: Cost,
    },
    Successor {
        to: Register,
        from: Register,
        cost: Cost,
    },
    Equal {
        to: Register,
        operands: [Register; 2],
        is_negated: bool,
    },
    /// Goes on if the condition is true, and jumps if it is false. Otherwise the code is given up.
    Branch {
        from: Register,
        at: Register,
        otherwise: u16,
        cost: Cost,
    },
    Jump {
        target: u16,
        cost: Cost,
    },
    /// Tells the tally that this statement rewrites.
    Count {
        statement: u32,
    },
    /// A failed test drops all but the arguments, and goes on to the next equation.
    TestEqual {
        operands: [Register; 2],
        cost: Cost,
    },
    TestSort {
        from: Register,
        sort: SortId,
        cost: Cost,
    },
    TestMatch {
        from: Register,
        fragment: u16,
        targets: Box<[(u32, Register)]>,
        cost: Cost,
    },
}

#[derive(Clone)]
pub enum Value {
    Register(Register),
    Constant(Term),
    /// Not built yet: a lazy operand, or a variable that needs no evaluation.
    Part(usize),
}

#[derive(Clone)]
pub enum Ancestor {
    Parent { part: usize, pending: u32, index: usize, operands: Vec<Value> },
    Share(usize),
}

/// What the registers mean while the code waits for a call.
pub struct Site {
    /// How many registers are in use.
    pub at: Register,
    /// How many frames it stands for.
    pub depth: usize,
    /// Which of the clause's templates is being evaluated.
    pub template: usize,
    /// In a condition: the fragment, and the value of its left side.
    pub fragment: Option<(usize, Option<Value>)>,
    /// Outermost first.
    pub ancestors: Vec<Ancestor>,
    /// Variables by slot, then shared values, then kept subterms.
    pub homes: Vec<(usize, Register)>,
}

pub struct Code {
    pub id: u32,
    pub entry: Entry,
    pub ops: Box<[Op]>,
    /// By the instruction to go on with.
    pub sites: Box<[Option<Box<Site>>]>,
    pub register_count: usize,
    pub kept: Vec<Kept>,
    /// The variables that it takes to be finished, by slot.
    pub assumed: Box<[u32]>,
    /// The root of the left-hand side, and the index after this equation among its candidates.
    pub next_candidate: (SymbolId, usize),
}

impl Code {
    #[inline]
    pub fn site(&self, next_op: usize) -> &Site {
        self.sites[next_op].as_deref().expect("code waits only after a call")
    }
}

#[inline(always)]
pub fn follow<'a>(arguments: &'a [Term], path: &[u8]) -> &'a Term {
    path[1..].iter().fold(&arguments[usize::from(path[0])], |term, &index| &term.args()[usize::from(index)])
}
