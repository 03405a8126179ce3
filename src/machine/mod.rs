//! The step function: Definition 3 in `cases`, and around it conditions, rules and search.

mod aplan;
mod cases;
mod clause;
mod condition;
mod context;
mod delivery;
mod dot;
mod engine;
mod equations;
mod fair;
mod fast;
mod graph;
mod layers;
mod lazy_sorts;
mod matches;
mod memo;
mod models;
mod need;
mod node;
mod provenance;
mod rewriting;
mod run;
mod scan;
mod search;
mod sharing;
mod stack;
mod step;
mod tally;
mod template;
mod view;
mod walk;

pub use aplan::{Activation, Procedures, Refusal};
pub use clause::Clause;
pub use engine::Engine;
pub use graph::{Graph, Known};
pub use matches::Solution;
pub use models::{Family, Model, Move, Possibility, Setup, lists};
pub use node::Node;
pub use provenance::{Provenance, Route, prefixed, unsettle};
pub use rewriting::Choices;
pub use run::{Budget, Watch};
pub use step::{Case, Detail, Step};
pub use tally::{Counts, Tally};
pub use view::{Level, Opening, View};
pub use walk::Walk;

use crate::matching::{Interrupted, Meter, Reach};
use crate::module::{Command, Query};
use crate::syntax::ast::StatementKind;
use crate::term::{Signature, Term, take_effort};
use context::{Context, Contexts};
use equations::Attempt;
use memo::Memo;
use rewriting::Rewriting;
use search::Search;
use stack::{Frame, Stack, Top};
use std::rc::Rc;

/// The paper's state ⟨term, position⟩: the subterm at the position, and a stack of its ancestors.
/// All of it is persistent, so a clone is a checkpoint.
#[derive(Clone)]
pub struct Machine {
    engine: Rc<Engine>,
    focus: Node,
    stack: Stack,
    /// One for each `Frame::Context` on the stack.
    contexts: Contexts,
    /// Whether the outermost of them is the command's own.
    has_rules: bool,
    /// How far the statements have been tried at the focus's present 0.
    attempt: Attempt,
    /// The shared values of the right-hand side under evaluation.
    scope: Term,
    memo: Memo,
    /// For a model that is a relation: by step, the redex that the user chose.
    choices: Choices,
    /// How many machines wait for this one to tell them a sort.
    nesting: usize,
    steps: u64,
    rewrites: u64,
    /// Filled in during a step whose particulars are wanted.
    detail: Option<Box<Detail>>,
    /// An APLAN program's state, which takes the place of the focus and the stack.
    procedures: Option<Box<Procedures>>,
}

impl Machine {
    /// The state ⟨φ(t), Λ⟩ of a command.
    pub fn start(engine: Rc<Engine>, command: &Command, choices: Choices) -> Machine {
        let term: Term = engine.signature().label(engine.program.term.as_ref().unwrap_or(&command.term));
        let mut machine: Machine = Machine::on(engine, term);
        match command.query {
            Query::Task => {
                machine.procedures =
                    machine.engine.program.aplan.as_deref().map(Procedures::start).map(Box::new)
            }
            Query::Parse | Query::Reduce | Query::Eval { .. } => machine.choices = choices,
            Query::Norm => {
                machine.choices = choices;
                machine.open(Context::Layers { is_over: false })
            }
            Query::Rewrite => machine.open(Context::Rewriting(Rewriting::new(command.bound, choices, None))),
            Query::FairRewrite { gas } => {
                machine.open(Context::Rewriting(Rewriting::new(command.bound, choices, Some(gas))))
            }
            Query::Match { .. } | Query::Search { .. } => {
                machine.open(Context::Search(Search::of_command(&machine.engine, command)))
            }
        }
        if matches!(command.query, Query::Parse | Query::Match { .. }) {
            machine.focus.pending = 0;
        }
        machine
    }

    /// A `match` command on another subject, which is taken as it stands.
    pub fn matching(engine: Rc<Engine>, command: &Command, subject: Term) -> Machine {
        let mut machine: Machine = Machine::on(engine, subject);
        machine.open(Context::Search(Search::of_command(&machine.engine, command)));
        machine.focus.pending = 0;
        machine
    }

    /// Looks for the solutions of one statement's left-hand side and condition at a subject.
    pub fn trying(engine: Rc<Engine>, statement: u32, subject: Term) -> Machine {
        let mut machine: Machine = Machine::on(engine, subject);
        let is_membership: bool = machine.engine.statement(statement).kind == StatementKind::Membership;
        machine.open(Context::Search(Search::of_statement(
            statement,
            if is_membership { Reach::Whole } else { Reach::Sufficient },
        )));
        machine.focus.pending = 0;
        machine
    }

    /// Finds each successor of a term.
    pub fn exploring(engine: Rc<Engine>, term: Term) -> Machine {
        let mut machine: Machine = Machine::on(engine, term);
        machine.open(Context::Search(Search::of_successors()));
        machine
    }

    /// The evaluation of a labelled term.
    pub fn on(engine: Rc<Engine>, term: Term) -> Machine {
        Machine {
            focus: Node::at_rest(engine.signature(), term),
            engine,
            stack: Stack::default(),
            contexts: Contexts::default(),
            has_rules: false,
            attempt: Attempt::default(),
            scope: Term::HOLE,
            memo: Memo::default(),
            choices: Choices::default(),
            nesting: 0,
            steps: 0,
            rewrites: 0,
            detail: None,
            procedures: None,
        }
    }

