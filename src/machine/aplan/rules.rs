//! Rewriting systems: `applr`, `appls`, and calls as functions.

use super::canonical::truth;
use super::{Event, Frame, Kind, NONE, Procedures, Stepped, event};
use crate::machine::{Case, Engine, Machine};
use crate::matching::{Interrupted, Meter};
use crate::module::aplan::{Code, Meaning, Op, Rule, Test};
use crate::syntax::aplan::{Mark, NodeId, cell, children};
use crate::term::{SymbolId, Term};
use smallvec::{SmallVec, smallvec};

/// A condition that takes more steps than this is not followed to its end by `refusals`.
const MAX_CONDITION_STEPS: u64 = 1_000_000;

/// What keeps a rule from a term.
pub enum Refusal {
    Nothing,
    Clash {
        path: Vec<u32>,
        pattern: Term,
        found: Term,
    },
    Repeated {
        variable: Term,
        first: Term,
        second: Term,
    },
    /// With its value, if it gave one in time.
    Condition(Option<Term>),
}

fn rules(code: &Code, routine: u32) -> &[Rule] {
    code.routines[routine as usize].rules.as_deref().unwrap_or_default()
}

/// Where the test of this number stands in its left side.
fn path_of(tests: &[Test], number: usize) -> Vec<u32> {
    // Each open mark's present argument, and how many it has.
    let mut open: Vec<(u32, usize)> = Vec::new();
    for test in &tests[..number] {
        match test {
            Test::Mark(_, count) => open.push((0, *count)),
            _ => while open.pop_if(|mark| mark.0 as usize == mark.1).is_some() {},
        }
        open.last_mut().into_iter().for_each(|mark| mark.0 += 1);
    }
    open.into_iter().map(|mark| mark.0).collect()
}

