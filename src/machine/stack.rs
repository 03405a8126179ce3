//! The frames under the focus, as a linked list of terms: a checkpoint shares all of it.

use super::Node;
use crate::term::{Label, SortId, SymbolId, Term};

pub enum Frame {
    /// An ancestor with a hole at this operand, from 0.
    Parent(Node, usize),
    /// An ancestor that control only walks through, with a mark. For `frewrite`, that an operand has changed.
    Visit(Term, usize, bool),
    /// The machine's innermost context starts here.
    Context,
    /// The focus's value goes to this place of the scope.
    Share(usize),
    /// The scope to go back to.
    Scope(Term),
    /// The focus's value is remembered under this key.
    Memo(Term),
    /// The focus's value is that of each copy of this term.
    Need(Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Top {
    Nothing,
    Parent,
    Visit,
    Context,
    /// `Share`, `Scope`, `Memo` or `Need`.
    Waiting,
    /// Several frames in one, as compiled code left them.
    Fused {
        code: u32,
        site: u16,
    },
}

// A cell's first word is the cell below. Its sort tells its kind, unless its label says that it is fused.
const PARENT: SortId = SortId(1);
const VISIT: SortId = SortId(2);
const CONTEXT: SortId = SortId(3);
const SHARE: SortId = SortId(4);
const SCOPE: SortId = SortId(5);
const MEMO: SortId = SortId(6);
const NEED: SortId = SortId(7);
const FUSED: Label = Label::TOP;

#[derive(Clone, Default)]
pub struct Stack {
    cell: Term,
    depth: usize,
}

impl Stack {
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn cells(&self) -> &Term {
        &self.cell
    }

    /// Each frame's kind and operand index, from the top.
    pub fn iter(&self) -> impl Iterator<Item = (Top, usize)> {
        std::iter::successors(Some(&self.cell), |cell| cell.args().first())
            .map(|cell| (Stack::kind_of(cell), cell.symbol().index()))
    }

    #[inline]
    pub fn top(&self) -> Top {
        Stack::kind_of(&self.cell)
    }

    #[inline]
    fn kind_of(cell: &Term) -> Top {
        match cell.sort() {
            _ if cell.is_hole() => Top::Nothing,
            site if cell.label() == FUSED => Top::Fused { code: cell.symbol().0, site: site.0 },
            PARENT => Top::Parent,
            VISIT => Top::Visit,
            CONTEXT => Top::Context,
            _ => Top::Waiting,
        }
    }

    /// The ancestor in the top frame, which has to be a `Parent` or a `Visit`.
    pub fn top_term(&self) -> &Term {
        &self.cell.args()[1]
    }

    pub fn is_top_marked(&self) -> bool {
        self.cell.args()[2].as_small().is_some_and(|number| number & 1 != 0)
    }

    #[inline]
    pub fn has_scope_on_top(&self) -> bool {
        self.top() == Top::Waiting && self.cell.sort() == SCOPE
    }

    #[inline]
    pub fn push(&mut self, frame: Frame) {
        let (kind, term, index, number): (SortId, Term, usize, usize) = match frame {
            Frame::Parent(node, index) => {
                (PARENT, node.term, index, (node.pending as usize) << 1 | usize::from(node.marked))
            }
            Frame::Visit(term, index, has_changed) => (VISIT, term, index, usize::from(has_changed)),
            Frame::Context => (CONTEXT, Term::HOLE, 0, 0),
            Frame::Share(index) => (SHARE, Term::HOLE, index, 0),
            Frame::Scope(outer) => (SCOPE, outer, 0, 0),
            Frame::Memo(key) => (MEMO, key, 0, 0),
            Frame::Need(term) => (NEED, term, 0, 0),
        };
        self.depth += usize::from(kind <= CONTEXT);
        self.cell = Term::new(
            SymbolId(index as u32),
            kind,
            Label::FINISHED,
            &mut [self.cell.take(), term, Term::count(number)],
        );
    }

    /// A fused frame is left where it is.
    #[inline]
    pub fn pop(&mut self) -> Option<Frame> {
        if matches!(self.top(), Top::Nothing | Top::Fused { .. }) {
            return None;
        }
        let (kind, index): (SortId, usize) = (self.cell.sort(), self.cell.symbol().index());
        let mut words: [Term; 3] = [Term::HOLE; 3];
        self.cell.take().unpack(|at, word| words[at] = word);
        let [below, term, number] = words;
        let number: i64 = number.as_small().unwrap_or(0);
        self.cell = below;
        self.depth -= usize::from(kind <= CONTEXT);
        Some(match kind {
            PARENT => {
                Frame::Parent(Node { term, pending: (number >> 1) as u32, marked: number & 1 != 0 }, index)
            }
            VISIT => Frame::Visit(term, index, number != 0),
            CONTEXT => Frame::Context,
            SHARE => Frame::Share(index),
            SCOPE => Frame::Scope(term),
            NEED => Frame::Need(term),
            _ => Frame::Memo(term),
        })
    }

    /// Saves the registers of compiled code that stands for `depth` frames.
    #[inline]
    pub fn push_fused(&mut self, code: u32, site: u16, depth: usize, registers: &mut [Term]) {
        let (mut below, count): (Term, usize) = (self.cell.take(), registers.len());
        let word = |index: usize| {
            index.checked_sub(1).map_or_else(|| below.take(), |register| registers[register].take())
        };
        self.cell = Term::build(SymbolId(code), SortId(site), FUSED, count + 1, word);
        self.depth += depth;
    }

    #[inline]
    pub fn pop_fused(&mut self, depth: usize, registers: &mut [Term]) {
        self.depth -= depth;
        self.cell.take().unpack(|index, word| match index {
            0 => self.cell = word,
            _ => registers[index - 1] = word,
        });
    }
}