    pub fn engine(&self) -> &Rc<Engine> {
        &self.engine
    }

    pub fn signature(&self) -> &Signature {
        self.engine.signature()
    }

    pub fn focus(&self) -> &Node {
        &self.focus
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// How many ancestors and open conditions lie under the focus.
    pub fn depth(&self) -> usize {
        self.procedures().map_or(self.stack.depth(), Procedures::depth)
    }

    /// Whether the subterm at this depth of the stack has its value.
    pub fn has_finished(&self, depth: usize) -> bool {
        self.depth() <= depth && self.focus.pending == 0
    }

    /// Whether the command is one on rules.
    pub fn has_rules(&self) -> bool {
        self.has_rules
    }

    pub fn is_done(&self) -> bool {
        if let Some(state) = self.procedures() {
            return state.is_done;
        }
        self.focus.pending == 0
            && match self.stack.top() {
                Top::Nothing => true,
                Top::Context | Top::Visit => self.contexts.top().is_some_and(Context::is_paused),
                _ => false,
            }
    }

    /// Raises the bound of a command on rules, as Maude's `continue` does.
    pub fn allow_more(&mut self, more: Option<u64>) -> bool {
        let (done, bound): (u64, &mut Option<u64>) = match self.contexts.top_mut() {
            Some(Context::Rewriting(rewriting)) => (rewriting.applied, &mut rewriting.bound),
            Some(Context::Search(search)) => (search.found, &mut search.bound),
            _ => return false,
        };
        *bound = more.map(|more| done.saturating_add(more));
        true
    }

    /// Takes one step, unless the evaluation is done. An interrupted machine is of no further use.
    pub fn step(&mut self, meter: &Meter<'_>) -> Result<Option<Step>, Interrupted> {
        if self.is_done() {
            return Ok(None);
        } else if self.procedures.is_some() {
            return self.step_procedures_once(false, meter);
        }
        let step: Step = match self.engine.model.family() {
            Family::Lists => self.apply_case(meter)?,
            Family::Marks => self.apply_marks(meter)?,
            Family::Relation => self.apply_relation(meter)?,
        };
        Ok(Some(self.conclude(step, meter)))
    }

    /// `step`, with all of the step's particulars.
    pub fn step_in_detail(&mut self, meter: &Meter<'_>) -> Result<Option<Step>, Interrupted> {
        if self.procedures.is_some() {
            return self.step_procedures_once(true, meter);
        }
        let (signature, focus, is_new) =
            (self.engine.signature(), &self.focus, self.attempt.is_new() && !self.focus.marked);
        let (was_untouched, was_at_zero) = (
            is_new && focus.pending > 0 && focus.is_untouched(signature),
            is_new && focus.next(signature) == Some(0),
        );
        let detail = Detail {
            subject: focus.term.clone(),
            depth: self.depth(),
            pending: focus.pending,
            was_untouched,
            was_at_zero,
            ..Detail::default()
        };
        self.detail = (!self.is_done()).then(|| Box::new(detail));
        self.step(meter)
    }

    /// The step that comes next, unless there is none or it takes more than a moment to find.
    pub fn next_step(&self) -> Option<Step> {
        self.clone().step_in_detail(&Meter::new(&|work| work > 1 << 20)).ok()?
    }

    #[inline]
    fn conclude(&mut self, step: Step, meter: &Meter<'_>) -> Step {
        /// A single step takes about as long as this many fused ones.
        const WORK: u64 = 8;
        meter.add(WORK + u64::from(take_effort()));
        self.steps += 1;
        self.rewrites += u64::from(step.case.is_rewrite());
        self.note(|detail, machine| detail.result = machine.focus.term.clone());
        self.engine.tally.iter().for_each(|tally| tally.took(&step));
        self.close_frames();
        Step { detail: self.detail.take(), ..step }
    }

    #[inline]
    fn note(&mut self, write: impl FnOnce(&mut Detail, &Machine)) {
        if let Some(mut detail) = self.detail.take() {
            write(&mut detail, self);
            self.detail = Some(detail);
        }
    }

    /// Moves control to a term that is not under evaluation.
    #[inline]
    fn land_on(&mut self, term: Term) {
        self.focus = Node::at_rest(self.engine.signature(), term);
    }

    fn open(&mut self, context: Context) {
        self.reopen(Contexts::of(context));
    }

    fn reopen(&mut self, context: Contexts) {
        self.has_rules |= self.contexts.top().is_none() && !matches!(context.top(), Some(Context::Trial(_)));
        self.stack.push(Frame::Context);
        self.contexts.attach(context);
    }

    fn close(&mut self) -> Contexts {
        self.stack.pop();
        self.contexts.detach()
    }

    /// Pops the frames that only waited for the focus's value. They are no part of the paper's state.
    #[inline]
    fn close_frames(&mut self) {
        while self.focus.pending == 0 && self.stack.top() == Top::Waiting {
            match self.stack.pop() {
                Some(Frame::Share(index)) => self.scope.args_mut()[index] = self.focus.term.clone(),
                Some(Frame::Need(term)) => self
                    .engine
                    .needs
                    .iter()
                    .for_each(|needs| needs.insert(term.clone(), self.focus.term.clone())),
                Some(Frame::Scope(outer)) => self.scope = outer,
                Some(Frame::Memo(key)) => self.memo.insert(key, self.focus.term.clone()),
                _ => {}
            }
        }
    }
}
