//! The on-demand E-strategy: Definition 2 of Nakamura and Ogata, and the version of Ogata and Futatsugi.
//!
//! A negative index flags a whole argument, and nothing records where a flag came from. The derivation
//! that cases 4c and 4d wait for is taken in ordinary steps, above a marked frame.

use super::Model;
use crate::machine::equations::{Attempt, Finding};
use crate::machine::stack::{Frame, Top};
use crate::machine::{Case, Machine, Node, Step};
use crate::matching::{self, Disagreement, Interrupted, Meter};
use crate::term::{Label, SymbolId, Term};
use rustc_hash::FxHashMap;

/// The paper's `up` and `dn`.
fn flagged_throughout(term: Term, is_flagged: bool, meter: &Meter<'_>) -> Result<Term, Interrupted> {
    // A shared node is done once. The term itself keeps the old ones alive, so their words stay unique.
    let mut done: FxHashMap<usize, Term> = FxHashMap::default();
    let (mut open, mut value): (Vec<(&Term, Term, usize)>, Option<Term>) =
        (vec![(&term, term.clone(), 0)], None);
    while let Some((old, new, next)) = open.last_mut() {
        meter.spend(8)?;
        if let Some(value) = value.take() {
            new.args_mut()[*next - 1] = value;
        }
        if let Some(operand) = (*old).args().get(*next) {
            *next += 1;
            value = done.get(&operand.word()).cloned();
            open.extend(value.is_none().then(|| (operand, operand.clone(), 0)));
        } else if let Some((old, new, _)) = open.pop() {
            let new: Term = new.flagged(is_flagged);
            done.extend(old.is_shared().then(|| (old.word(), new.clone())));
            value = Some(new);
        }
    }
    Ok(value.unwrap_or_default())
}

impl Machine {
    pub(in crate::machine) fn apply_marks(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        match self.focus.next(self.engine.signature()) {
            None if self.is_demanded() => self.resume_demander(meter),
            None if self.stack.top() == Top::Parent => {
                let is_flagged: bool = self.stack.top_term().is_flagged();
                self.leave(meter).inspect(|_| self.keep_flag(is_flagged))
            }
            None => self.leave(meter),
            Some(index @ 1..) => Ok(self.descend(index)),
            Some(index @ ..0) => {
                let (operand, is_flagged) = (index.unsigned_abs() as usize - 1, self.focus.term.is_flagged());
                let marked: Term = flagged_throughout(self.focus.take_operand(operand), true, meter)?;
                self.focus.term.args_mut()[operand] = marked;
                let step: Step = self.defer(index);
                self.keep_flag(is_flagged);
                Ok(step)
            }
            Some(0) => self.try_root(meter),
        }
    }

    /// The cases that this model has in common with Definition 3 know nothing of flags.
    fn keep_flag(&mut self, is_flagged: bool) {
        self.focus.term = self.focus.term.take().flagged(is_flagged);
    }

    fn is_demanded(&self) -> bool {
        matches!(self.stack.top(), Top::Parent | Top::Visit) && self.stack.is_top_marked()
    }

    /// The paper's df for each equation from the `first` on. `None` is its ⊤.
    fn first_differences(&self, first: usize) -> impl Iterator<Item = (usize, Option<Disagreement>)> {
        let definition = self.engine.program.definition(self.focus.term.symbol());
        (first..definition.owise_from).map(|position| {
            let left: &Term = self.engine.clause(definition.candidates[position]).left.term();
            (position, matching::disagreements(self.signature(), left, &self.focus.term).into_iter().next())
        })
    }

    /// The paper's DF, unless it is ⊤ or Λ.
    fn last_difference(&self) -> Option<(usize, Disagreement)> {
        let all: Option<Vec<(usize, Disagreement)>> =
            self.first_differences(0).map(|(position, found)| Some((position, found?))).collect();
        all?.into_iter().rev().max_by(|a, b| a.1.path.cmp(&b.1.path)).filter(|last| !last.1.path.is_empty())
    }

    fn try_root(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        let wanted: Option<(usize, Disagreement)> = match self.engine.model {
            _ if self.attempt.verdict.is_some() => None,
            Model::NakamuraOgata => self.last_difference().filter(|last| last.1.subject.is_flagged()),
            _ => self.first_differences(self.attempt.resume).find_map(|(position, found)| {
                Some((
                    position,
                    found
                        .filter(|found| found.subject.label() == Label::FLAGGED && !found.path.is_empty())?,
                ))
            }),
        };
        let (symbol, is_flagged): (SymbolId, bool) = (self.focus.term.symbol(), self.focus.term.is_flagged());
        match (self.examine_before(wanted.as_ref().map_or(usize::MAX, |wanted| wanted.0), meter)?, wanted) {
            (Finding::Nothing, Some((position, demanded))) => {
                self.start_derivation(&demanded.path, meter)?;
                self.note(|detail, _| detail.demand = Some(demanded));
                Ok(Step::by(
                    Case::Demand,
                    symbol,
                    self.engine.program.definition(symbol).candidates[position],
                ))
            }
            (Finding::Nothing, None) => {
                let step: Step = self.drop_zero();
                self.keep_flag(is_flagged);
                Ok(step)
            }
            (finding, _) => Ok(self.act_on(finding)),
        }
    }

    fn start_derivation(&mut self, path: &[u32], meter: &Meter<'_>) -> Result<(), Interrupted> {
        (self.attempt, self.focus.marked) = (Attempt::default(), true);
        self.enter_operand(path[0] as usize - 1);
        path[1..].iter().for_each(|&index| self.visit_operand(index as usize - 1, true));
        let term: Term = flagged_throughout(self.focus.term.take(), false, meter)?;
        self.land_on(term);
        Ok(())
    }

    /// Cases 4c and 4d.
    fn resume_demander(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        self.note_walk_start();
        let (engine, mut path) = (self.engine.clone(), Vec::new());
        let mut term: Term = flagged_throughout(self.focus.term.take(), true, meter)?;
        loop {
            let (mut parent, index, is_demander): (Node, usize, bool) = match self.stack.pop() {
                Some(Frame::Visit(term, index, _)) => (Node { term, ..Node::default() }, index, false),
                Some(Frame::Parent(parent, index)) => (parent, index, true),
                _ => unreachable!("a derivation lies above the symbol that demanded it"),
            };
            parent.term.args_mut()[index] = term;
            path.insert(0, index as u32 + 1);
            term = self.renormalized(parent.term);
            if is_demander {
                self.focus = Node { term, pending: parent.pending, marked: false };
                break;
            }
        }
        self.note_walk_end();
        let step: Step = Step::new(Case::Resume, self.focus.term.symbol());
        if engine.model == Model::NakamuraOgata
            && self.last_difference().is_some_and(|last| last.1.path == path)
        {
            let is_flagged: bool = self.focus.term.is_flagged();
            self.drop_zero();
            self.keep_flag(is_flagged);
            return Ok(Step { case: Case::GiveUp, ..step });
        }
        Ok(step)
    }
}
