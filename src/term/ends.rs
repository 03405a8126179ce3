//! Cheap work at the two ends of a long list.
//!
//! Above its balanced tree a list may have a short run at the front and one at the back. An
//! operand comes or goes by copying that run alone, and the tree is touched once in many times.

use super::operands::{BACK, FRONT};
use super::rope::{FLAT, Piece, Rope, Run};
use super::{Label, SortId, Term};
use smallvec::SmallVec;
use std::ops::Range;

/// Shorter lists have no runs apart.
const LONG: usize = 8 * FLAT;
/// More operands than this are cut off or added all at once.
const FEW: usize = 4;
/// A run that is full keeps this many, so that adding and taking in turn never touches the tree twice.
const KEPT: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Front,
    Back,
}

/// A list with each run and the operand between it and the core, by end.
struct Ends<'t> {
    runs: [Option<(&'t Term, &'t Term)>; 2],
    core: &'t Term,
}

impl Rope<'_> {
    fn ends(self, list: &Term) -> Ends<'_> {
        let mut ends = Ends { runs: [None; 2], core: list };
        if let ([run, next, core, _], true) = (list.args(), self.is_tree(list) && list.has_flag(FRONT)) {
            (ends.runs[0], ends.core) = (Some((run, next)), core);
        }
        if let ([core, next, run, _], true) =
            (ends.core.args(), self.is_tree(ends.core) && ends.core.has_flag(BACK))
        {
            (ends.runs[1], ends.core) = (Some((run, next)), core);
        }
        ends
    }

    fn attach(self, end: End, core: Term, run: Term, next: Term) -> Term {
        let width: usize = self.width(&core) + self.width(&run) + 1;
        let list: Term = if end == End::Front {
            self.tree(run, next, core, width)
        } else {
            self.tree(core, next, run, width)
        };
        list.set_flag(if end == End::Front { FRONT } else { BACK });
        list
    }

    /// The list as one balanced tree.
    fn balanced(self, list: &Term) -> Term {
        let Ends { runs: [front, back], core } = self.ends(list);
        let core: Term = back.map_or_else(
            || core.clone(),
            |(run, next)| self.join(Some(core.clone()), next.clone(), Some(run.clone())),
        );
        front.map_or_else(
            || core.clone(),
            |(run, next)| self.join(Some(run.clone()), next.clone(), Some(core.clone())),
        )
    }

    /// Adds an operand at an end of a long list, or without one takes one off.
    fn change(self, list: &Term, end: End, added: Option<&Term>) -> Term {
        let ends: Ends<'_> = self.ends(list);
        let (run, next, core): (Piece, Term, Option<Term>) = match (ends.runs[end as usize], added) {
            (Some((run, next)), Some(added)) if self.width(run) < FLAT => {
                (Some(self.lengthen(run, end, added)), next.clone(), None)
            }
            (Some((run, next)), None) if self.width(run) > 1 => (self.shorten(run, end), next.clone(), None),
            _ if self.width(ends.core) < LONG / 2 => return self.change(&self.balanced(list), end, added),
            _ => self.regroup(&ends, end, added),
        };
        let (run, [front, back]): (Term, _) = (run.unwrap_or_default(), ends.runs);
        let keep = |core: Term, end: End, kept: Option<(&Term, &Term)>| match kept {
            Some((run, next)) => self.attach(end, core, run.clone(), next.clone()),
            None => core,
        };
        match (end, core) {
            (End::Front, None) => self.attach(end, list.args()[2].clone(), run, next),
            (End::Front, Some(core)) => self.attach(end, keep(core, End::Back, back), run, next),
            (End::Back, core) => keep(
                self.attach(end, core.unwrap_or_else(|| ends.core.clone()), run, next),
                End::Front,
                front,
            ),
        }
    }

    #[inline]
    fn lengthen(self, run: &Term, end: End, added: &Term) -> Term {
        let (operands, pair): (&[Term], _) = (self.run(run), |left: &Term, right: &Term| {
            self.signature.pair_sort(self.symbol, left.sort(), right.sort())
        });
        let (sort, shift): (SortId, usize) =
            if end == End::Front { (pair(added, run), 1) } else { (pair(run, added), 0) };
        Term::build(self.symbol, sort, Label::FINISHED, operands.len() + 1, |index| {
            operands.get(index.wrapping_sub(shift)).unwrap_or(added).clone()
        })
    }

    #[inline]
    fn shorten(self, run: &Term, end: End) -> Piece {
        let operands: &[Term] = self.run(run);
        let (kept, outer) = if end == End::Front {
            (&operands[1..], operands.first_chunk())
        } else {
            (&operands[..operands.len() - 1], operands.last_chunk())
        };
        let pair = |left: SortId, right: SortId| self.signature.pair_sort(self.symbol, left, right);
        // If three operands of one sort have the sort of two, then one of them makes no difference.
        match outer.map(|three: &[Term; 3]| three.each_ref().map(Term::sort)) {
            Some([a, b, c]) if a == b && b == c && pair(pair(a, a), a) == pair(a, a) => {
                Some(Term::build(self.symbol, run.sort(), Label::FINISHED, kept.len(), |index| {
                    kept[index].clone()
                }))
            }
            _ => self.of_clones(kept),
        }
    }

    /// A new run for an end whose own is full, used up or missing; the operand after it; and the
    /// core that is left.
    fn regroup(self, ends: &Ends<'_>, end: End, added: Option<&Term>) -> (Piece, Term, Option<Term>) {
        let width: usize = self.width(ends.core);
        // From the end inwards.
        let mut outer: SmallVec<[&Term; 32]> =
            ends.runs[end as usize].iter().flat_map(|(run, _)| self.run(run)).collect();
        if end == End::Back {
            outer.reverse();
        }
        outer.extend(ends.runs[end as usize].map(|(_, next)| next));
        let drawn: usize = (if added.is_some() { 1 } else { FLAT + 2_usize }).saturating_sub(outer.len());
        match end {
            End::Front => outer.extend(ends.core.operands().take(drawn)),
            End::Back => outer.extend((0..drawn).map(|index| self.get(ends.core, width - 1 - index))),
        }
        match added {
            Some(added) => outer.insert(0, added),
            None => _ = outer.remove(0),
        }
        let kept: usize = if outer.len() > FLAT + 1 { KEPT } else { outer.len() - 1 };
        let in_order = |operands: &[&Term]| {
            let mut run: Run = operands.iter().copied().cloned().collect();
            if end == End::Back {
                run.reverse();
            }
            self.of(&mut run)
        };
        let core: Piece = match end {
            End::Front => self.link(in_order(&outer[kept + 1..]), self.cut(ends.core, drawn..width)),
            End::Back => self.link(self.cut(ends.core, 0..width - drawn), in_order(&outer[kept + 1..])),
        };
        (in_order(&outer[..kept]), outer[kept].clone(), core)
    }

    pub fn concat(self, left: Piece, right: Piece) -> Piece {
        let (Some(first), Some(second)) = (&left, &right) else { return left.or(right) };
        match (self.width(first), self.width(second)) {
            (width, other) if width + other <= FLAT => {
                self.of_clones(self.run(first).iter().chain(self.run(second)))
            }
            (..=FEW, LONG..) => self
                .run(first)
                .iter()
                .rfold(right.clone(), |list, added| Some(self.change(&list?, End::Front, Some(added)))),
            (LONG.., ..=FEW) => self
                .run(second)
                .iter()
                .fold(left.clone(), |list, added| Some(self.change(&list?, End::Back, Some(added)))),
            _ => self.link(Some(self.balanced(first)), Some(self.balanced(second))),
        }
    }

    pub fn slice(self, list: &Term, range: Range<usize>) -> Piece {
        let width: usize = self.width(list);
        if range.len() == 1 {
            Some(self.get(list, range.start).clone())
        } else if range.len() <= FEW && range.len() < width {
            self.of_clones(range.map(|index| self.get(list, index)))
        } else if range.len() == width || range.len() >= LONG && width - range.len() <= FEW {
            let ends = std::iter::repeat_n(End::Front, range.start)
                .chain(std::iter::repeat_n(End::Back, width - range.end));
            Some(ends.fold(list.clone(), |list, end| self.change(&list, end, None)))
        } else {
            self.cut(&self.balanced(list), range)
        }
    }
}
