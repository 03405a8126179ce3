//! Matching modulo `assoc comm`, with or without an identity: sharing out a sorted multiset.
//!
//! Equal operands are neighbours and are always used from the left, so no solution comes twice.

use super::pattern::{Node, Operand, Shape};
use super::{Extension, Flow, GO_ON, Matcher, Then};
use crate::term::{Rope, Term};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::Range;

/// Up to this many operands, a scan is cheaper than a binary search.
const SCANNED: usize = 8;

type Indices = SmallVec<[usize; 8]>;

#[derive(Clone, Copy)]
struct Multiset<'s, 'a> {
    pattern: &'a Node,
    identity: Option<&'a Term>,
    rope: Rope<'a>,
    subject: &'s Term,
    is_extended: bool,
    /// The subject, less any large portions that are already shared out.
    bag: &'s Term,
    width: usize,
}

struct Progress {
    /// The pattern's operands that have no match yet; a matched one is `None`.
    waiting: SmallVec<[Option<usize>; 8]>,
    /// Indices into the bag.
    used: Indices,
}

impl Multiset<'_, '_> {
    #[inline]
    fn get(&self, index: usize) -> &Term {
        self.rope.get(self.bag, index)
    }

    fn without(&self, indices: &[usize]) -> Option<Term> {
        let mut sorted: Indices = indices.into();
        sorted.sort_unstable();
        (indices.len() < self.width).then(|| self.rope.without(self.bag, &sorted))?
    }

    /// Whether the operand at `index` is followed by enough copies of itself.
    #[inline]
    fn has_copies(&self, index: usize, count: usize) -> bool {
        count == 1 || index + count <= self.width && self.get(index) == self.get(index + count - 1)
    }
}

impl<'a> Matcher<'a> {
    pub(super) fn multiset(
        &mut self,
        pattern: &'a Node,
        subject: &Term,
        is_extended: bool,
        then: Then<'_, 'a>,
    ) -> Flow {
        let (identity, rope) = (
            self.signature[pattern.term.symbol()].identity.as_ref(),
            Rope::new(self.signature, pattern.term.symbol()),
        );
        let width: usize = if identity == Some(subject) { 0 } else { rope.width(subject) };
        let fewest: usize = pattern
            .operands
            .iter()
            .map(|operand| if operand.can_vanish { 0 } else { operand.multiplicity })
            .sum();
        let is_bounded: bool = !is_extended && !pattern.operands.iter().any(|operand| operand.can_spread);
        if width < fewest || is_bounded && width > pattern.term.width() {
            return GO_ON;
        }
        let multiset = Multiset { pattern, identity, rope, subject, is_extended, bag: subject, width };
        let mut progress =
            Progress { waiting: (0..pattern.operands.len()).map(Some).collect(), used: Indices::new() };
        self.share_out(&multiset, &mut progress, then)
    }

