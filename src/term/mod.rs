//! Sorts, symbols, labelled terms, positions and printing.

mod atom;
mod effort;
mod ends;
mod node;
mod normalize;
mod operands;
mod order;
mod position;
mod print;
mod rope;
mod signature;
mod sorts;
mod strategy;
mod symbol;

pub use atom::{Atom, float_text, parse_float};
pub use effort::take_effort;
pub use node::{Charge, Term, live_bytes};
pub use operands::Footprint;
pub use position::Position;
pub use print::{Excerpt, Style};
pub use rope::Rope;
pub use signature::{Hooks, Signature};
pub use sorts::{SortId, Sorts};
pub use strategy::Strategy;
pub use symbol::{Axioms, Builtin, Gather, ObjectRole, Piece, Rank, Symbol, SymbolId, is_special};

/// A name of a sort, operator, variable or module.
pub type Name = std::rc::Rc<str>;

/// How much of a symbol's strategy is still pending. Control leaves a symbol only when its list
/// is used up, so a term at rest needs no counter; the symbols under evaluation keep theirs on
/// the machine's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(u8);

impl Label {
    /// `nil | φ(f)`.
    pub const FRESH: Label = Label(0);
    /// `L | nil`.
    pub const FINISHED: Label = Label(1);
    /// `L | (0)`: the arguments are done, the root is still to be tried.
    pub const TOP: Label = Label(2);
    /// `FRESH` and `FINISHED` with the one mark of an older model: on demand, or activated.
    pub const FLAGGED: Label = Label(3);
    pub const FLAGGED_FINISHED: Label = Label(4);
    const FIRST_SHARED: u8 = 5;

    /// Fresh, and one of the equal subterms that a right-hand side evaluates once.
    pub fn shared(index: usize) -> Option<Label> {
        u8::try_from(index).ok()?.checked_add(Label::FIRST_SHARED).map(Label)
    }

    pub fn share_index(self) -> Option<usize> {
        self.0.checked_sub(Label::FIRST_SHARED).map(usize::from)
    }
}

impl Term {
    /// A node that takes its arguments out of `args`.
    #[inline]
    pub fn new(symbol: SymbolId, sort: SortId, label: Label, args: &mut [Term]) -> Term {
        Term::build(symbol, sort, label, args.len(), |index| args[index].take())
    }

    /// Groups terms for the machine's own use.
    #[inline]
    pub fn tuple(length: usize, item: impl FnMut(usize) -> Term) -> Term {
        Term::build(SymbolId::TUPLE, SortId::NONE, Label::FINISHED, length, item)
    }

    #[inline(always)]
    pub fn take(&mut self) -> Term {
        std::mem::replace(self, Term::HOLE)
    }

    #[inline(always)]
    pub fn is_hole(&self) -> bool {
        self.word() == Term::HOLE.word()
    }

    #[inline(always)]
    pub fn is_finished(&self) -> bool {
        self.label() == Label::FINISHED
    }

    pub fn is_flagged(&self) -> bool {
        matches!(self.label(), Label::FLAGGED | Label::FLAGGED_FINISHED)
    }

    /// `is_finished`, whatever the flag.
    pub fn is_spent(&self) -> bool {
        matches!(self.label(), Label::FINISHED | Label::FLAGGED_FINISHED)
    }

    /// Values and variables have no flag.
    pub fn flagged(self, is_flagged: bool) -> Term {
        let label: Label = match (is_flagged && !self.symbol().is_reserved(), self.is_spent()) {
            (true, true) => Label::FLAGGED_FINISHED,
            (true, false) => Label::FLAGGED,
            (false, true) => Label::FINISHED,
            (false, false) => Label::FRESH,
        };
        self.labelled(label)
    }

    #[inline]
    pub fn labelled(self, label: Label) -> Term {
        let sort: SortId = self.sort();
        self.with(sort, label)
    }
}

impl Default for Term {
    fn default() -> Term {
        Term::HOLE
    }
}
