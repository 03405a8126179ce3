//! Breadth-first search: the commands `search` and `match`, and rewrite conditions.

use super::condition::Verdict;
use super::context::{Context, Contexts};
use super::graph::{Arc, Graph, Known};
use super::matches::{Bindings, Matches};
use super::scan::Scan;
use super::{Case, Engine, Machine, Node, Solution, Step};
use crate::matching::{Interrupted, Meter, Pattern, Problem, Reach};
use crate::module::{Command, Query};
use crate::syntax::mixfix::Arrow;
use crate::term::Term;
use std::cell::RefCell;
use std::rc::Rc;

const NO_GOAL: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The focus is a successor, or the first state.
    Arriving,
    /// This state is being matched with the goal.
    Testing(usize),
    Exploring,
}

#[derive(Clone)]
pub struct Search {
    pub graph: Rc<RefCell<Graph>>,
    /// How many of the graph's states and arcs this machine has reached.
    pub states: usize,
    pub arcs: usize,
    pub found: u64,
    pub bound: Option<u64>,
    pub is_over: bool,
    /// The goal is this statement's left-hand side, or the pattern of this fragment of it.
    statement: u32,
    pub fragment: Option<usize>,
    given: Bindings,
    reach: Reach,
    arrow: Arrow,
    max_depth: Option<u64>,
    phase: Phase,
    has_tested_first: bool,
    goal_matches: Matches,
    /// The state whose successors are being found, with the rule that gave the latest.
    arc: Arc,
    successors: u32,
    scan: Scan,
    /// The conditions of a rule and of the goal, if they may hold in another way.
    suspended: Contexts,
    suspended_goal: Contexts,
}

impl Search {
    pub fn of_fragment(statement: u32, fragment: usize, given: Bindings) -> Search {
        Search {
            graph: Rc::default(),
            states: 0,
            arcs: 0,
            found: 0,
            bound: None,
            is_over: false,
            statement,
            fragment: Some(fragment),
            given,
            reach: Reach::Whole,
            arrow: Arrow::Any,
            max_depth: None,
            phase: Phase::Arriving,
            has_tested_first: false,
            goal_matches: Matches::default(),
            arc: Arc::default(),
            successors: 0,
            scan: Scan::default(),
            suspended: Contexts::default(),
            suspended_goal: Contexts::default(),
        }
    }

    pub fn of_statement(statement: u32, reach: Reach) -> Search {
        Search {
            fragment: None,
            reach,
            max_depth: Some(0),
            ..Search::of_fragment(statement, 0, Bindings::new())
        }
    }

    pub fn of_successors() -> Search {
        Search {
            fragment: None,
            arrow: Arrow::AtLeastOne,
            max_depth: Some(1),
            ..Search::of_fragment(NO_GOAL, 0, Bindings::new())
        }
    }

    pub fn of_command(engine: &Engine, command: &Command) -> Search {
        let (arrow, max_depth, reach): (Arrow, Option<u64>, Reach) = match command.query {
            Query::Search { arrow: Arrow::One, max_depth, .. } => {
                (Arrow::AtLeastOne, Some(max_depth.unwrap_or(1).min(1)), Reach::Whole)
            }
            Query::Search { arrow, max_depth, .. } => (arrow, max_depth, Reach::Whole),
            Query::Match { is_extended: true, .. } => (Arrow::Any, Some(0), Reach::Extended),
            _ => (Arrow::Any, Some(0), Reach::Whole),
        };
        let search: Search = Search::of_fragment(engine.goal_index(), 0, Bindings::new());
        Search {
            fragment: None,
            bound: command.bound,
            arrow,
            max_depth,
            reach,
            scan: Scan::wanting_all(),
            ..search
        }
    }

    /// The number of the state that is being tested or explored.
    pub fn present(&self) -> usize {
        match self.phase {
            Phase::Testing(state) => state,
            _ => self.arc.from as usize,
        }
    }

    fn present_state(&self) -> Term {
        self.graph.borrow().states[self.present()].term.clone()
    }

    fn test(&mut self, state: usize) {
        self.has_tested_first |= state == 0;
        self.phase = if self.statement == NO_GOAL { Phase::Exploring } else { Phase::Testing(state) };
        self.goal_matches.restart();
    }

    /// Returns the state's number and whether it is new.
    fn arrive(&mut self, term: &Term, step: u64) -> (usize, bool) {
        let state: usize =
            self.graph.borrow_mut().intern(term, self.arc, self.successors.saturating_sub(1), step);
        let (is_first, is_new): (bool, bool) = (self.states == 0, state == self.states);
        if !is_first && self.fragment.is_none() {
            self.graph.borrow_mut().link(self.arcs, Arc { to: state as u32, ..self.arc });
            self.arcs += 1;
        }
        self.states += usize::from(is_new);
        self.phase = Phase::Exploring;
        match self.arrow {
            Arrow::Any if is_new => self.test(state),
            Arrow::AtLeastOne if !is_first && (is_new || state == 0 && !self.has_tested_first) => {
                self.test(state)
            }
            _ => {}
        }
        (state, is_new)
    }

    fn take_suspended(&mut self) -> Option<Contexts> {
        if self.phase != Phase::Exploring && self.suspended_goal.top().is_some() {
            return Some(std::mem::take(&mut self.suspended_goal));
        }
        (self.phase == Phase::Exploring && self.suspended.top().is_some())
            .then(|| std::mem::take(&mut self.suspended))
    }

    fn is_at_depth_limit(&self) -> bool {
        self.max_depth
            .is_some_and(|limit| u64::from(self.graph.borrow().states[self.arc.from as usize].depth) >= limit)
    }

