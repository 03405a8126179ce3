//! The state as the paper writes it, rebuilt from the stack.

use super::context::{Context, Contexts};
use super::stack::{Frame, Top};
use super::{Family, Machine, Model, Node, Solution};
use crate::syntax::ast::StatementKind;
use crate::term::{Footprint, Label, Signature, Term};

/// Why a ⟨term, position⟩ state was opened.
#[derive(Clone)]
pub enum Opening {
    Command,
    Condition {
        statement: u32,
        fragment: usize,
        solution: Solution,
        redex: Term,
        left: Term,
    },
    /// Its root is further down the stack than the view reaches.
    Unknown,
}

/// One ⟨term, position⟩ state.
#[derive(Clone)]
pub struct Level {
    pub term: Term,
    /// Operand numbers from 1, outermost first.
    pub path: Vec<u32>,
    /// For the root and each position on the path: the pending count and the mark.
    spine: Vec<(u32, bool)>,
    pub opening: Opening,
    /// The number of the state, if a search is working on it.
    pub state: Option<usize>,
}

pub struct View {
    /// Innermost first, and never empty.
    pub levels: Vec<Level>,
    /// How many frames lie beyond the last level.
    pub hidden: usize,
}

impl Level {
    /// The node for `term`, which stands `depth` levels down the path, or off it.
    pub fn node(&self, signature: &Signature, term: &Term, depth_on_path: Option<usize>) -> Node {
        match depth_on_path {
            Some(depth) => {
                Node { term: term.clone(), pending: self.spine[depth].0, marked: self.spine[depth].1 }
            }
            None => Node::at_rest(signature, term.clone()),
        }
    }

    /// The subterm at `path`, if there is one.
    pub fn subterm(&self, path: &[u32]) -> Option<&Term> {
        self.term.get(path)
    }

    pub fn node_at(&self, signature: &Signature, path: &[u32]) -> Option<Node> {
        Some(self.node(signature, self.subterm(path)?, self.path.starts_with(path).then_some(path.len())))
    }

    /// The label of the symbol at `path`, as the model writes it.
    pub fn label_at(&self, engine: &super::Engine, path: &[u32]) -> String {
        let place = path.split_last().and_then(|(&index, above)| Some((self.subterm(above)?, index)));
        self.node_at(engine.signature(), path)
            .map(|node| engine.model.label(engine.signature(), &node, place))
            .unwrap_or_default()
    }

    /// A term in which nothing is pending.
    pub(super) fn at(term: Term, path: Vec<u32>) -> Level {
        Level { term, spine: vec![(0, false); path.len() + 1], path, opening: Opening::Command, state: None }
    }

    fn of(focus: Node) -> Level {
        Level {
            term: focus.term,
            path: Vec::new(),
            spine: vec![(focus.pending, focus.marked)],
            opening: Opening::Command,
            state: None,
        }
    }

    fn wrap(&mut self, mut parent: Node, index: usize) {
        parent.term.args_mut()[index] = self.term.take();
        self.term = parent.term;
        self.path.push(index as u32 + 1);
        self.spine.push((parent.pending, parent.marked));
    }

    fn finished(mut self, opening: Opening) -> Level {
        self.path.reverse();
        self.spine.reverse();
        Level { opening, ..self }
    }
}

impl Machine {
    /// The innermost `max_levels` states, from the innermost `max_frames` frames.
    pub fn view(&self, max_levels: usize, max_frames: usize) -> View {
        if let Some((state, code)) = self.running_code() {
            return state.view(code, max_frames == usize::MAX);
        }
        let mut rest: Machine = self.clone();
        let (mut levels, mut level): (Vec<Level>, Level) = (Vec::new(), Level::of(self.focus.clone()));
        while self.depth() - rest.depth() < max_frames {
            if let Top::Fused { .. } = rest.stack.top() {
                rest.expand();
            }
            match rest.stack.pop() {
                None => break,
                // The other models mark frames for their own ends.
                Some(Frame::Parent(parent, index)) => level
                    .wrap(Node { marked: parent.marked && self.engine.model == Model::Ode, ..parent }, index),
                Some(Frame::Visit(term, index, _)) => {
                    level.wrap(Node::at_rest(self.signature(), term), index)
                }
                Some(Frame::Context) => match rest.contexts.detach().top() {
                    Some(Context::Trial(trial)) => {
                        let (solution, redex, left) =
                            (trial.solution.clone(), trial.redex.clone(), trial.left.clone());
                        levels.push(level.finished(Opening::Condition {
                            statement: trial.statement,
                            fragment: trial.fragment,
                            solution,
                            redex,
                            left,
                        }));
                        if levels.len() == max_levels {
                            return View { levels, hidden: rest.depth() };
                        }
                        level = Level::of(trial.subject.clone());
                    }
                    Some(Context::Search(search)) => {
                        level.state = (search.states > 0).then(|| search.present().min(search.states - 1))
                    }
                    _ => {}
                },
                Some(_) => {}
            }
        }
        levels.push(level.finished(if rest.depth() == 0 { Opening::Command } else { Opening::Unknown }));
        View { levels, hidden: rest.depth() }
    }

