//! Matching modulo `assoc`, with or without an identity: cutting a sequence into segments.

use super::pattern::{Node, Operand};
use super::{Extension, Flow, GO_ON, Matcher, Then};
use crate::term::{Label, Rope, Symbol, Term};
use std::ops::Range;

struct Sequence<'s, 'a> {
    pattern: &'a Node,
    symbol: &'a Symbol,
    rope: Rope<'a>,
    subject: &'s Term,
    /// The segments need not reach the end of the subject.
    is_open: bool,
}

/// Goes on from the index where the last segment ended.
type Onward<'t, 'a> = &'t mut dyn FnMut(&mut Matcher<'a>, usize) -> Flow;

impl Sequence<'_, '_> {
    /// A one-sided identity is absorbed only where it has a neighbour on the other side.
    fn absorbs_identity(&self, item: usize) -> bool {
        let axioms = self.symbol.axioms;
        axioms.left_id && (axioms.right_id || item + 1 < self.pattern.operands.len())
            || axioms.right_id && item > 0
    }

    fn is_one_sided(&self) -> bool {
        self.symbol.axioms.left_id != self.symbol.axioms.right_id
    }

    fn is_rigid(&self, item: usize) -> bool {
        let operand: &Operand = &self.pattern.operands[item];
        !(operand.can_spread || operand.can_vanish && self.absorbs_identity(item))
    }

    /// The operands of `value` that show in the subject when it stands at `item`.
    fn visible(&self, value: &Term, item: usize) -> Range<usize> {
        let width: usize = self.rope.width(value);
        let is_identity = |index: usize| {
            self.absorbs_identity(item) && self.symbol.identity.as_ref() == Some(self.rope.get(value, index))
        };
        match self.symbol.axioms.left_id {
            true => 0..width - usize::from(is_identity(width - 1)),
            false => usize::from(is_identity(0))..width,
        }
    }
}

impl<'a> Matcher<'a> {
    /// `open` tells whether operands may be left over before and after the match.
    pub(super) fn sequence(
        &mut self,
        pattern: &'a Node,
        subject: &Term,
        open: [bool; 2],
        then: Then<'_, 'a>,
    ) -> Flow {
        let (symbol, rope) =
            (&self.signature[pattern.term.symbol()], Rope::new(self.signature, pattern.term.symbol()));
        let mut sequence = Sequence { pattern, symbol, rope, subject, is_open: false };
        let is_empty: bool = !sequence.is_one_sided() && symbol.identity.as_ref() == Some(subject);
        let (items, width) = (0..pattern.operands.len(), if is_empty { 0 } else { rope.width(subject) });
        self.segments(&sequence, items.clone(), 0..width, &mut |matcher, _| then(matcher))?;
        sequence.is_open = open[1];
        let starts: Range<usize> = usize::from(!open[1])..if open[0] { width.saturating_sub(1) } else { 1 };
        for start in starts {
            self.tick(4)?;
            self.segments(&sequence, items.clone(), start..width, &mut |matcher, end| {
                // A single operand is matched at its own position.
                if end - start < 2 || end - start == width {
                    return GO_ON;
                }
                let side = |range: Range<usize>| rope.slice(subject, range).unwrap_or_default();
                matcher.extension = Extension::Beside(side(0..start), side(end..width));
                then(matcher)
            })?;
        }
        GO_ON
    }

    /// The fewest and the most operands that an item can take.
    fn lengths(&self, sequence: &Sequence<'_, 'a>, item: usize) -> (usize, usize) {
        let operand: &Operand = &sequence.pattern.operands[item];
        match self.known(&self.nodes[operand.node]) {
            Some(value) => (sequence.visible(value, item).len(), sequence.visible(value, item).len()),
            None => (
                usize::from(!(operand.can_vanish && sequence.absorbs_identity(item))),
                if operand.can_spread { usize::MAX } else { 1 },
            ),
        }
    }

