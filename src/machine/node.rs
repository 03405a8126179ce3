//! A symbol under evaluation, with its `memory | pending` lists and its mark.

use crate::matching::Lookout;
use crate::term::{Label, Signature, Strategy, SymbolId, Term};

#[derive(Clone, Default)]
pub struct Node {
    pub term: Term,
    /// How many indices of its strategy are pending.
    pub pending: u32,
    /// The paper's overline: control only passes through, on its way back from a demanded position.
    pub marked: bool,
}

impl Node {
    #[inline]
    pub fn at_rest(signature: &Signature, term: Term) -> Node {
        let pending: usize = match term.label() {
            Label::FINISHED | Label::FLAGGED_FINISHED => 0,
            Label::TOP => 1,
            _ => signature[term.symbol()].strategy.len(term.width()),
        };
        Node { term, pending: pending as u32, marked: false }
    }

    /// The term with its eager arguments behind it.
    #[inline]
    pub(super) fn at_first_zero(signature: &Signature, term: Term) -> Node {
        let pending: usize = signature[term.symbol()].strategy.after_prefix(term.width());
        Node { term, pending: pending as u32, marked: false }
    }

    /// `symbol(arguments)` in normal form, at its first 0.
    #[inline]
    pub(super) fn of_arguments(signature: &Signature, symbol: SymbolId, arguments: &mut [Term]) -> Node {
        let pending: usize = signature[symbol].strategy.after_prefix(arguments.len());
        Node::normalized(signature, signature.apply(symbol, Label::TOP, arguments), symbol, pending as u32)
    }

    #[inline]
    fn strategy<'a>(&self, signature: &'a Signature) -> &'a Strategy {
        &signature[self.term.symbol()].strategy
    }

    /// The head of the pending list.
    #[inline]
    pub fn next(&self, signature: &Signature) -> Option<i32> {
        (self.pending > 0).then(|| self.strategy(signature).next(self.term.width(), self.pending as usize))
    }

    pub fn memory<'a>(&self, signature: &'a Signature) -> impl Iterator<Item = i32> + Clone + use<'a> {
        self.strategy(signature).memory(self.term.width(), self.pending as usize)
    }

    pub fn pending<'a>(&self, signature: &'a Signature) -> impl Iterator<Item = i32> + Clone + use<'a> {
        self.strategy(signature).pending(self.term.width(), self.pending as usize)
    }

    pub fn lookout(&self, signature: &Signature) -> Lookout {
        Lookout::new(self.strategy(signature), self.term.width(), self.pending as usize)
    }

    /// Whether nothing of its strategy is used yet.
    #[inline]
    pub fn is_untouched(&self, signature: &Signature) -> bool {
        self.pending as usize == self.strategy(signature).len(self.term.width())
    }

    /// Moves the operand (from 0) out, leaving a hole.
    #[inline]
    pub(super) fn take_operand(&mut self, index: usize) -> Term {
        self.term.spread();
        self.term.args_mut()[index].take()
    }

    /// Once the arguments before a 0 are done, sorts the term and applies its axioms.
    #[inline]
    pub(super) fn settle(&mut self, signature: &Signature) {
        if self.next(signature).is_none_or(|index| index == 0) {
            let symbol: SymbolId = self.term.symbol();
            *self = Node::normalized(
                signature,
                signature.renormalize(self.term.take(), Label::TOP),
                symbol,
                self.pending,
            );
        }
    }

    /// `term` is the normal form of a `symbol` labelled `TOP`; the axioms may have left something else.
    #[inline]
    fn normalized(signature: &Signature, term: Term, symbol: SymbolId, pending: u32) -> Node {
        match pending {
            _ if term.symbol() != symbol || term.label() != Label::TOP => Node::at_rest(signature, term),
            0 => Node { term: term.labelled(Label::FINISHED), pending, marked: false },
            1 => Node { term, pending, marked: false },
            _ => Node { term: term.labelled(Label::FRESH), pending, marked: false },
        }
    }
}
