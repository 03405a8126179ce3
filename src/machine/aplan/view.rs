//! An APLAN state as the debugger shows it: a term with a position, and the calls in progress.

use super::{Event, Frame, Kind, NONE, Procedures};
use crate::machine::{Detail, Engine, Level, View};
use crate::module::aplan::Code;
use crate::syntax::aplan::{Mark, NodeId, cell, children};
use crate::term::{Label, Name, SortId, SymbolId, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A sketch of a term has about this many nodes.
const SKETCH_NODES: usize = 120;
/// One node is looked for under another among this many.
const SEARCHED_NODES: usize = 5000;
/// The screen gets this many nodes around the position.
const DRAWN_NODES: usize = 10_000;

/// A call in progress.
pub struct Activation {
    pub routine: SymbolId,
    /// For a system: `applr`, `appls`, or nothing if it was called as a function.
    pub strategy: &'static str,
    pub subject: Option<Term>,
    pub locals: Vec<(Name, Term)>,
    pub statement: Option<u32>,
}

/// The top of a term, for a sentence.
pub fn sketch<'a>(cells: &dyn Fn(NodeId) -> &'a Term, root: NodeId) -> Term {
    fn within<'a>(cells: &dyn Fn(NodeId) -> &'a Term, node: NodeId, room: &mut usize) -> Term {
        let own: &Term = cells(node);
        *room = room.saturating_sub(1);
        match children(own).len() {
            0 => own.clone(),
            _ if *room == 0 => cell(Mark::Elided.id(), &[]),
            _ => Term::new(
                own.symbol(),
                SortId::NONE,
                Label::FINISHED,
                &mut children(own)
                    .take(SKETCH_NODES)
                    .map(|child| within(cells, child, room))
                    .collect::<Vec<Term>>(),
            ),
        }
    }
    within(cells, root, &mut { SKETCH_NODES })
}

impl Procedures {
    pub(super) fn sketch(&self, node: NodeId) -> Term {
        if node == NONE { Term::HOLE } else { sketch(&|node| &self.graph[node], node) }
    }

    pub(super) fn brief(&self, engine: &Engine, node: NodeId) -> String {
        engine.signature().brief(&self.sketch(node), 60)
    }

    /// The term, as far as its nodes are open. If `shows_sharing`, each node that has several parents there gets
    /// a number as its label.
    pub(super) fn term(&self, root: NodeId, shows_sharing: bool, is_open: impl Fn(NodeId) -> bool) -> Term {
        let elided: Term = cell(Mark::Elided.id(), &[]);
        let shown = |node: NodeId| {
            if is_open(node) || children(&self.graph[node]).len() == 0 { &self.graph[node] } else { &elided }
        };
        let mut parents: FxHashMap<NodeId, u32> = FxHashMap::default();
        let (mut order, mut todo): (Vec<NodeId>, Vec<(NodeId, bool)>) = (Vec::new(), vec![(root, false)]);
        while let Some((node, is_ready)) = todo.pop() {
            if is_ready {
                order.push(node);
            } else if *parents.entry(node).and_modify(|count| *count += 1).or_insert(1) == 1 {
                todo.push((node, true));
                todo.extend(children(shown(node)).rev().map(|child| (child, false)));
            }
        }
        let (mut terms, mut shared): (FxHashMap<NodeId, Term>, usize) = (FxHashMap::default(), 0);
        for node in order {
            let own: &Term = shown(node);
            let mut arguments: Vec<Term> = children(own).map(|child| terms[&child].clone()).collect();
            let mut term: Term = if arguments.is_empty() {
                own.clone()
            } else {
                Term::new(own.symbol(), SortId::NONE, Label::FINISHED, &mut arguments)
            };
            if shows_sharing && parents[&node] > 1 {
                (term, shared) =
                    (term.labelled(Label::shared(shared).unwrap_or(Label::FLAGGED_FINISHED)), shared + 1);
            }
            terms.insert(node, term);
        }
        terms.remove(&root).unwrap_or_default()
    }

    #[inline]
    pub(super) fn note_subject(&mut self, node: NodeId) {
        if let Some(mut detail) = self.detail.take() {
            detail.subject = self.sketch(node);
            self.detail = Some(detail);
        }
    }

    #[inline]
    pub(super) fn note_locals(&mut self, names: &[Name]) {
        if let Some(mut detail) = self.detail.take() {
            detail.locals = self.locals(&self.frame, names, self.stack.len());
            self.detail = Some(detail);
        }
    }

    #[cold]
    pub(super) fn particulars(&self, mut detail: Box<Detail>, done: Event) -> Box<Detail> {
        if done.subject != NONE {
            detail.subject = self.sketch(done.subject);
        }
        detail.result = self.sketch(done.result);
        detail
    }

    /// Those that have a value. The frame's part of the stack stops at `end`.
    fn locals(&self, frame: &Frame, names: &[Name], end: usize) -> Vec<(Name, Term)> {
        let pairs = names.iter().zip((frame.base as usize..end).map(|place| self.stack[place]));
        pairs
            .filter(|(name, node)| !name.is_empty() && *node != NONE)
            .map(|(name, node)| (name.clone(), self.sketch(node)))
            .collect()
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        [&self.frame].into_iter().chain(self.callers.iter().rev())
    }

