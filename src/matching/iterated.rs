//! Matching modulo `iter`, and numerals as towers of `s_`.

use super::pattern::{Node, Shape};
use super::{Extension, Flow, GO_ON, Matcher, Then};
use crate::term::{SymbolId, Term};
use dashu_int::IBig;
use std::cmp::Ordering;

impl<'a> Matcher<'a> {
    /// What is left of the subject under the pattern's `f^k` or `-_`.
    pub(super) fn peel(&self, node: &Node, subject: &Term) -> Option<Term> {
        match node.shape {
            Shape::Negative if subject.sign() == Some(Ordering::Less) => {
                Some(self.signature.renew(Term::integer(-subject.as_integer()?)))
            }
            Shape::Negative => None,
            _ => self.lower(node.term.symbol(), subject, node.term.iterations()),
        }
    }

    /// The subject less `count` applications of `symbol`.
    fn lower(&self, symbol: SymbolId, subject: &Term, count: u64) -> Option<Term> {
        if subject.symbol() == symbol {
            let left: u64 = subject.iterations().checked_sub(count)?;
            let inner: Term =
                self.signature.raw_iterated(symbol, subject.label(), subject.args()[0].clone(), left);
            return Some(self.portion(inner, subject));
        } else if self.signature.hooks.successor != Some(symbol) {
            return None;
        }
        let numeral: Term = match subject.as_small() {
            Some(value) => Term::small(value.checked_sub_unsigned(count)?)?,
            None => Term::integer(subject.as_integer()? - IBig::from(count)),
        };
        numeral.sign().is_some_and(Ordering::is_ge).then(|| self.signature.renew(numeral))
    }

    /// Matches the whole of a tower, then each part of it from the outside in.
    pub(super) fn inside_tower(&mut self, node: &'a Node, subject: &Term, then: Then<'_, 'a>) -> Flow {
        self.matches(node, subject, then)?;
        let (symbol, needed): (Option<SymbolId>, Option<u64>) = match (node.shape, node.term.as_integer()) {
            (Shape::Tower, _) => (Some(node.term.symbol()), Some(node.term.iterations())),
            (_, Some(numeral)) => {
                (self.signature.hooks.successor, u64::try_from(numeral).ok().filter(|&count| count > 0))
            }
            _ => (None, None),
        };
        let height: Option<u64> = match subject.as_integer() {
            Some(numeral) => u64::try_from(numeral).ok(),
            None => (Some(subject.symbol()) == symbol).then(|| subject.iterations()),
        };
        let (Some(symbol), Some(spare)) =
            (symbol, height.zip(needed).and_then(|(height, needed)| height.checked_sub(needed)))
        else {
            return GO_ON;
        };
        // Unless the base of the pattern can match a tower, it has to meet the subject's base.
        let is_open = |base: &Node| {
            matches!(base.shape, Shape::Variable { .. })
                || self.signature[base.term.symbol()].axioms.collapses()
        };
        let first: u64 = if node.operands.first().is_some_and(|base| is_open(&self.nodes[base.node])) {
            1
        } else {
            spare.max(1)
        };
        for outside in first..=spare {
            self.tick(16)?;
            self.extension = Extension::Under(outside);
            if let Some(inner) = self.lower(symbol, subject, outside) {
                self.matches(node, &inner, then)?;
            }
        }
        GO_ON
    }
}
