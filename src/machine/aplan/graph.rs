//! The memory: nodes that may be shared and overwritten, but never form a cycle.

use super::pages::Pages;
use crate::matching::{Interrupted, Meter};
use crate::syntax::aplan::{Mark, NodeId, cell, children};
use crate::term::{Footprint, SymbolId, Term};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;
use std::ops::Index;
use std::rc::Rc;

/// At least so many nodes are made between two collections.
const MIN_ALLOWANCE: usize = 1 << 14;

#[derive(Clone, Default)]
pub struct Graph {
    cells: Pages<Term>,
    /// Which nodes the last collection found in use. The rest are not cleared, which would copy their pages.
    is_live: Rc<[bool]>,
    /// No node before this one is free.
    next_free: usize,
    allowance: usize,
}

impl Index<NodeId> for Graph {
    type Output = Term;

    #[inline(always)]
    fn index(&self, node: NodeId) -> &Term {
        &self.cells[node as usize]
    }
}

impl Graph {
    pub fn of(cells: &[Term]) -> Graph {
        let mut graph = Graph { next_free: cells.len(), ..Graph::default() };
        cells.iter().for_each(|cell| graph.cells.push(cell.clone()));
        graph
    }

    #[inline(always)]
    pub fn add(&mut self, cell: Term) -> NodeId {
        while self.is_live.get(self.next_free) == Some(&true) {
            self.next_free += 1;
        }
        match self.next_free < self.cells.len() {
            true => self.cells[self.next_free] = cell,
            false => self.cells.push(cell),
        }
        (self.next_free, self.allowance) = (self.next_free + 1, self.allowance.saturating_sub(1));
        self.next_free as NodeId - 1
    }

    #[inline]
    pub fn build(&mut self, symbol: SymbolId, arguments: &[NodeId]) -> NodeId {
        self.add(cell(symbol, arguments))
    }

    #[inline(always)]
    pub fn set(&mut self, node: NodeId, cell: Term) {
        self.cells[node as usize] = cell;
    }

    /// `index` counts from 0.
    pub fn redirect(&mut self, node: NodeId, index: usize, child: NodeId) {
        self.cells[node as usize].args_mut()[index] = Term::count(child as usize);
    }

    /// The two arguments, if the node has this mark.
    #[inline]
    pub fn pair(&self, node: NodeId, symbol: SymbolId) -> Option<(NodeId, NodeId)> {
        let mut arguments = children(&self[node]);
        arguments.next().zip(arguments.next()).filter(|_| self[node].symbol() == symbol)
    }

    /// The members of a list that is nested to the right.
    pub fn members(&self, node: NodeId, separator: Mark) -> impl Iterator<Item = NodeId> {
        let tails = std::iter::successors(Some(node), move |&tail| Some(self.pair(tail, separator.id())?.1));
        tails.map(move |tail| self.pair(tail, separator.id()).map_or(tail, |pair| pair.0))
    }

    /// A total order: by root, then by arguments from the left. Numbers come last.
    pub fn compare(&self, first: NodeId, second: NodeId, meter: &Meter<'_>) -> Result<Ordering, Interrupted> {
        let mut todo: SmallVec<[(NodeId, NodeId); 16]> = smallvec![(first, second)];
        while let Some((first, second)) = todo.pop() {
            let (a, b): (&Term, &Term) = (&self[first], &self[second]);
            let root =
                |cell: &Term| (cell.symbol() <= Mark::Fraction.id(), cell.symbol(), children(cell).len());
            let order: Ordering = root(a).cmp(&root(b)).then_with(|| match children(a).len() {
                0 if a != b => super::canonical::number(a)
                    .cmp(&super::canonical::number(b))
                    .then(a.atom().partial_cmp(&b.atom()).unwrap_or(Ordering::Equal)),
                _ => Ordering::Equal,
            });
            if order.is_ne() {
                return Ok(order);
            }
            meter.spend(2)?;
            todo.extend(children(a).zip(children(b)).rev().filter(|pair| pair.0 != pair.1));
        }
        Ok(Ordering::Equal)
    }

    /// The edges to `target` under `root`, as a node and an index. None below `target` is followed.
    pub fn edges_to(&self, target: NodeId, root: NodeId, meter: &Meter<'_>) -> Vec<(NodeId, usize)> {
        let (mut todo, mut seen, mut edges): (Vec<NodeId>, FxHashSet<NodeId>, Vec<(NodeId, usize)>) =
            (vec![root], FxHashSet::default(), Vec::new());
        while let Some(node) = todo.pop() {
            meter.add(4);
            for (index, child) in children(&self[node]).enumerate() {
                edges.extend((child == target).then_some((node, index)));
                todo.extend(
                    (child != target && !self[child].args().is_empty() && seen.insert(child))
                        .then_some(child),
                );
            }
        }
        edges
    }

    /// `node := value`. Where the value contains the node, it gets a copy of the old root.
    #[inline]
    pub fn overwrite(&mut self, node: NodeId, value: NodeId, may_contain: bool, meter: &Meter<'_>) {
        if node == value {
            return;
        } else if may_contain && !self[value].args().is_empty() {
            let (edges, old): (Vec<(NodeId, usize)>, NodeId) =
                (self.edges_to(node, value, meter), self.add(self[node].clone()));
            edges.into_iter().for_each(|(parent, index)| self.redirect(parent, index, old));
        }
        self.set(node, self[value].clone());
    }

    /// A new tree without sharing. `finish` gets each new node, arguments first, and may put another in its place.
    pub fn rebuild<E: From<Interrupted>>(
        &mut self,
        root: NodeId,
        meter: &Meter<'_>,
        mut finish: impl FnMut(&mut Graph, NodeId) -> Result<NodeId, E>,
    ) -> Result<NodeId, E> {
        let (mut todo, mut built): (Vec<(NodeId, bool)>, Vec<NodeId>) = (vec![(root, false)], Vec::new());
        while let Some((node, is_ready)) = todo.pop() {
            meter.spend(4)?;
            let (own, count): (Term, usize) = (self[node].clone(), children(&self[node]).len());
            if count > 0 && !is_ready {
                todo.push((node, true));
                todo.extend(children(&own).rev().map(|child| (child, false)));
                continue;
            }
            let new: NodeId =
                self.add(if count == 0 { own } else { cell(own.symbol(), &built[built.len() - count..]) });
            built.truncate(built.len() - count);
            built.push(finish(self, new)?);
        }
        Ok(built[0])
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.allowance == 0
    }

    /// Frees what the roots do not reach. A root that is no node is passed over.
    pub fn collect(&mut self, roots: impl Iterator<Item = NodeId>, meter: &Meter<'_>) {
        let (mut todo, mut is_live): (Vec<NodeId>, Vec<bool>) =
            (roots.collect(), vec![false; self.cells.len()]);
        let mut visits: usize = 0;
        while let Some(node) = todo.pop() {
            visits += 1;
            if is_live.get_mut(node as usize).is_some_and(|is_live| !std::mem::replace(is_live, true)) {
                todo.extend(children(&self[node]));
            }
        }
        meter.add(4 * visits as u64);
        (self.next_free, self.allowance) = (0, MIN_ALLOWANCE.max(3 * visits).max(is_live.len() / 4));
        self.is_live = is_live.into();
    }

    pub fn measure(&self, footprint: &mut Footprint) {
        footprint.bytes += self.cells.bytes() + self.cells.iter().map(Term::root_bytes).sum::<usize>();
    }
}