impl Procedures {
    /// Puts the variables' nodes on the stack, or gives the test that fails and the node that it met.
    #[inline]
    fn clash(&mut self, rule: &Rule, meter: &Meter<'_>) -> Result<Option<(usize, NodeId)>, Interrupted> {
        let mut todo: SmallVec<[NodeId; 16]> = smallvec![self.frame.subject];
        self.stack.truncate(self.frame.base as usize);
        for (number, test) in rule.left.iter().enumerate() {
            let node: NodeId = todo.pop().unwrap_or(NONE);
            let own: &Term = &self.graph[node];
            match test {
                Test::Bind => self.stack.push(node),
                Test::Same(slot)
                    if self
                        .graph
                        .compare(self.stack[(self.frame.base + slot) as usize], node, meter)?
                        .is_eq() => {}
                Test::Leaf(leaf) if leaf == own => {}
                Test::Mark(symbol, count) if own.symbol() == *symbol && own.args().len() == *count => {
                    children(own).rev().for_each(|child| todo.push(child))
                }
                _ => return Ok(Some((number, node))),
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn set_yes(&mut self, code: &Code, has_applied: bool) {
        self.globals[code.yes as usize] = self.graph.add(truth(has_applied));
    }

    /// Ends `applr` or `appls`.
    #[inline(always)]
    fn conclude(&mut self, code: &Code, has_applied: bool, case: Case) -> Stepped {
        self.redex = Some((self.frame.subject, self.frame.via));
        self.set_yes(code, has_applied);
        // As a statement it needs no result.
        let is_dropped: bool =
            matches!(code.ops[self.callers[self.callers.len() - 1].next as usize].0, Op::Drop);
        let one: NodeId = if is_dropped { NONE } else { self.graph.add(truth(true)) };
        self.leave(code, one, case)
    }

    #[inline]
    pub(super) fn try_rules(&mut self, engine: &Engine, code: &Code, meter: &Meter<'_>) -> Stepped {
        let Frame { kind, routine, subject, rule: first, .. } = self.frame;
        self.system = Some(routine);
        let root: SymbolId = self.graph[subject].symbol();
        for (number, rule) in (first..).zip(&rules(code, routine)[first as usize..]) {
            meter.add(1);
            engine.tally.iter().for_each(|tally| tally.tried(&[rule.statement]));
            if !matches!(rule.left[0], Test::Mark(symbol, _) if symbol != root)
                && self.clash(rule, meter)?.is_none()
            {
                (self.frame.rule, self.frame.next, self.frame.exposures, self.statement) =
                    (number, rule.entry, self.exposures, rule.statement);
                self.note_locals(&rule.variables);
                return if rule.is_conditional { event(Case::Enter, subject, NONE) } else { Ok(None) };
            }
        }
        self.statement = code.ops[self.callers[self.callers.len() - 1].next as usize - 1].1;
        match kind {
            Kind::Function => self.leave(code, subject, Case::NoRule),
            _ => self.conclude(code, kind == Kind::Repeated { has_applied: true }, Case::NoRule),
        }
    }

    #[inline]
    pub(super) fn guard(&mut self) -> Stepped {
        let value: NodeId = self.stack.pop();
        if self.holds(value) {
            return Ok(None);
        }
        (self.frame.rule, self.frame.next) = (self.frame.rule + 1, Code::TRY_RULES);
        event(Case::Fail, self.frame.subject, value)
    }

    /// The rule in hand applies. `result` is its right side, if that needed no calls.
    #[inline]
    pub(super) fn commit(&mut self, code: &Code, result: NodeId) -> Stepped {
        let subject: NodeId = self.frame.subject;
        self.note_locals(&rules(code, self.frame.routine)[self.frame.rule as usize].variables);
        self.note_subject(subject);
        let root: NodeId = self.graph.pair(subject, Mark::Apply.id()).map_or(subject, |pair| pair.0);
        Ok(Some(Event { case: Case::Rewrite, symbol: self.graph[root].symbol(), subject: NONE, result }))
    }

    #[inline]
    pub(super) fn finish(&mut self, code: &Code, is_committed: bool, meter: &Meter<'_>) -> Stepped {
        let (Frame { kind, routine, subject, rule, exposures, .. }, value): (Frame, NodeId) =
            (self.frame, self.stack.pop());
        let done: Option<Event> = match is_committed {
            true => Some(Event {
                case: Case::Leave,
                symbol: code.routines[routine as usize].symbol,
                subject: NONE,
                result: value,
            }),
            false => self.commit(code, value)?,
        };
        if kind == Kind::Function {
            return self.leave(code, value, Case::Leave).map(|_| done);
        }
        let rule: &Rule = &rules(code, routine)[rule as usize];
        self.graph.overwrite(
            subject,
            value,
            exposures != self.exposures || matches!(rule.left[0], Test::Bind),
            meter,
        );
        self.last_pattern = Some(rule.right);
        if kind == Kind::Once {
            self.conclude(code, true, Case::Leave)?;
        } else {
            self.frame = Frame {
                kind: Kind::Repeated { has_applied: true },
                next: Code::TRY_RULES,
                rule: 0,
                ..self.frame
            };
        }
        Ok(done)
    }

    /// A fresh copy of `rpat`.
    pub(super) fn push_last_pattern(&mut self, code: &Code) {
        let Some(right) = self.last_pattern else { return self.push(cell(Mark::Empty.id(), &[])) };
        let root: NodeId = self.graph.add(code.cells[right as usize].clone());
        let mut todo: Vec<NodeId> = vec![root];
        while let Some(node) = todo.pop() {
            for (index, written) in children(&self.graph[node].clone()).enumerate() {
                let copy: NodeId = self.graph.add(code.cells[written as usize].clone());
                self.graph.redirect(node, index, copy);
                todo.push(copy);
            }
        }
        self.stack.push(root);
    }

    /// A copy of the state tries the rule of this number, up to the end of its condition.
    fn refusal(
        &self,
        engine: &Engine,
        code: &Code,
        (routine, number): (u32, usize),
        node: NodeId,
        meter: &Meter<'_>,
    ) -> Result<Refusal, Interrupted> {
        let (mut trial, rule): (Procedures, &Rule) = (self.clone(), &rules(code, routine)[number]);
        trial.enter(code, routine, Kind::Function, node, 0);
        if let Some((test, found)) = trial.clash(rule, meter)? {
            let (pattern, found): (Term, Term) = (
                super::view::sketch(&|node| &code.cells[node as usize], rule.patterns[test]),
                trial.sketch(found),
            );
            return Ok(match rule.left[test] {
                Test::Same(slot) => Refusal::Repeated {
                    variable: pattern,
                    first: trial.sketch(trial.stack[(trial.frame.base + slot) as usize]),
                    second: found,
                },
                _ => Refusal::Clash { path: path_of(&rule.left, test), pattern, found },
            });
        } else if !rule.is_conditional {
            return Ok(Refusal::Nothing);
        }
        (trial.frame.next, trial.is_done) = (rule.entry, false);
        let depth: usize = trial.depth();
        for _ in 0..MAX_CONDITION_STEPS {
            meter.spend(1)?;
            if trial.depth() == depth && matches!(code.ops[trial.frame.next as usize].0, Op::Guard) {
                let value: NodeId = trial.stack.pop();
                return Ok(if trial.holds(value) {
                    Refusal::Nothing
                } else {
                    Refusal::Condition(Some(trial.sketch(value)))
                });
            } else if trial.execute(engine, code, meter).is_err() {
                break;
            }
        }
        Ok(Refusal::Condition(None))
    }
}

impl Machine {
    /// For each rule of the system with this name, or else of the one tried last: what keeps it from the
    /// subterm at `path`. `None` if there is no such system or subterm.
    pub fn refusals(
        &self,
        system: &str,
        path: &[u32],
        meter: &Meter<'_>,
    ) -> Result<Option<Vec<(u32, Refusal)>>, Interrupted> {
        let Some((state, code)) = self.running_code() else {
            return Ok(None);
        };
        let of_name = |symbol: &SymbolId| match code.meanings[symbol.index()] {
            Meaning::Name(slot) => {
                code.routine_of(&state.graph[state.resolve(code, state.globals[slot as usize]).0])
            }
            _ => None,
        };
        let routine: Option<u32> = if system.is_empty() {
            state.system
        } else {
            self.signature().named(system).iter().find_map(of_name)
        };
        let node: Option<NodeId> = path.iter().try_fold(state.place(code).0, |node, &index| {
            children(&state.graph[node]).nth((index as usize).checked_sub(1)?)
        });
        let Some((routine, node)) = routine.filter(|&routine| !rules(code, routine).is_empty()).zip(node)
        else {
            return Ok(None);
        };
        let refusal = |(number, rule): (usize, &Rule)| {
            Ok((rule.statement, state.refusal(&self.engine, code, (routine, number), node, meter)?))
        };
        rules(code, routine)
            .iter()
            .enumerate()
            .map(refusal)
            .collect::<Result<Vec<(u32, Refusal)>, Interrupted>>()
            .map(Some)
    }
}