    fn share_out(
        &mut self,
        multiset: &Multiset<'_, 'a>,
        progress: &mut Progress,
        then: Then<'_, 'a>,
    ) -> Flow {
        self.tick(12)?;
        let Some((item, candidates)) = self.most_constrained(multiset, progress) else {
            return self.conclude(multiset, progress, then);
        };
        let (operand, mark): (&'a Operand, usize) = (&multiset.pattern.operands[item], progress.used.len());
        let node: &'a Node = &self.nodes[operand.node];
        progress.waiting[item] = None;
        if let Some(value) = self.known(node) {
            if let Some(indices) = self.locate(multiset, &progress.used, value, operand.multiplicity) {
                self.go_on_without(multiset, progress, &indices, then)?;
            }
        } else if operand.can_spread {
            self.spread(multiset, progress, operand, then)?;
        } else {
            for index in candidates {
                self.tick(4)?;
                let is_first_copy = || {
                    index == 0
                        || progress.used.contains(&(index - 1))
                        || multiset.get(index - 1) != multiset.get(index)
                };
                let is_other_root: bool =
                    node.shape == Shape::Free && multiset.get(index).symbol() != node.term.symbol();
                if !is_other_root
                    && !progress.used.contains(&index)
                    && multiset.has_copies(index, operand.multiplicity)
                    && is_first_copy()
                {
                    progress.used.extend(index..index + operand.multiplicity);
                    self.matches(node, multiset.get(index), &mut |matcher| {
                        matcher.share_out(multiset, progress, then)
                    })?;
                    progress.used.truncate(mark);
                }
            }
            if let Some(identity) = multiset.identity.filter(|_| operand.can_vanish) {
                self.matches(node, identity, &mut |matcher| matcher.share_out(multiset, progress, then))?;
            }
        }
        progress.waiting[item] = Some(item);
        GO_ON
    }

    /// The waiting operand with the fewest candidates, and where in the bag they lie.
    fn most_constrained(
        &self,
        multiset: &Multiset<'_, 'a>,
        progress: &Progress,
    ) -> Option<(usize, Range<usize>)> {
        let waiting =
            || progress.waiting.iter().flatten().map(|&item| (item, &multiset.pattern.operands[item]));
        if let Some((item, _)) =
            waiting().find(|(_, operand)| self.known(&self.nodes[operand.node]).is_some())
        {
            return Some((item, 0..0));
        }
        let is_searchable = |operand: &Operand| {
            multiset.width > SCANNED
                && !operand.can_spread
                && !matches!(self.nodes[operand.node].shape, Shape::Variable { .. })
        };
        let ranges = waiting().filter(|(_, operand)| is_searchable(operand)).map(|(item, operand)| {
            let order = |subject: &Term| self.compare_partly(&self.nodes[operand.node], subject);
            let start: usize = multiset.rope.partition_point(multiset.bag, |subject| order(subject).is_gt());
            // A key has one entry or none, so a look at the next two mostly spares a second search.
            let near: Option<usize> = (start..start + 2)
                .find(|&index| index >= multiset.width || order(multiset.get(index)).is_lt());
            self.meter.add(40);
            (
                item,
                start..near.unwrap_or_else(|| {
                    multiset.rope.partition_point(multiset.bag, |subject| order(subject).is_ge())
                }),
            )
        });
        ranges
            .min_by_key(|(_, range)| range.len())
            .or_else(|| waiting().next().map(|(item, _)| (item, 0..multiset.width)))
    }

    /// How every instance of the pattern compares with the subject; `Equal` if that depends.
    fn compare_partly(&self, node: &'a Node, subject: &Term) -> Ordering {
        self.compare_known(node, subject).unwrap_or(Ordering::Equal)
    }

    /// `None` at the first part of the pattern that could be anything.
    #[inline]
    fn compare_known(&self, node: &'a Node, subject: &Term) -> Option<Ordering> {
        let root = node.term.symbol();
        match (self.known(node), node.shape) {
            (Some(value), _) => Some(self.signature.compare(value, subject)),
            (None, Shape::Free) if root == subject.symbol() => self.compare_operands(node, subject),
            (None, Shape::Variable { .. }) => None,
            _ if root == subject.symbol()
                || self.signature[root].axioms.collapses()
                || self.signature.builds_numerals(root) =>
            {
                None
            }
            _ => Some(self.signature[root].order.cmp(&self.signature.root_order(subject))),
        }
    }

    fn compare_operands(&self, node: &'a Node, subject: &Term) -> Option<Ordering> {
        for (operand, argument) in node.operands.iter().zip(subject.args()) {
            match self.compare_known(&self.nodes[operand.node], argument)? {
                Ordering::Equal => {}
                order => return Some(order),
            }
        }
        Some(Ordering::Equal)
    }

    /// The indices of unused copies of each operand of `value`.
    fn locate(
        &self,
        multiset: &Multiset<'_, 'a>,
        used: &[usize],
        value: &Term,
        multiplicity: usize,
    ) -> Option<Indices> {
        let count: usize = if multiset.identity == Some(value) { 0 } else { multiset.rope.width(value) };
        let mut indices: Indices = Indices::new();
        for wanted in
            (0..count).flat_map(|index| std::iter::repeat_n(multiset.rope.get(value, index), multiplicity))
        {
            let first: usize = match multiset.width {
                0..=SCANNED => 0,
                _ => multiset
                    .rope
                    .partition_point(multiset.bag, |other| self.signature.compare(other, wanted).is_lt()),
            };
            let mut unused = (first.max(indices.last().map_or(0, |last| last + 1))..multiset.width)
                .filter(|index| !used.contains(index));
            let is_wanted = |index: &usize| multiset.get(*index) == wanted;
            indices.push(if multiset.width <= SCANNED {
                unused.find(is_wanted)
            } else {
                unused.next().filter(is_wanted)
            }?);
            self.meter.add(30);
        }
        Some(indices)
    }

    fn go_on_without(
        &mut self,
        multiset: &Multiset<'_, 'a>,
        progress: &mut Progress,
        indices: &[usize],
        then: Then<'_, 'a>,
    ) -> Flow {
        let mark: usize = progress.used.len();
        progress.used.extend_from_slice(indices);
        if progress.used.len() <= SCANNED {
            self.share_out(multiset, progress, then)?;
        } else {
            let (bag, width) =
                (multiset.without(&progress.used).unwrap_or_default(), multiset.width - progress.used.len());
            let mut fresh = Progress { waiting: progress.waiting.clone(), used: Indices::new() };
            self.share_out(&Multiset { bag: &bag, width, ..*multiset }, &mut fresh, then)?;
        }
        progress.used.truncate(mark);
        GO_ON
    }

    /// Gives the operand each possible portion, larger ones first.
    fn spread(
        &mut self,
        multiset: &Multiset<'_, 'a>,
        progress: &mut Progress,
        operand: &'a Operand,
        then: Then<'_, 'a>,
    ) -> Flow {
        let (node, left): (&'a Node, usize) =
            (&self.nodes[operand.node], multiset.width - progress.used.len());
        let is_last: bool = progress.waiting.iter().all(Option::is_none);
        let takes_all_first: bool = is_last && operand.multiplicity == 1;
        if takes_all_first {
            self.tick(40)?;
            let rest: Option<Term> =
                multiset.without(&progress.used).map(|rest| self.portion(rest, multiset.subject));
            if let Some(value) = rest.as_ref().or(multiset.identity.filter(|_| operand.can_vanish)) {
                self.matches(node, value, &mut |matcher| {
                    matcher.conclude_with(Extension::Whole, multiset, then)
                })?;
            }
            if !multiset.is_extended {
                return GO_ON;
            }
        }
        let groups: Vec<(usize, usize)> = self.groups(multiset, &progress.used, operand);
        let mut counts: Vec<usize> = groups.iter().map(|group| group.1).collect();
        loop {
            self.tick(20 + 4 * groups.len())?;
            let copies = |each: usize| {
                groups.iter().zip(&counts).flat_map(move |(group, count)| group.0..group.0 + count * each)
            };
            let indices: Indices = copies(operand.multiplicity).collect();
            let must_take_all: bool = is_last && !multiset.is_extended;
            if if indices.len() == left { !takes_all_first } else { !must_take_all } {
                let mut operands: Vec<Term> = copies(1).map(|index| multiset.get(index).clone()).collect();
                let part: Option<Term> = match operands.len() {
                    length if length == multiset.rope.width(multiset.subject) => {
                        Some(multiset.subject.clone())
                    }
                    _ => multiset.rope.of(&mut operands).map(|part| self.portion(part, multiset.subject)),
                };
                if let Some(value) = part.as_ref().or(multiset.identity.filter(|_| operand.can_vanish)) {
                    self.matches(node, value, &mut |matcher| {
                        matcher.go_on_without(multiset, progress, &indices, then)
                    })?;
                }
            }
            let Some(lowered) = counts.iter().rposition(|&count| count > 0).filter(|_| !must_take_all) else {
                return GO_ON;
            };
            counts[lowered] -= 1;
            (lowered + 1..counts.len()).for_each(|index| counts[index] = groups[index].1);
        }
    }

    /// Each run of equal unused operands that `operand` could draw on: where it starts, and how
    /// many it could take.
    fn groups(&self, multiset: &Multiset<'_, 'a>, used: &[usize], operand: &Operand) -> Vec<(usize, usize)> {
        let (mut groups, mut from): (Vec<(usize, usize)>, usize) = (Vec::new(), 0);
        let next = |from: usize| match operand.multiplicity {
            _ if from >= multiset.width => None,
            1 => Some(from),
            _ => multiset.rope.next_repeat(multiset.bag, from),
        };
        while let Some(start) = next(from) {
            from = (start + 1..multiset.width)
                .find(|&index| multiset.get(index) != multiset.get(start))
                .unwrap_or(multiset.width);
            let first: usize = (start..from).find(|index| !used.contains(index)).unwrap_or(from);
            let count: usize = (from - first) / operand.multiplicity;
            if count > 0
                && operand.admits(
                    self.signature,
                    multiset.pattern.term.symbol(),
                    &self.nodes[operand.node],
                    multiset.get(start),
                )
            {
                groups.push((first, count));
            }
        }
        groups
    }

    fn conclude(&mut self, multiset: &Multiset<'_, 'a>, progress: &Progress, then: Then<'_, 'a>) -> Flow {
        let left: usize = multiset.width - progress.used.len();
        // A single operand is matched at its own position.
        match left {
            0 => self.conclude_with(Extension::Whole, multiset, then),
            _ if !multiset.is_extended || left + 2 > multiset.subject.width() => GO_ON,
            _ => self.conclude_with(
                Extension::Beside(Term::HOLE, multiset.without(&progress.used).unwrap_or_default()),
                multiset,
                then,
            ),
        }
    }

    fn conclude_with(
        &mut self,
        extension: Extension,
        multiset: &Multiset<'_, 'a>,
        then: Then<'_, 'a>,
    ) -> Flow {
        if multiset.is_extended {
            self.extension = extension;
        }
        then(self)
    }
}