    /// The position in the innermost state, without the cost of building its term.
    pub fn position(&self) -> Vec<u32> {
        if let Some((state, code)) = self.running_code() {
            return state.place(code).1;
        }
        let mut path: Vec<u32> = Vec::new();
        for (top, index) in self.stack.iter() {
            match top {
                Top::Parent | Top::Visit => path.push(index as u32 + 1),
                Top::Fused { code, site } if self.engine.extend_position(code, site, &mut path) => {}
                Top::Waiting => {}
                _ => break,
            }
        }
        path.reverse();
        path
    }

    /// The innermost state, whole.
    pub fn state(&self) -> Level {
        self.view(1, usize::MAX).levels.swap_remove(0)
    }

    /// The command's term as it stands, in normal form modulo the axioms. The flag tells whether
    /// its sort is known, which it is not if `frewrite` stopped below the root.
    pub fn outcome(&self) -> (Term, bool) {
        if self.procedures.is_some() {
            return (self.state().term, true);
        }
        let (signature, mut stack, mut term) =
            (self.signature(), self.stack.clone(), self.focus.term.clone());
        let is_sorted: bool = stack.top() != Top::Visit;
        while let Some(Frame::Visit(mut parent, index, _)) = stack.pop() {
            parent.args_mut()[index] = term;
            term = signature.renormalize(parent, Label::FRESH);
        }
        (term, is_sorted)
    }

    /// How many rule steps a `rewrite` or `frewrite` has taken.
    pub fn rule_steps(&self) -> Option<u64> {
        match self.outermost_context()? {
            Context::Rewriting(rewriting) => Some(rewriting.applied),
            _ => None,
        }
    }

    /// The context of a command on rules.
    pub(super) fn outermost_context(&self) -> Option<&Context> {
        self.has_rules.then(|| self.contexts.iter().last())?
    }

    /// How many conditions and searches are open, counting a command on rules, up to `most`.
    pub fn open_contexts(&self, most: usize) -> usize {
        self.contexts.iter().take(most).count()
    }

    /// Whether the command is evaluating the condition of a rule that it might apply.
    pub fn is_in_rule_condition(&self) -> bool {
        let contexts: Vec<&Context> = self.contexts.iter().collect();
        matches!(contexts[..], [.., Context::Trial(trial), _] if self.has_rules && self.engine.statement(trial.statement).kind == StatementKind::Rule)
    }

    /// If an unbounded `rewrite` or a relation is about to look for a redex: all that its future depends on.
    pub fn rewriting_state(&self) -> Option<(Term, Vec<usize>)> {
        const MAX_DEPTH: usize = 64;
        if self.engine.model.family() == Family::Relation {
            let is_free: bool = self.contexts.top().is_none()
                && self.can_choose()
                && self.choices.range(self.steps..).next().is_none();
            return (is_free && self.depth() < MAX_DEPTH).then(|| (self.state().term, Vec::new()));
        }
        match self.contexts.top()? {
            Context::Rewriting(rewriting) if self.focus.pending == 0 && self.stack.top() == Top::Context => {
                Some((self.focus.term.clone(), rewriting.turns_if_free(&self.engine)?))
            }
            _ => None,
        }
    }

    /// Adds the memory that the term and its stack hold.
    pub fn measure(&self, footprint: &mut Footprint) {
        [&self.focus.term, self.stack.cells()].into_iter().for_each(|term| footprint.add(term));
        self.memo.measure(footprint);
        self.procedures.iter().for_each(|state| state.measure(footprint));
        for context in self.contexts.iter() {
            footprint.bytes += Contexts::LINK_BYTES;
            if let Context::Trial(trial) = context {
                footprint.add(&trial.subject.term);
            }
        }
    }
}
