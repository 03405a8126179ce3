//! Cheap work at the two ends of a long list.
//!
//! Above its balanced tree a list may have a short run at the front and one at the back. An
//! operand comes or goes by copying that run alone, and the tree is touched once in many times.

use super::Term;
use super::operands::{BACK, FRONT};
use super::rope::{FLAT, Piece, Rope, Run};
use std::ops::Range;

/// Shorter lists have no runs apart.
const LONG: usize = 8 * FLAT;
/// More operands than this are cut off or added all at once.
const FEW: usize = 4;
/// How many a run is left with when it is refilled or emptied.
const HALF: usize = FLAT / 2;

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
        let (run, next, core): (Piece, Term, Option<Term>) =
            match (ends.runs[end as usize].map(|(run, next)| (self.run(run), next)), added) {
                (Some((run, next)), Some(added)) if run.len() < FLAT && end == End::Front => {
                    (self.of_clones([added].into_iter().chain(run)), next.clone(), None)
                }
                (Some((run, next)), Some(added)) if run.len() < FLAT => {
                    (self.of_clones(run.iter().chain([added])), next.clone(), None)
                }
                (Some((run, next)), None) if run.len() > 1 => (
                    self.of_clones(if end == End::Front { &run[1..] } else { &run[..run.len() - 1] }),
                    next.clone(),
                    None,
                ),
                _ if self.width(ends.core) < LONG / 2 => {
                    return self.change(&self.balanced(list), end, added);
                }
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

    /// A new run for an end whose own is full, used up or missing; the operand after it; and the
    /// core that is left.
    fn regroup(self, ends: &Ends<'_>, end: End, added: Option<&Term>) -> (Piece, Term, Option<Term>) {
        let width: usize = self.width(ends.core);
        // From the end inwards.
        let mut outer: Vec<&Term> =
            ends.runs[end as usize].iter().flat_map(|(run, _)| self.run(run)).collect();
        if end == End::Back {
            outer.reverse();
        }
        outer.extend(ends.runs[end as usize].map(|(_, next)| next));
        let drawn: usize = (if added.is_some() { 1 } else { FLAT + 2_usize }).saturating_sub(outer.len());
        outer.extend(
            (0..drawn)
                .map(|index| self.get(ends.core, if end == End::Front { index } else { width - 1 - index })),
        );
        outer.splice(0..usize::from(added.is_none()), added);
        let kept: usize = if outer.len() > FLAT + 1 { HALF } else { outer.len() - 1 };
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
