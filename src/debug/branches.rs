//! The histories that the user has open: commands, and their branches by choice of rule.

use super::Note;
use crate::machine::{Choices, Setup};
use std::collections::BTreeMap;

/// Where a branch's command comes from.
#[derive(Clone, PartialEq)]
pub enum Origin {
    /// The files' command with this number, from 0.
    File(usize),
    /// Text, read in this module.
    Typed { module: String, text: String },
}

#[derive(Clone)]
pub struct Branch {
    pub origin: Origin,
    pub setup: Setup,
    /// That of a second run beside it.
    pub compared: Option<Setup>,
    /// The origin is a search, and this is a path of so many rule steps in it.
    pub path_length: Option<u64>,
    pub choices: Choices,
    /// The branch that it left, and the step at which it did.
    pub fork: Option<(usize, u64)>,
    pub title: String,
    pub notes: BTreeMap<u64, Note>,
    /// Where the user left it.
    pub cursor: u64,
}

impl Branch {
    pub fn new(origin: Origin, setup: Setup) -> Branch {
        Branch {
            origin,
            setup,
            compared: None,
            path_length: None,
            choices: Choices::default(),
            fork: None,
            title: "the program's own order".to_owned(),
            notes: BTreeMap::new(),
            cursor: 0,
        }
    }

    pub fn is_same_history(&self, other: &Branch) -> bool {
        (&self.origin, &self.setup, self.path_length, &self.choices)
            == (&other.origin, &other.setup, other.path_length, &other.choices)
    }
}

/// Each branch's index and depth, parents first.
pub fn tree(branches: &[Branch]) -> Vec<(usize, usize)> {
    let children = |parent: Option<usize>| {
        (0..branches.len()).rev().filter(move |&index| branches[index].fork.map(|fork| fork.0) == parent)
    };
    let mut rows: Vec<(usize, usize)> = Vec::new();
    let mut todo: Vec<(usize, usize)> = children(None).map(|index| (index, 0)).collect();
    while let Some((index, depth)) = todo.pop() {
        rows.push((index, depth));
        todo.extend(children(Some(index)).map(|child| (child, depth + 1)));
    }
    rows
}
