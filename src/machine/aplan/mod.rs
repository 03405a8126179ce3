//! The step function of APLAN. A step is a basic statement, a test, a call, a return or a try of a system.

mod calls;
mod canonical;
mod graph;
mod merge;
mod pages;
mod primitives;
mod rules;
mod view;

pub use rules::Refusal;
pub use view::Activation;

use super::{Budget, Case, Detail, Engine, Machine, Step, Watch};
use crate::matching::{Interrupted, Meter};
use crate::module::aplan::{Code, Op, Slot};
use crate::syntax::aplan::{Mark, NodeId, children};
use crate::term::{Footprint, SymbolId, Term};
use graph::Graph;
use pages::Pages;
use std::collections::VecDeque;
use std::rc::Rc;

/// In place of a node. A local that holds it becomes `()` when it is first read.
const NONE: NodeId = NodeId::MAX;

pub enum Trouble {
    Interrupted,
    /// A run-time error of the program.
    Fault(String),
}

impl From<Interrupted> for Trouble {
    fn from(_: Interrupted) -> Trouble {
        Trouble::Interrupted
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Procedure,
    /// A system that is called as a function.
    Function,
    /// `applr`.
    Once,
    /// `appls`.
    Repeated { has_applied: bool },
}

#[derive(Clone, Copy, Default)]
struct Frame {
    kind: Kind,
    routine: u32,
    /// The next instruction.
    next: u32,
    /// Where its locals or variables start on the stack.
    base: u32,
    /// The term that it works on, and which argument of its parent that was taken from, counting from 1.
    subject: NodeId,
    via: u32,
    /// The rule in hand, from 0, and `exposures` when it matched.
    rule: u32,
    exposures: u32,
}

/// What a step did.
#[derive(Clone, Copy)]
struct Event {
    case: Case,
    symbol: SymbolId,
    subject: NodeId,
    result: NodeId,
}

type Stepped = Result<Option<Event>, Trouble>;

#[inline]
fn event(case: Case, subject: NodeId, result: NodeId) -> Stepped {
    Ok(Some(Event { case, symbol: SymbolId::HOLE, subject, result }))
}

/// A copy shares the pages of its memory and stacks, so it is a checkpoint.
#[derive(Clone, Default)]
pub struct Procedures {
    graph: Graph,
    globals: Pages<NodeId>,
    stack: Pages<NodeId>,
    frame: Frame,
    callers: Pages<Frame>,
    /// Counts the reads of names. Without one, a rule's right side cannot reach the redex itself.
    exposures: u32,
    /// The node that `arg` gave last, and its index.
    selected: (NodeId, u32),
    /// Where a strategy has just tried its rules, and which system that was.
    redex: Option<(NodeId, u32)>,
    system: Option<u32>,
    last_pattern: Option<NodeId>,
    /// The marks that `markcan` has taken from `can`, and whether `extcan` has them.
    detached: Vec<(SymbolId, bool)>,
    /// The latest output.
    pub printed: VecDeque<Rc<str>>,
    /// A run-time error, and its statement.
    pub fault: Option<(String, u32)>,
    pub is_done: bool,
    statement: u32,
    /// Filled in during a step whose particulars are wanted.
    detail: Option<Box<Detail>>,
}

impl Procedures {
    pub(super) fn start(code: &Code) -> Procedures {
        let mut state = Procedures { graph: Graph::of(&code.cells), ..Procedures::default() };
        code.values.iter().for_each(|&value| state.globals.push(value));
        let task = &code.routines[code.task as usize];
        task.locals.iter().for_each(|_| state.stack.push(NONE));
        state.frame = Frame { routine: code.task, next: task.entry, subject: NONE, ..Frame::default() };
        state
    }

    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.callers.len()
    }

    pub(super) fn measure(&self, footprint: &mut Footprint) {
        self.graph.measure(footprint);
        footprint.bytes += self.stack.bytes() + self.callers.bytes();
    }

    #[inline(always)]
    fn push(&mut self, cell: Term) {
        let node: NodeId = self.graph.add(cell);
        self.stack.push(node);
    }

    #[inline(always)]
    fn load(&mut self, code: &Code, slot: Slot) -> NodeId {
        match slot {
            Slot::Local(index) => {
                let place: usize = (self.frame.base + index) as usize;
                if self.stack[place] == NONE {
                    self.stack[place] = self.graph.build(Mark::Empty.id(), &[]);
                }
                self.stack[place]
            }
            Slot::Global(index) => {
                let node: NodeId = self.globals[index as usize];
                self.exposures = self
                    .exposures
                    .wrapping_add((index != code.yes && code.routine_of(&self.graph[node]).is_none()).into());
                node
            }
        }
    }

