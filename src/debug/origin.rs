//! `origin`: the step that created a symbol, found by following it backwards through a replay.

use super::debugger::Debugger;
use super::describe::Description;
use super::history::{Goal, History};
use super::pace::{Halt, Pace};
use super::reply::{Item, Reply};
use crate::machine::{Case, Detail, Engine, Provenance, Route, Step, prefixed, unsettle};
use crate::matching::Extension;
use crate::syntax::mixfix::Fragment;
use crate::term::{Builtin, Position, Term};
use std::ops::ControlFlow::{self, Break, Continue};

const FIRST_WINDOW: u64 = 32;
/// A window's steps are all held at once, with their terms.
const MAX_WINDOW: u64 = 1 << 16;

/// Where the symbol is in the state after some step.
enum Trail {
    /// At this path below the ancestor at this depth of the stack, and off the way to the focus.
    At(usize, Route),
    Bound(Binding),
}

/// A path in a slot of the condition that is open at a depth.
struct Binding {
    depth: usize,
    slot: u32,
    path: Route,
    /// All slots as they were when this one was used, since a match may have several solutions.
    values: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Birth {
    Input,
    /// This step wrote it, or computed it.
    Step(u64),
    /// It was there before this step, by a route that is not followed further.
    Before(u64),
}

type Follow = ControlFlow<fn(u64) -> Birth, Trail>;

struct Tracker<'a> {
    engine: &'a Engine,
}

