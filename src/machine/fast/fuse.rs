//! The states from which code can take over, and the state that it hands back.

use super::code::{Code, Entry};
use super::dispatch::Registers;
use super::interpret::{Next, Place};
use crate::machine::equations::{Attempt, Finding};
use crate::machine::stack::Top;
use crate::machine::{Machine, Node};
use crate::matching::{Extension, Interrupted};
use crate::syntax::ast::StatementKind;
use crate::term::{Label, Signature, Term};

impl<'e> Registers<'e> {
    /// Takes about `fuel` steps at most, and none that would leave the stack shallower than `floor`.
    #[inline]
    pub fn fuse(&mut self, machine: &mut Machine, fuel: u64, floor: usize) -> Result<(), Interrupted> {
        if !machine.focus.marked
            && let Some(step) = machine.take_needed()
        {
            machine.conclude(step, self.meter);
        }
        let (signature, focus): (&Signature, &mut Node) = (self.engine.signature(), &mut machine.focus);
        let (symbol, label) = (focus.term.symbol(), focus.term.label());
        if focus.marked || !machine.attempt.is_new() || label.share_index().is_some() {
            return Ok(());
        }
        let next: Next<'e> = if focus.pending == 0 {
            if self.resumable(machine, floor).is_none() {
                return Ok(());
            }
            Next::Force
        } else if self.watch.symbols[symbol.index()] {
            return Ok(());
        } else if !signature[symbol].axioms.is_free() {
            self.pass_finished_operands(machine, fuel);
            return Ok(());
        } else if focus.pending as usize == signature[symbol].strategy.after_prefix(focus.term.width())
            && focus.term.width() < 100
        {
            let width: usize = focus.term.width();
            focus.term.take().unpack(|index, argument| self.values[index] = argument);
            return self.run(machine, Next::Call { symbol, width, resume: 0 }, fuel, floor);
        } else if label == Label::FRESH && focus.is_untouched(signature) {
            Next::Force
        } else {
            return Ok(());
        };
        self.values[0] = machine.focus.term.take();
        self.run(machine, next, fuel, floor)
    }

    /// Cases 2 and 1 for each operand that is finished already.
    fn pass_finished_operands(&self, machine: &mut Machine, fuel: u64) {
        let (signature, focus, mut steps): (&Signature, &mut Node, u64) =
            (self.engine.signature(), &mut machine.focus, 0);
        let is_finished =
            |focus: &Node, index: i32| index > 0 && focus.term.operand(index as usize - 1).is_finished();
        while steps < fuel && focus.next(signature).is_some_and(|index| is_finished(focus, index)) {
            focus.pending -= 1;
            steps += 2;
            if focus.next(signature).is_none_or(|index| index == 0) {
                focus.settle(signature);
                break;
            }
        }
        machine.steps += steps;
        self.meter.add(steps);
        machine.close_frames();
    }

    /// Goes straight from a match into the equation's code. Any other finding is given back.
    #[inline]
    pub fn fuse_rewrite(
        &mut self,
        machine: &mut Machine,
        finding: Finding,
        fuel: u64,
        floor: usize,
    ) -> Result<Option<Finding>, Interrupted> {
        let Finding::Applies(index, mut solution, scope) = finding else { return Ok(Some(finding)) };
        let is_plain: bool = matches!(solution.extension, Extension::Whole)
            && !self.watch.statements[index as usize]
            && self.engine.statement(index).kind == StatementKind::Equation;
        let is_ready =
            |code: &&Code| code.assumed.iter().all(|&slot| solution.bindings[slot as usize].is_finished());
        let Some(code) = is_plain
            .then(|| self.engine.code(Entry::Bindings(index)))
            .flatten()
            .map(|code| &**code)
            .filter(is_ready)
        else {
            return Ok(Some(Finding::Applies(index, solution, scope)));
        };
        let values = solution.bindings.iter_mut().map(Term::take).chain(scope.args().iter().cloned());
        self.values.iter_mut().zip(values).for_each(|(register, value)| *register = value);
        drop(scope);
        machine.end_scope();
        (machine.focus.term, machine.attempt) = (Term::HOLE, Attempt::default());
        self.run(machine, Next::Run(Place::at(code, 0)), fuel, floor).map(|()| None)
    }

    /// The code and instruction that the top frame waits at, if they may run.
    #[inline]
    pub(super) fn resumable(&self, machine: &Machine, floor: usize) -> Option<(&'e Code, usize)> {
        let Top::Fused { code, site } = machine.stack.top() else { return None };
        let code: &'e Code = self.engine.code_of_frame(code);
        let is_watched: bool = match code.entry {
            Entry::Arguments(statement) | Entry::Bindings(statement) => {
                self.watch.statements[statement as usize]
            }
            Entry::Fresh(symbol) => self.watch.symbols[symbol.index()],
        };
        (!is_watched && machine.depth() >= floor + code.site(site.into()).depth)
            .then_some((code, site.into()))
    }

    /// Moves the calls in progress to the machine's stack.
    pub(super) fn spill(&mut self, machine: &mut Machine) {
        let mut base: usize = 0;
        for (place, at) in self.calls.drain(..) {
            let (end, next_op): (usize, usize) = (base + usize::from(at), place.next_op());
            machine.stack.push_fused(
                place.code.id,
                next_op as u16,
                place.code.site(next_op).depth,
                &mut self.values[base..end],
            );
            base = end;
        }
    }
}