    #[inline(always)]
    fn store(&mut self, slot: Slot, node: NodeId) {
        match slot {
            Slot::Local(index) => self.stack[(self.frame.base + index) as usize] = node,
            Slot::Global(index) => self.globals[index as usize] = node,
        }
    }

    #[inline(always)]
    fn holds(&self, node: NodeId) -> bool {
        self.graph[node].as_small() == Some(1)
    }

    /// The task has no parameter, so it is taken to work on the term that it touched last.
    #[inline(always)]
    fn touch(&mut self, node: NodeId) {
        if self.callers.len() == 0 {
            self.frame.subject = node;
        }
    }

    /// Carries out one instruction.
    #[inline(always)]
    fn execute(&mut self, engine: &Engine, code: &Code, meter: &Meter<'_>) -> Stepped {
        let (op, statement): &(Op, u32) = &code.ops[self.frame.next as usize];
        (self.statement, self.frame.next) = (*statement, self.frame.next + 1);
        match *op {
            Op::Leaf(ref cell) => self.push(cell.clone()),
            Op::Load(slot) => {
                let node: NodeId = self.load(code, slot);
                self.stack.push(node);
            }
            Op::LastPattern => self.push_last_pattern(code),
            Op::Build { symbol, count, is_interpreted } => {
                let node: NodeId = self.build(symbol, count);
                match is_interpreted {
                    true => return self.push_canonical(code, node, true, meter),
                    false => self.stack.push(node),
                }
            }
            Op::Apply { count, is_statement } => return self.apply(engine, code, count, is_statement, meter),
            Op::Primitive(primitive, count) => {
                return self.call_primitive(engine, code, primitive, count, meter);
            }
            Op::Drop => _ = self.stack.pop(),
            Op::Store(slot) => {
                let node: NodeId = self.stack.pop();
                self.store(slot, node);
            }
            Op::Increment => {
                let node: NodeId = self.stack.pop();
                self.graph.set(node, Term::count(self.index(node)? + 1));
            }
            Op::Jump(target) => self.frame.next = meter.spend(1).map(|()| target)?,
            Op::JumpUnless(target) | Op::Test(target) => {
                let value: NodeId = self.stack.pop();
                self.frame.next = if self.holds(value) { self.frame.next } else { target };
                if let Op::Test(_) = op {
                    return event(Case::Test, NONE, value);
                }
            }
            Op::Point(slot) => {
                let value: NodeId = self.stack.pop();
                self.store(slot, value);
                self.touch(value);
                return event(Case::Statement, NONE, value);
            }
            Op::Overwrite(may_contain) => {
                let (node, value): (NodeId, NodeId) = (self.stack.pop(), self.stack.pop());
                self.note_subject(node);
                self.graph.overwrite(node, value, may_contain, meter);
                self.touch(node);
                return event(Case::Statement, NONE, node);
            }
            Op::Redirect => {
                let (path, root, value): (NodeId, NodeId, NodeId) =
                    (self.stack.pop(), self.stack.pop(), self.stack.pop());
                self.note_subject(root);
                self.redirect(root, path, value, meter)?;
                self.touch(root);
                return event(Case::Statement, NONE, root);
            }
            Op::Discard => {
                self.stack.pop();
                return event(Case::Statement, NONE, NONE);
            }
            Op::NextArgument(member, exit) => {
                let (index, parent): (NodeId, NodeId) = (self.stack.pop(), self.stack.pop());
                let index: usize = self.index(index)?;
                let next: Option<NodeId> = children(&self.graph[parent]).nth(index - 1);
                self.selected = (next.unwrap_or(NONE), index as u32);
                return self.iterate(member, next, exit);
            }
            Op::NextMember { rest, member, has_last, exit } => {
                let list: Option<NodeId> =
                    Some(self.stack[(self.frame.base + rest) as usize]).filter(|&list| list != NONE);
                let pair: Option<(NodeId, NodeId)> =
                    list.and_then(|list| self.graph.pair(list, Mark::Comma.id()));
                self.store(Slot::Local(rest), pair.map_or(NONE, |pair| pair.1));
                return self.iterate(member, pair.map(|pair| pair.0).or(list.filter(|_| has_last)), exit);
            }
            Op::Do => return self.run_body(code),
            Op::Return => {
                let value: NodeId = self.stack.pop();
                return self.leave(code, value, Case::Leave);
            }
            Op::TryRules => return self.try_rules(engine, code, meter),
            Op::Guard => return self.guard(),
            Op::Commit => return self.commit(code, NONE),
            Op::Finish(is_committed) => return self.finish(code, is_committed, meter),
            Op::Fail(ref message) => return Err(Trouble::Fault(message.clone())),
        }
        Ok(None)
    }