impl Tracker<'_> {
    /// From the state after `step`, which has depth `after`, to the state before.
    fn undo(&self, trail: Trail, step: &Step, detail: &Detail, after: usize) -> Follow {
        let Some(walk) = &detail.walk else { return self.undo_action(trail, step, detail, after) };
        let site = Detail { depth: walk.base + walk.to.len(), ..detail.clone() };
        let trail: Trail = match (trail, step.case) {
            (Trail::At(depth, path), Case::Return) if depth == after => {
                Trail::At(depth, unsettle(&detail.other, &detail.result, path))
            }
            (trail, Case::Return) => trail,
            (trail, _) => self.undo_action(trail, step, &site, after)?,
        };
        match trail {
            Trail::At(depth, _) if depth < walk.base => Continue(trail),
            Trail::At(..) if walk.has_rearranged => Break(Birth::Before),
            Trail::At(depth, path) => Continue(Trail::seen_from(
                &walk.from,
                walk.base + walk.from.len(),
                prefixed(&walk.to[..depth - walk.base], path),
            )),
            bound => Continue(bound),
        }
    }

    fn undo_action(&self, trail: Trail, step: &Step, detail: &Detail, after: usize) -> Follow {
        let before: usize = detail.depth;
        let (depth, path): (usize, Route) = match trail {
            Trail::At(depth, path) => (depth, path),
            Trail::Bound(binding) => return self.undo_binding(binding, step, detail),
        };
        let under = |outer: &[u32], path: Route| prefixed(&outer[..(depth - before).min(outer.len())], path);
        match (step.case, &detail.opened) {
            _ if depth < before.min(after) => Continue(Trail::At(depth, path)),
            (Case::Rule, _) => self.undo_rule(
                before,
                if depth > before { under(&detail.path, path) } else { path },
                step,
                detail,
                after,
            ),
            (_, Some((statement, side, solution))) if depth == after => {
                match self.engine.clause(*statement).provenance(
                    self.engine.signature(),
                    Some(*side),
                    &solution.bindings,
                    &detail.result,
                    path,
                ) {
                    Provenance::Written => Break(Birth::Step),
                    Provenance::Bound(slot, path) => {
                        let binding = Binding {
                            depth: self.trial_depth(step, detail),
                            slot,
                            path,
                            values: solution.bindings.to_vec(),
                        };
                        self.undo_binding(binding, step, detail)
                    }
                }
            }
            (Case::Descend, _) if depth > before => {
                Continue(Trail::At(before, under(&[step.index as u32], path)))
            }
            (Case::Demand, _) if depth > before => Continue(Trail::At(
                before,
                under(detail.demand.as_ref().map_or(&[], |demand| &demand.path), path),
            )),
            (Case::Return | Case::Unmark, _) => {
                let mut path: Route = unsettle(&detail.other, &detail.result, path);
                let is_inside: bool = path.iter().take(detail.path.len()).eq(&detail.path);
                path.drain(..usize::from(is_inside));
                Continue(Trail::At(if is_inside { before } else { after }, path))
            }
            (Case::Defer, _) if !self.engine.signature()[step.symbol].axioms.is_free() => {
                Continue(Trail::At(depth, unsettle(&detail.subject, &detail.result, path)))
            }
            (Case::Rewrite, _) => self.undo_rewrite(depth, &[], path, &detail.result, step, detail),
            (Case::Memo, _) => Break(Birth::Step),
            (Case::Share, _) => Break(Birth::Before),
            _ => Continue(Trail::At(depth, path)),
        }
    }

    /// The depth of the condition that the step belongs to. A rewrite fragment's search lies above it.
    fn trial_depth(&self, step: &Step, detail: &Detail) -> usize {
        let fragment =
            step.statement.and_then(|index| self.engine.clause(index).fragments.get(step.index as usize));
        match step.case {
            Case::Enter | Case::Retry => detail.depth + 1,
            _ => detail.depth - usize::from(matches!(fragment, Some(Fragment::Rewrites(..)))),
        }
    }

    fn undo_binding(&self, binding: Binding, step: &Step, detail: &Detail) -> Follow {
        let is_own: bool =
            matches!(step.case, Case::Enter | Case::Hold) && self.trial_depth(step, detail) == binding.depth;
        match step.statement.filter(|_| is_own).map(|index| self.engine.clause(index)) {
            Some(clause)
                if clause.binder(binding.slot)
                    == (step.case == Case::Hold).then_some(step.index as usize) =>
            {
                let inner: Route = clause.matched_at(
                    self.engine.signature(),
                    binding.slot,
                    binding.path,
                    &binding.values,
                    &detail.subject,
                );
                Continue(Trail::At(detail.depth, prefixed(&detail.path, inner)))
            }
            _ => Continue(Trail::Bound(binding)),
        }
    }

    fn undo_rule(&self, depth: usize, mut path: Route, step: &Step, detail: &Detail, after: usize) -> Follow {
        let entered: usize = after.saturating_sub(depth).min(detail.path.len());
        if !path.iter().take(entered).eq(&detail.path[..entered]) {
            return Continue(Trail::At(depth, path));
        }
        path.drain(..entered);
        let mut settled: &Term = &detail.result;
        if settled.get(path.make_contiguous()).is_none() {
            return Break(Birth::Before);
        }
        for ((level, &index), ancestor) in
            detail.path.iter().enumerate().skip(entered).zip(detail.ancestors.iter().rev())
        {
            path = unsettle(ancestor, settled, path);
            if path.pop_front_if(|first| *first == index).is_none() {
                return Continue(Trail::At(depth, prefixed(&detail.path[..level], path)));
            }
            settled = ancestor.operand(index as usize - 1);
        }
        self.undo_rewrite(depth, &detail.path, path, settled, step, detail)
    }

    /// The redex lay at `site` below the focus, and `path` leads into its reduct.
    fn undo_rewrite(
        &self,
        depth: usize,
        site: &[u32],
        mut path: Route,
        mut reduct: &Term,
        step: &Step,
        detail: &Detail,
    ) -> Follow {
        let (signature, at) =
            (self.engine.signature(), |inner: Route| Continue(Trail::At(depth, prefixed(site, inner))));
        let first: Option<usize> = path.front().map(|&index| index as usize - 1);
        let Some(clause) = step.statement.map(|index| self.engine.clause(index)) else {
            return match (signature[step.symbol].builtin, first) {
                (Some(Builtin::Branch), _) => {
                    let is_true: bool = signature.as_truth(detail.subject.operand(0)) == Some(true);
                    at(prefixed(&[if is_true { 2 } else { 3 }], path))
                }
                (_, Some(first))
                    if detail.subject.operands().any(|operand| operand == reduct.operand(first)) =>
                {
                    at(unsettle(&detail.subject, reduct, path))
                }
                _ => Break(Birth::Step),
            };
        };
        if let Extension::Beside(before, _) = &detail.solution.extension {
            let own: usize = usize::from(!before.is_hole());
            match first {
                Some(first) if first == own && reduct.width() <= 3 => {
                    path.pop_front();
                    reduct = reduct.operand(own);
                }
                Some(first) if reduct.operand(first).symbol() == step.symbol => {
                    path.pop_front();
                    return at(unsettle(&detail.subject, reduct.operand(first), path));
                }
                _ => return at(unsettle(&detail.subject, reduct, path)),
            }
        } else if let Extension::Under(_) = detail.solution.extension {
            return Break(Birth::Before);
        }
        match clause.provenance(signature, None, &detail.solution.bindings, reduct, path) {
            Provenance::Written => Break(Birth::Step),
            Provenance::Bound(slot, path) if clause.binder(slot).is_some() => {
                Continue(Trail::Bound(Binding {
                    depth: depth + 1,
                    slot,
                    path,
                    values: detail.solution.bindings.to_vec(),
                }))
            }
            Provenance::Bound(slot, path) => {
                at(clause.matched_at(signature, slot, path, &detail.solution.bindings, &detail.subject))
            }
        }
    }

    fn follow(&self, history: &mut History, mut trail: Trail, pace: Pace<'_>) -> Result<Birth, Halt> {
        let (mut last, mut window, watch) = (history.step(), FIRST_WINDOW, history.nothing.clone());
        'windows: while last > 0 {
            let first: u64 = last.saturating_sub(window);
            let (Trail::At(depth, _) | Trail::Bound(Binding { depth, .. })) = trail;
            history.seek(first, pace)?;
            pace.check(&super::Progress::of(history.machine()))?;
            // Steps deeper in the stack cannot touch the symbol, so they may be fused. Those of `frewrite` may
            // have left that depth and come back.
            let floor: usize = depth.max(history.machine().walk_depth()) + 1;
            history.run(
                &Goal { step: last, depth: floor, watch: &watch, finds_loops: false },
                pace,
                &mut |_, _| false,
            )?;
            if history.step() == last && history.machine().depth() >= floor {
                (last, window) = (first, window.saturating_mul(8));
                continue;
            } else if window > MAX_WINDOW {
                window /= 8;
                continue;
            }
            history.seek(first, pace)?;
            let mut steps: Vec<(Step, usize)> = Vec::new();
            while history.step() < last
                && let Some(step) = history.step_in_detail(pace)?
            {
                steps.push((step, history.machine().depth()));
            }
            for (number, (step, after)) in (first + 1..=last).rev().zip(steps.iter().rev()) {
                let Some(detail) = step.detail.as_deref() else { continue };
                trail = match self.undo(trail, step, detail, *after) {
                    Break(birth) => return Ok(birth(number)),
                    Continue(trail) => trail,
                };
                if let Some(&(reached, _)) = detail
                    .loaded
                    .iter()
                    .rfind(|state| matches!(trail, Trail::At(depth, _) if depth == state.1))
                {
                    (last, window) = (reached, FIRST_WINDOW);
                    continue 'windows;
                }
            }
            (last, window) = (first, (4 * window).min(MAX_WINDOW));
        }
        Ok(Birth::Input)
    }
}