    fn segments(
        &mut self,
        sequence: &Sequence<'_, 'a>,
        items: Range<usize>,
        free: Range<usize>,
        onward: Onward<'_, 'a>,
    ) -> Flow {
        if items.is_empty() {
            return if sequence.is_open || free.is_empty() { onward(self, free.start) } else { GO_ON };
        }
        let node = |item: usize| &self.nodes[sequence.pattern.operands[item].node];
        let (first, last, later) = (items.start, items.end - 1, items.start + 1..items.end);
        let operand = |index: usize| sequence.rope.get(sequence.subject, index);
        if sequence.is_rigid(first) || !sequence.is_open && sequence.is_rigid(last) {
            let (item, index, items, free) = match sequence.is_rigid(first) {
                _ if free.is_empty() => return GO_ON,
                true => (first, free.start, later, free.start + 1..free.end),
                false => (last, free.end - 1, first..last, free.start..free.end - 1),
            };
            return self.matches(node(item), operand(index), &mut |matcher| {
                matcher.segments(sequence, items.clone(), free.clone(), onward)
            });
        }
        let add =
            |(fewest, most): (usize, usize), (a, b): (usize, usize)| (fewest + a, most.saturating_add(b));
        let (needed, room) = later.clone().map(|item| self.lengths(sequence, item)).fold((0, 0), add);
        let (fewest, most) = self.lengths(sequence, first);
        let Some(available) = free.len().checked_sub(needed) else { return GO_ON };
        let next: Option<&'a Node> =
            (!later.is_empty() && sequence.is_rigid(later.start)).then(|| node(later.start));
        for length in fewest.max(if sequence.is_open { 0 } else { free.len().saturating_sub(room) })
            ..=most.min(available)
        {
            self.tick(8)?;
            let end: usize = free.start + length;
            match next {
                // Cutting a segment out costs more than a look at what follows it.
                Some(next) => self.matches(next, operand(end), &mut |matcher| {
                    let rest: Then<'_, 'a> = &mut |matcher| {
                        matcher.segments(sequence, first + 2..items.end, end + 1..free.end, onward)
                    };
                    matcher.segment(sequence, first, free.start..end, rest)
                })?,
                None => self.segment(sequence, first, free.start..end, &mut |matcher| {
                    matcher.segments(sequence, later.clone(), end..free.end, onward)
                })?,
            }
        }
        GO_ON
    }

    /// Matches one item with exactly these operands.
    fn segment(
        &mut self,
        sequence: &Sequence<'_, 'a>,
        item: usize,
        range: Range<usize>,
        then: Then<'_, 'a>,
    ) -> Flow {
        let Sequence { pattern, symbol, rope, subject, .. } = *sequence;
        let node: &'a Node = &self.nodes[pattern.operands[item].node];
        if let Some(value) = self.known(node) {
            let visible: Range<usize> = sequence.visible(value, item);
            let is_same: bool = visible.len() == range.len()
                && visible.zip(range).all(|(own, other)| rope.get(value, own) == rope.get(subject, other));
            return if is_same { then(self) } else { GO_ON };
        }
        self.tick(if range.len() > 1 { 40 } else { 0 })?;
        let part: Option<Term> = rope.slice(subject, range).map(|part| self.portion(part, subject));
        let Some(value) = part.as_ref().or(symbol.identity.as_ref()) else { return GO_ON };
        self.matches(node, value, then)?;
        // Beside a neighbour, the segment with a one-sided identity at its edge reads the same.
        match (part, &symbol.identity) {
            (Some(part), Some(identity)) if sequence.is_one_sided() && sequence.absorbs_identity(item) => {
                let mut pair: [Term; 2] =
                    if symbol.axioms.left_id { [part, identity.clone()] } else { [identity.clone(), part] };
                let padded: Term = self.signature.apply(pattern.term.symbol(), Label::FRESH, &mut pair);
                self.matches(node, &padded, then)
            }
            _ => GO_ON,
        }
    }
}