    /// The next match of the goal in the state under test, or of a rule in the one being explored.
    /// There is none if all states are explored, or if a rule's condition has to be retried first.
    fn next_candidate(
        &mut self,
        engine: &Engine,
        meter: &Meter<'_>,
    ) -> Result<Option<(u32, Solution)>, Interrupted> {
        while (self.arc.from as usize) < self.states || self.phase != Phase::Exploring {
            if let Phase::Testing(_) = self.phase {
                let clause = engine.clause(self.statement);
                let pattern: &Pattern = self
                    .fragment
                    .and_then(|fragment| clause.condition[fragment].pattern())
                    .unwrap_or(&clause.left);
                let (problem, state) =
                    (Problem { signature: engine.signature(), pattern, meter }, self.present_state());
                match self.goal_matches.next(
                    problem,
                    &state,
                    self.reach,
                    &self.given,
                    clause.slots.variables.len(),
                )? {
                    Some(solution) => return Ok(Some((self.statement, solution))),
                    None => self.phase = Phase::Exploring,
                }
                if self.suspended.top().is_some() {
                    return Ok(None);
                }
                continue;
            }
            // A state at the depth limit is final only if it really has no successor.
            let is_wanted: bool =
                !self.is_at_depth_limit() || self.arrow == Arrow::Final && self.successors == 0;
            if is_wanted {
                if !self.scan.is_started() {
                    self.scan.start(self.present_state(), true);
                }
                if let found @ Some(_) = self.scan.next(engine, None, meter)? {
                    return Ok(found);
                }
            }
            if self.arrow == Arrow::Final && self.successors == 0 {
                self.test(self.arc.from as usize);
            }
            self.scan.stop();
            (self.arc.from, self.successors) = (self.arc.from + 1, 0);
        }
        Ok(None)
    }
}

impl Machine {
    pub(super) fn search(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        let search: &mut Search = self.contexts.search();
        if search.phase == Phase::Arriving {
            let reached: (usize, bool) = search.arrive(&self.focus.term, self.steps + 1);
            meter.add(40);
            self.note(|detail, _| (detail.state, detail.is_new_state) = reached);
            return Ok(Step::new(Case::State, self.focus.term.symbol()));
        }
        loop {
            let search: &mut Search = self.contexts.search();
            let verdict: Verdict = if let Some(verdict) = self.attempt.verdict.take() {
                *verdict
            } else if let Some(suspended) = search.take_suspended() {
                self.load_state();
                return self.retry(suspended, meter);
            } else {
                let Some((statement, solution)) = search.next_candidate(&self.engine, meter)? else {
                    if search.suspended.top().is_some() {
                        continue;
                    }
                    return self.end_search(meter);
                };
                self.load_state();
                let search: &mut Search = self.contexts.search();
                let is_rule: bool = search.phase == Phase::Exploring;
                if !is_rule && search.fragment.is_some() {
                    return self.judge_search(Some(solution), meter);
                } else if !self.engine.clause(statement).condition.is_empty() {
                    let redex: Term = if is_rule { search.scan.redex() } else { &self.focus.term }.clone();
                    let path = is_rule.then(|| search.scan.path());
                    self.note(|detail, _| detail.path = path.unwrap_or_default().to_vec());
                    return Ok(self.enter_condition(statement, solution, redex));
                }
                Verdict { statement, solution, scope: Term::HOLE, rest: Contexts::default() }
            };
            let search: &mut Search = self.contexts.search();
            if search.phase != Phase::Exploring {
                return Ok(self.report(verdict));
            }
            search.successors += 1;
            if !search.is_at_depth_limit() {
                (search.suspended, search.arc.rule, search.phase) =
                    (verdict.rest, verdict.statement, Phase::Arriving);
                let path = search.scan.path();
                return Ok(self.apply_rule(verdict.statement, &verdict.solution, verdict.scope, &path, true));
            }
        }
    }

    /// Puts the state that is being tested or explored in focus.
    pub(super) fn load_state(&mut self) {
        let search: &mut Search = self.contexts.search();
        let state = &search.graph.borrow().states[search.present()];
        self.focus = Node { term: state.term.clone(), ..Node::default() };
        if let Some(detail) = &mut self.detail {
            detail.loaded.push((state.step, self.stack.depth()));
            if detail.depth == self.stack.depth() && detail.loaded.len() == 1 {
                detail.subject = state.term.clone();
            }
        }
    }

    fn report(&mut self, verdict: Verdict) -> Step {
        let search: &mut Search = self.contexts.search();
        (search.suspended_goal, search.found) = (verdict.rest, search.found + 1);
        let (state, mut graph) = (search.present(), search.graph.borrow_mut());
        if graph.solutions.len() < search.found as usize {
            graph.solutions.push(state as u32);
        }
        let detail = self.detail.get_or_insert_default();
        (detail.solution, detail.state, detail.solutions) = (verdict.solution, state, search.found);
        Step::by(Case::Solution, self.focus.term.symbol(), verdict.statement)
    }

    fn end_search(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        let search: &mut Search = self.contexts.search();
        if search.fragment.is_some() {
            return self.judge_search(None, meter);
        }
        search.is_over = true;
        let states: usize = search.states;
        self.note(|detail, _| detail.state = states);
        Ok(Step::new(Case::End, self.focus.term.symbol()))
    }

    /// The graph of a `search` or `match` command, as far as it is known by now.
    pub fn graph(&self) -> Option<Known> {
        match self.outermost_context()? {
            Context::Search(search) => Some(Known {
                graph: search.graph.clone(),
                states: search.states,
                arcs: search.arcs,
                solutions: search.found,
                is_complete: search.is_over,
            }),
            _ => None,
        }
    }
}