    #[inline(always)]
    fn iterate(&mut self, member: Slot, next: Option<NodeId>, exit: u32) -> Stepped {
        match next {
            Some(node) => self.store(member, node),
            None => self.frame.next = exit,
        }
        event(Case::Iterate, NONE, next.unwrap_or(NONE))
    }

    #[inline(always)]
    fn step(&mut self, engine: &Engine, code: &Code, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        /// A step takes about as long as this many fused ones.
        const WORK: u64 = 24;
        if self.graph.is_due() {
            self.collect(code, meter);
        }
        self.redex = None;
        let done: Event = loop {
            match self.execute(engine, code, meter) {
                Ok(None) => {}
                Ok(Some(done)) => break done,
                Err(Trouble::Interrupted) => return Err(Interrupted),
                Err(Trouble::Fault(message)) => {
                    (self.fault, self.is_done) = (Some((message, self.statement)), true);
                    break Event { case: Case::Fault, symbol: SymbolId::HOLE, subject: NONE, result: NONE };
                }
            }
        };
        meter.add(WORK);
        let detail: Option<Box<Detail>> = self.detail.take().map(|detail| self.particulars(detail, done));
        Ok(Step { case: done.case, symbol: done.symbol, index: 0, statement: Some(self.statement), detail })
    }

    #[cold]
    fn collect(&mut self, code: &Code, meter: &Meter<'_>) {
        let subjects = self.callers.iter().chain([&self.frame]).map(|frame| frame.subject);
        self.graph.collect(
            self.globals.iter().chain(self.stack.iter()).chain(code.bodies.keys()).copied().chain(subjects),
            meter,
        );
        self.stack.shrink();
        self.callers.shrink();
    }
}

impl Machine {
    /// The state of an APLAN program.
    #[inline]
    pub fn procedures(&self) -> Option<&Procedures> {
        self.procedures.as_deref()
    }

    /// The state of an APLAN program, with its code.
    pub fn running_code(&self) -> Option<(&Procedures, &Code)> {
        self.procedures().zip(self.engine.program.aplan.as_deref())
    }

    /// `advance`, for an APLAN program. `stops_at` is always shown its output.
    #[inline(never)]
    pub(super) fn advance_procedures(
        &mut self,
        budget: Budget,
        watch: &Watch,
        meter: &Meter<'_>,
        stops_at: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Result<Option<Step>, Interrupted> {
        let engine: Rc<Engine> = self.engine.clone();
        let is_watched: bool =
            watch.everything || watch.statements.contains(&true) || watch.symbols.contains(&true);
        while self.steps < budget.step && meter.work() < budget.work && self.depth() >= budget.depth {
            let Some(step) = self.step_procedures(&engine, watch.everything && watch.wants_detail, meter)?
            else {
                break;
            };
            if (is_watched || step.case == Case::Output) && stops_at(&step, self) {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    pub(super) fn step_procedures_once(
        &mut self,
        wants_detail: bool,
        meter: &Meter<'_>,
    ) -> Result<Option<Step>, Interrupted> {
        self.step_procedures(&self.engine.clone(), wants_detail, meter)
    }

    #[inline(always)]
    fn step_procedures(
        &mut self,
        engine: &Engine,
        wants_detail: bool,
        meter: &Meter<'_>,
    ) -> Result<Option<Step>, Interrupted> {
        let Some((state, code)) = self
            .procedures
            .as_deref_mut()
            .filter(|state| !state.is_done)
            .zip(engine.program.aplan.as_deref())
        else {
            return Ok(None);
        };
        if wants_detail {
            state.detail = Some(Box::new(Detail { depth: state.depth(), ..Detail::default() }));
        }
        let step: Step = state.step(engine, code, meter)?;
        self.steps += 1;
        self.rewrites += u64::from(step.case == Case::Rewrite);
        engine.tally.iter().for_each(|tally| tally.took(&step));
        Ok(Some(step))
    }
}