impl Trail {
    /// The trail of `path`, when the focus is at `position` and at this depth of the stack.
    fn seen_from(position: &[u32], depth: usize, mut path: Route) -> Trail {
        let shared: usize = position.iter().zip(&path).take_while(|(a, b)| a == b).count();
        path.drain(..shared);
        Trail::At(depth - (position.len() - shared), path)
    }
}

impl Debugger {
    /// When the symbol at `path` of the innermost state came to be.
    pub fn birth(&mut self, path: &[u32], pace: Pace<'_>) -> Result<Birth, String> {
        let machine = self.present()?;
        let (engine, trail) = (
            machine.engine().clone(),
            Trail::seen_from(&machine.position(), machine.depth(), path.to_vec().into()),
        );
        let birth = self
            .run()?
            .history
            .excursion(|history| Tracker { engine: &engine }.follow(history, trail, pace.without_limits()));
        birth.map_err(|halt| halt.to_string())
    }

    pub(super) fn origin(&mut self, position: &str, pace: Pace<'_>) -> Result<Reply, String> {
        let ((level, path), here) = (self.locate(position)?, self.step());
        let engine = self.present()?.engine().clone();
        let name: String = format!(
            "{} at {:#}",
            engine.signature().brief_root(level.subterm(&path).unwrap_or(&level.term)),
            Position(path.clone())
        );
        let (number, verdict): (u64, &str) = match self.birth(&path, pace)? {
            Birth::Input => {
                return Ok(Reply::list(
                    "Origin",
                    vec![Item::leading_to(format!("{name} comes from the input term."), "goto 0".to_owned())],
                ));
            }
            Birth::Step(number) => (number, "was created by"),
            Birth::Before(number) => (number, "cannot be followed back beyond"),
        };
        self.go_to(number, Pace::FREE)?;
        let step: String =
            self.last_step().map(|step| Description::of(&engine, step).text()).unwrap_or_default();
        self.go_to(here, Pace::FREE)?;
        // The state before has the redex in focus, whose own origin is the next link of the chain.
        Ok(Reply::list(
            "Origin",
            vec![Item::leading_to(
                format!("{name} {verdict} step {number}, {step}"),
                format!("goto {}", number - 1),
            )],
        ))
    }
}
