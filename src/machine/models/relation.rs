//! The models that are rewrite relations. A step is one rewrite, or one activation.
//!
//! Control moves between steps without taking any. It goes up only as far as the last change can matter,
//! and a subterm with no step in it is labelled finished, so that a step costs about what it changes.

use super::Model;
use super::laziness::has_index;
use super::redexes::{Move, Possibility};
use crate::machine::equations::{Attempt, Finding};
use crate::machine::stack::{Frame, Top};
use crate::machine::{Case, Engine, Machine, Step};
use crate::matching::{Interrupted, Meter};
use crate::module::{Program, Statement};
use crate::term::{Label, SortId, Term};

/// How far below a symbol a change can make it a redex.
pub struct Window {
    /// The greatest depth of a left-hand side.
    levels: usize,
    /// By symbol: it has a condition or a repeated variable, which see a change at any depth.
    is_unbounded: Vec<bool>,
}

impl Window {
    pub fn new(program: &Program) -> Window {
        let depth = |statement: &Statement| {
            statement.left.map_up(|_, below: &mut [usize]| below.iter().max().map_or(1, |depth| depth + 1))
        };
        let sees_all = |&index: &u32| {
            let statement: &Statement = &program.statements[index as usize];
            !statement.condition.is_empty() || statement.repeated_variable().is_some()
        };
        Window {
            levels: program.statements.iter().map(depth).max().unwrap_or(0).max(2),
            is_unbounded: program
                .definitions
                .iter()
                .map(|definition| definition.candidates.iter().any(sees_all))
                .collect(),
        }
    }
}

/// Where the search for a step goes on if the present redex's conditions fail.
#[derive(Clone)]
pub struct Place {
    depth: usize,
    passed: usize,
    /// The candidates before this one are being tried.
    end: usize,
}

fn spent(term: Term) -> Term {
    let is_flagged: bool = term.is_flagged();
    term.labelled(Label::FINISHED).flagged(is_flagged)
}

impl Machine {
    pub(in crate::machine) fn apply_relation(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        if self.focus.pending == 0 && self.stack.top() != Top::Parent {
            return self.leave(meter);
        }
        self.note_walk_start();
        self.note(|detail, _| (detail.was_untouched, detail.was_at_zero) = (false, false));
        let mut choice: Option<usize> =
            self.choices.get(&self.steps).map(|&choice| choice as usize).filter(|_| self.can_choose());
        if self.attempt.place.is_none() {
            self.climb(if choice.is_some() { usize::MAX } else { self.engine.window().levels }, meter);
        }
        let mut passed: usize = 0;
        loop {
            if let Some(place) = self.attempt.place.as_deref().cloned() {
                match self.examine_before(place.end, meter)? {
                    Finding::Nothing => (self.attempt, passed) = (Attempt::default(), place.passed),
                    finding => return Ok(self.contract(finding)),
                }
                while self.depth() > place.depth {
                    self.rise();
                }
            }
            let Some(found) =
                self.engine.possibilities(&self.focus.term, choice.unwrap_or(passed), 1, meter)?.pop()
            else {
                let term: Term = spent(self.focus.term.take());
                self.land_on(term);
                if self.stack.top() != Top::Parent {
                    self.note_walk_end();
                    return Ok(Step::new(Case::Normal, self.focus.term.symbol()));
                }
                self.climb(1, meter);
                passed = 0;
                continue;
            };
            let (depth, is_chosen): (usize, bool) = (self.depth(), choice.take().is_some());
            self.go_down(&found, passed == 0 && !is_chosen);
            let end: usize = match found.kind {
                Move::Activate => {
                    self.note_walk_end();
                    self.focus.term = self.focus.term.take().flagged(true);
                    return Ok(Step {
                        statement: found.statement,
                        ..Step::new(Case::Activate, self.focus.term.symbol())
                    });
                }
                Move::Rewrite => self.engine.program.definition(self.focus.term.symbol()).owise_from,
                Move::RewriteLast => usize::MAX,
            };
            self.focus.pending = 1;
            self.attempt.place =
                Some(Box::new(Place { depth, passed: if is_chosen { 0 } else { passed + 1 }, end }));
        }
    }

    /// Whether the next step of a relation starts with a search for its redex.
    pub fn can_choose(&self) -> bool {
        self.attempt.place.is_none() && (self.focus.pending > 0 || self.stack.top() == Top::Parent)
    }

    /// The subterm that a choice of redex ranges over.
    pub fn choice_root(&self) -> (Vec<u32>, Term) {
        let mut machine: Machine = self.clone();
        machine.climb(usize::MAX, &Meter::unlimited());
        (machine.position(), machine.focus.term)
    }

    /// An activated position stays eager, but what its variables match is labelled by the right-hand side.
    fn contract(&mut self, mut finding: Finding) -> Step {
        self.note_walk_end();
        let is_new: bool = self.attempt.verdict.is_none();
        self.note(|detail, _| (detail.was_untouched, detail.was_at_zero) = (is_new, is_new));
        let is_activated: bool = self.engine.model == Model::Lazy && self.focus.term.is_flagged();
        if let (Model::Lazy, Finding::Applies(_, solution, _)) = (self.engine.model, &mut finding) {
            solution.bindings.iter_mut().for_each(|value| *value = value.take().flagged(false));
        }
        let step: Step = self.act_on(finding);
        if is_activated {
            self.focus.term = self.focus.term.take().flagged(true);
        }
        step
    }

    /// A marked frame is one that the next search has to start above.
    fn go_down(&mut self, to: &Possibility, is_first: bool) {
        let engine: std::rc::Rc<Engine> = self.engine.clone();
        let mut is_unbounded: bool = false;
        for (level, &index) in to.path.iter().enumerate() {
            let is_demanded: bool = to.is_demanded.get(level).is_some_and(|is_demanded| *is_demanded);
            // The search has found nothing in the operands on the left.
            if is_first && !is_demanded && level < to.is_demanded.len() && index > 1 {
                self.focus.term.spread();
                for left in 1..index {
                    if has_index(engine.signature(), &self.focus.term, left as i32) {
                        let operand: &mut Term = &mut self.focus.term.args_mut()[left as usize - 1];
                        *operand = spent(operand.take());
                    }
                }
            }
            is_unbounded |= engine.window().is_unbounded[self.focus.term.symbol().index()];
            self.focus.marked = is_unbounded || is_demanded;
            self.enter_operand(index as usize - 1);
        }
    }

    /// Goes up so many levels, and further while a frame is marked or a sort changes.
    fn climb(&mut self, mut levels: usize, meter: &Meter<'_>) {
        while self.stack.top() == Top::Parent && (levels > 0 || self.stack.is_top_marked()) {
            meter.add(8);
            let sort: SortId = self.stack.top_term().sort();
            self.rise();
            levels = if self.focus.term.sort() == sort {
                levels.saturating_sub(1)
            } else {
                levels.max(self.engine.window().levels)
            };
        }
    }

    fn rise(&mut self) {
        if let Some(Frame::Parent(mut parent, index)) = self.stack.pop() {
            parent.term.args_mut()[index] = self.focus.term.take();
            let (is_flagged, label) =
                (parent.term.is_flagged(), self.signature().fresh_label(parent.term.symbol()));
            let term: Term = self.renormalized(parent.term.labelled(label));
            self.land_on(if is_flagged { term.flagged(true) } else { term });
        }
    }
}
