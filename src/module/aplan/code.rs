//! A compiled APLAN program: instructions for a machine with a stack of nodes.

use crate::syntax::Span;
use crate::syntax::aplan::{Mark, NodeId};
use crate::term::{Name, SymbolId, Term};
use rustc_hash::FxHashMap;

macro_rules! primitives {
    ($($primitive:ident $name:literal $count:literal,)*) => {
        /// The internal procedures.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive { $($primitive,)* }
        /// With name and number of parameters.
        pub const PRIMITIVES: &[(Primitive, &str, u32)] = &[$((Primitive::$primitive, $name, $count),)*];
    };
}

primitives! {
    ApplyOnce "applr" 2, ApplyRepeatedly "appls" 2, Can "can" 1, Canonical "CAN" 1, Merged "mrg" 1,
    Merge "merge" 1, Order "ord" 1, Argument "arg" 2, Arity "ART" 1, SetArgument "starg" 3, Copy "copy" 1,
    Value "vl" 1, Values "VL" 1, Substitute "subs" 2, IsInteger "isint" 1, IsNumber "isnum" 1, Equal "equ" 2,
    Type "type" 1, IsType "is_type" 2, RootMark "mark" 1, Gcd "GCD" 2, MarkCan "markcan" 2, MakeNil "make_nil" 1,
    PrintLine "prn" 1, Print "print" 1, Put "put" 1, Line "line" 1, Wait "wait_ent" 1,
}

impl Primitive {
    pub fn of_mark(mark: Mark) -> Option<Primitive> {
        Some(match mark {
            Mark::Argument => Primitive::Argument,
            Mark::Arity => Primitive::Arity,
            Mark::Canonical => Primitive::Canonical,
            Mark::Value => Primitive::Value,
            Mark::Values => Primitive::Values,
            Mark::Copy => Primitive::Copy,
            Mark::Merged => Primitive::Merged,
            Mark::Substitute => Primitive::Substitute,
            Mark::Gcd => Primitive::Gcd,
            _ => return None,
        })
    }

    /// Whether a call of it makes steps of its own.
    pub fn is_stepped(self) -> bool {
        use Primitive::{ApplyOnce, ApplyRepeatedly, Line, Print, PrintLine, Put};
        matches!(self, ApplyOnce | ApplyRepeatedly | PrintLine | Print | Put | Line)
    }
}

#[derive(Clone, Copy)]
pub enum Slot {
    Local(u32),
    Global(u32),
}

/// A jump's target is the number of an instruction. Those from `Point` on end a step.
pub enum Op {
    Leaf(Term),
    Load(Slot),
    /// The right side of the rule that a strategy applied last.
    LastPattern,
    Build {
        symbol: SymbolId,
        count: u32,
        is_interpreted: bool,
    },
    /// The function lies under its arguments. Outside a statement, anything else makes an application.
    Apply {
        count: u32,
        is_statement: bool,
    },
    Primitive(Primitive, u32),
    Drop,
    Store(Slot),
    Increment,
    Jump(u32),
    JumpUnless(u32),
    Point(Slot),
    /// Takes the value and the node. The flag says whether the value may contain the node.
    Overwrite(bool),
    /// Takes the value, the node and the path.
    Redirect,
    /// Takes a value that nothing uses.
    Discard,
    Test(u32),
    /// Takes a node and an index, and points the slot at that argument, or jumps.
    NextArgument(Slot, u32),
    /// Moves the next member of the list in the local `rest` to `member`, or jumps.
    NextMember {
        rest: u32,
        member: Slot,
        has_last: bool,
        exit: u32,
    },
    Do,
    Return,
    TryRules,
    /// Takes the value of a rule's condition.
    Guard,
    /// The rule applies, and its right side will make calls.
    Commit,
    /// Takes the value of the right side. The flag says whether `Commit` came before.
    Finish(bool),
    Fail(String),
}

/// One node of a left side, in preorder.
pub enum Test {
    /// The variables are numbered in the order of these.
    Bind,
    Same(u32),
    Leaf(Term),
    Mark(SymbolId, usize),
}

pub struct Rule {
    pub left: Vec<Test>,
    /// For each test, its node in the text.
    pub patterns: Vec<NodeId>,
    pub right: NodeId,
    pub variables: Vec<Name>,
    pub is_conditional: bool,
    pub entry: u32,
    pub statement: u32,
}

/// A procedure, a rewriting system, or statements that are the value of a name.
pub struct Routine {
    pub symbol: SymbolId,
    pub span: Span,
    /// `None` unless it is a system.
    pub rules: Option<Vec<Rule>>,
    pub entry: u32,
    pub parameters: u32,
    /// Parameters first. A loop's own has no name.
    pub locals: Vec<Name>,
}

#[derive(Clone, Copy, Default)]
pub enum Meaning {
    #[default]
    None,
    Name(u32),
    Routine(u32),
    Primitive(Primitive),
}

#[derive(Default)]
pub struct Code {
    /// Each with the statement that it is part of.
    pub ops: Vec<(Op, u32)>,
    pub routines: Vec<Routine>,
    /// By symbol.
    pub meanings: Vec<Meaning>,
    /// The text as a graph, which is also the first state of the memory.
    pub cells: Vec<Term>,
    pub values: Vec<NodeId>,
    /// The places in `values` of the user's names.
    pub user_names: Vec<u32>,
    /// The routines that `do` can run, by their nodes.
    pub bodies: FxHashMap<NodeId, u32>,
    pub task: u32,
    /// The places of standard names in `values`.
    pub yes: u32,
    pub ac_list: u32,
    pub extcan: u32,
    /// What `compare` works on. It is also shown while the task has touched no term.
    pub subject: u32,
}

impl Code {
    /// Where a system starts.
    pub const TRY_RULES: u32 = 0;

    #[inline]
    pub fn routine_of(&self, cell: &Term) -> Option<u32> {
        if let Meaning::Routine(routine) = self.meanings[cell.symbol().index()] {
            Some(routine)
        } else {
            None
        }
    }
}