    /// Innermost first.
    pub fn activations<'a>(&'a self, code: &'a Code) -> impl Iterator<Item = Activation> {
        let ends = [self.stack.len()].into_iter().chain(self.frames().map(|frame| frame.base as usize));
        self.frames().zip(ends).enumerate().map(|(level, (frame, end))| {
            let (routine, is_between_rules) =
                (&code.routines[frame.routine as usize], frame.next == Code::TRY_RULES);
            let names: &[Name] = match routine.rules.as_ref().and_then(|rules| rules.get(frame.rule as usize))
            {
                Some(rule) if !is_between_rules => &rule.variables,
                _ => &routine.locals,
            };
            let strategy: &str = match frame.kind {
                Kind::Once => "applr",
                Kind::Repeated { .. } => "appls",
                _ => "",
            };
            let statement: u32 = if level == 0 && self.is_done {
                self.statement
            } else {
                code.ops[(frame.next as usize).saturating_sub(usize::from(level > 0))].1
            };
            Activation {
                routine: routine.symbol,
                strategy,
                subject: routine.rules.as_ref().map(|_| self.sketch(frame.subject)),
                locals: self.locals(frame, names, end),
                statement: (!is_between_rules).then_some(statement),
            }
        })
    }

    pub fn yes(&self, code: &Code) -> Term {
        self.sketch(self.globals[code.yes as usize])
    }

    /// The path from one node to another, innermost index first. `via` is the likely last index.
    fn path_between(&self, outer: NodeId, inner: NodeId, via: u32) -> Option<Vec<u32>> {
        if via > 0 && children(&self.graph[outer]).nth(via as usize - 1) == Some(inner) {
            return Some(vec![via]);
        }
        // Each node with its parent's place here, and its index.
        let (mut found, mut at): (Vec<(NodeId, usize, u32)>, usize) = (vec![(outer, 0, 0)], 0);
        while found.get(at).filter(|_| at < SEARCHED_NODES)?.0 != inner {
            found
                .extend(children(&self.graph[found[at].0]).zip(1..).map(|(child, index)| (child, at, index)));
            at += 1;
        }
        Some(
            std::iter::successors(Some(at), |&at| Some(found[at].1))
                .take_while(|&at| at > 0)
                .map(|at| found[at].2)
                .collect(),
        )
    }

    /// The outermost term that the calls lead into, and the position in it.
    pub(in crate::machine) fn place(&self, code: &Code) -> (NodeId, Vec<u32>) {
        // A procedure may have pointed its parameter at a copy.
        let subject = |frame: &Frame| match frame.kind == Kind::Procedure
            && code.routines[frame.routine as usize].parameters > 0
        {
            true => (self.stack[frame.base as usize], frame.via),
            false => (frame.subject, frame.via),
        };
        let named = || {
            code.user_names
                .iter()
                .map(|&slot| self.globals[slot as usize])
                .filter(|node| !self.graph[*node].args().is_empty() && !code.bodies.contains_key(node))
        };
        let mut subjects =
            self.redex.into_iter().chain(self.frames().map(subject)).filter(|subject| subject.0 != NONE);
        let (mut root, mut via): (NodeId, u32) =
            subjects.next().unwrap_or((named().next().unwrap_or(self.globals[code.subject as usize]), 0));
        let mut path: Vec<u32> = Vec::new();
        for (outer, outer_via) in subjects {
            let Some(between) = self.path_between(outer, root, via) else {
                break;
            };
            (root, via) = (outer, if between.is_empty() { via.max(outer_via) } else { outer_via });
            path.extend(between);
        }
        if let Some((outer, between)) = named()
            .filter(|_| named().all(|node| node != root))
            .find_map(|outer| Some((outer, self.path_between(outer, root, via)?)))
        {
            root = outer;
            path.extend(between);
        }
        path.reverse();
        (root, path)
    }

    /// The nodes on the path, and those nearest under its end and its ancestors.
    fn surroundings(&self, root: NodeId, path: &[u32]) -> FxHashSet<NodeId> {
        let mut near: Vec<NodeId> = vec![root];
        path.iter().for_each(|&index| {
            near.extend(children(&self.graph[near[near.len() - 1]]).nth(index as usize - 1))
        });
        near.reverse();
        let (mut open, mut at): (FxHashSet<NodeId>, usize) = (near.iter().copied().collect(), 0);
        while at < near.len() && near.len() < path.len() + DRAWN_NODES {
            near.extend(children(&self.graph[near[at]]).filter(|&child| open.insert(child)));
            at += 1;
        }
        open
    }

    pub(in crate::machine) fn view(&self, code: &Code, is_whole: bool) -> View {
        let (root, path) = self.place(code);
        let open: Option<FxHashSet<NodeId>> = (!is_whole).then(|| self.surroundings(root, &path));
        View {
            levels: vec![Level::at(
                self.term(root, true, |node| open.as_ref().is_none_or(|open| open.contains(&node))),
                path,
            )],
            hidden: 0,
        }
    }
}
