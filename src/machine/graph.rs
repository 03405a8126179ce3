//! The states that a search has reached, and the rule steps between them.

use crate::term::{Charge, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

/// A term with its hash, so that a growing table does not read its terms again.
#[derive(PartialEq, Eq)]
pub struct Key(u64, pub Term);

impl Key {
    pub fn of(term: &Term) -> Key {
        Key(FxBuildHasher.hash_one(term), term.clone())
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0);
    }
}

#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub rule: u32,
}

pub struct State {
    pub term: Term,
    /// The arc that first reached it.
    pub arc: Arc,
    /// Which of the parent's rule applications that was, from 0.
    pub choice: u32,
    pub depth: u32,
    /// The step that reached it.
    pub step: u64,
}

/// Checkpoints share one graph, which only grows; each search knows how much of it it has seen.
#[derive(Default)]
pub struct Graph {
    pub states: Vec<State>,
    /// In the order of their sources.
    pub arcs: Vec<Arc>,
    /// The state of each solution.
    pub solutions: Vec<u32>,
    numbers: FxHashMap<Key, u32>,
    charge: Charge,
}

/// How much of a graph one machine has seen.
pub struct Known {
    pub graph: Rc<RefCell<Graph>>,
    pub states: usize,
    pub arcs: usize,
    pub solutions: u64,
    pub is_complete: bool,
}

impl Graph {
    /// The states that the first `arcs` arcs lead to from this one, each with its rules.
    pub fn successors(&self, state: u32, arcs: usize) -> BTreeMap<u32, BTreeSet<u32>> {
        let (arcs, mut successors): (&[Arc], BTreeMap<u32, BTreeSet<u32>>) =
            (&self.arcs[..arcs], BTreeMap::new());
        for arc in
            arcs[arcs.partition_point(|arc| arc.from < state)..].iter().take_while(|arc| arc.from == state)
        {
            successors.entry(arc.to).or_default().insert(arc.rule);
        }
        successors
    }

    /// The number of the state that `term` is, as reached by `arc`.
    pub(super) fn intern(&mut self, term: &Term, arc: Arc, choice: u32, step: u64) -> usize {
        *self.numbers.entry(Key::of(term)).or_insert_with(|| {
            let (to, depth) = (
                self.states.len() as u32,
                self.states.get(arc.from as usize).map_or(0, |parent| parent.depth + 1),
            );
            self.states.push(State { term: term.clone(), arc: Arc { to, ..arc }, choice, depth, step });
            self.charge.add(2 * size_of::<(State, Key, u32)>());
            to
        }) as usize
    }

    /// Records the arc, if `number` arcs are all that there are so far.
    pub(super) fn link(&mut self, number: usize, arc: Arc) {
        if number == self.arcs.len() {
            self.arcs.push(arc);
            self.charge.add(2 * size_of::<Arc>());
        }
    }

    /// The states on the way from the first to this one.
    pub fn path(&self, state: usize) -> Vec<&State> {
        let parent = |state: &&State| (state.arc.to > 0).then(|| &self.states[state.arc.from as usize]);
        let mut path: Vec<&State> = std::iter::successors(self.states.get(state), parent).collect();
        path.reverse();
        path
    }
}
