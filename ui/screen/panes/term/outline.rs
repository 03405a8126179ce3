//! Which subterms the tree shows: a slice around the selection, whatever the size of the term.

use overline::internal::{Level, Term};
use std::collections::HashMap;

/// An operator with more operands than this has its far ones folded into runs.
const MAX_OPERANDS: usize = 8;
const MAX_ROWS: usize = 400;

pub struct Row {
    /// For a run, the path of its first operand.
    pub path: Vec<u32>,
    pub term: Term,
    /// How many operands the row stands for, if it is a folded run.
    pub run: Option<u32>,
    pub is_open: bool,
}

pub struct Outline<'a> {
    pub level: &'a Level,
    pub selection: &'a [u32],
    /// What the user has folded or unfolded.
    pub folds: &'a HashMap<Vec<u32>, bool>,
    /// How many levels fit side by side, and how many rows.
    pub levels: usize,
    pub height: usize,
    /// A student has to see what is finished, too.
    pub opens_finished: bool,
}

impl Outline<'_> {
    /// The position that the tree starts at.
    pub fn root(&self) -> &[u32] {
        &self.selection[..(self.selection.len() + 1).saturating_sub(self.levels).min(self.selection.len())]
    }

    /// Parents first.
    pub fn rows(&self) -> Vec<Row> {
        let Some(root) = self.level.subterm(self.root()) else { return Vec::new() };
        let [all, unfinished]: [fn(&Term) -> bool; 2] = [|_| true, |term| !term.is_finished()];
        let mut roomy = self
            .opens_finished
            .then_some(all)
            .into_iter()
            .chain([unfinished])
            .map(|is_open| self.rows_from(root, is_open));
        roomy.find(|rows| rows.len() <= self.height).unwrap_or_else(|| self.rows_from(root, |_| false))
    }

    /// The way to the focus is open in any case.
    fn rows_from(&self, root: &Term, is_open: fn(&Term) -> bool) -> Vec<Row> {
        let (mut rows, deepest): (Vec<Row>, usize) = (Vec::new(), self.root().len() + self.levels);
        let mut todo: Vec<Row> =
            vec![Row { path: self.root().to_vec(), term: root.clone(), run: None, is_open: false }];
        while let Some(mut row) = todo.pop() {
            let is_wanted: bool = self.level.path.starts_with(&row.path) || is_open(&row.term);
            let leads_to_selection: bool =
                row.path.len() < self.selection.len() && self.selection.starts_with(&row.path);
            let can_open: bool = row.run.is_none()
                && row.term.width() > 0
                && row.path.len() < deepest
                && rows.len() < MAX_ROWS;
            row.is_open = leads_to_selection && row.run.is_none()
                || can_open && self.folds.get(&row.path).copied().unwrap_or(is_wanted);
            if row.is_open {
                todo.extend(self.operands(&row).into_iter().rev());
            }
            rows.push(row);
        }
        rows
    }

    fn operands(&self, parent: &Row) -> Vec<Row> {
        let width: u32 = parent.term.width() as u32;
        let toward =
            |path: &[u32]| path.get(parent.path.len()).copied().filter(|_| path.starts_with(&parent.path));
        let near = [toward(self.selection), toward(&self.level.path)]
            .into_iter()
            .flatten()
            .flat_map(|index| index.saturating_sub(2)..=index + 2);
        let first: u32 = if width as usize <= MAX_OPERANDS { width } else { 3 };
        let mut shown: Vec<u32> =
            (1..=first).chain(near).chain([width]).filter(|index| (1..=width).contains(index)).collect();
        shown.sort_unstable();
        shown.dedup();
        let row = |index: u32, run: Option<u32>| Row {
            path: [&parent.path[..], &[index]].concat(),
            term: parent.term.operand(index as usize - 1).clone(),
            run,
            is_open: false,
        };
        let (mut rows, mut next): (Vec<Row>, u32) = (Vec::new(), 1);
        for index in shown {
            rows.extend((index > next).then(|| row(next, Some(index - next).filter(|&length| length > 1))));
            rows.push(row(index, None));
            next = index + 1;
        }
        rows
    }
}
