//! The term pane's selection and folds.

mod draw;
mod lines;
mod outline;

use super::Motion;
use crate::screen::scene::Scene;
use outline::Row;
use overline::internal::{Machine, Position, Signature, Term};
use ratatui::layout::{self, Rect};
use std::collections::HashMap;
use tui_tree_widget::TreeState;

/// A search gives up after this many nodes, since a shared term can be exponentially large.
const MAX_SEARCHED: usize = 5_000_000;

#[derive(Default)]
pub struct TermPane {
    /// In place of the usual one.
    pub title: Option<String>,
    selection: Vec<u32>,
    folds: HashMap<Vec<u32>, bool>,
    state: TreeState<u32>,
    /// As last drawn.
    rows: Vec<Row>,
    pub area: Rect,
    tree_area: Rect,
}

impl TermPane {
    pub fn follow(&mut self, scene: Option<&Scene>) {
        *self = TermPane {
            selection: scene.map(|scene| scene.level().path.clone()).unwrap_or_default(),
            area: self.area,
            ..TermPane::default()
        };
    }

    pub fn is_near_root(&self) -> bool {
        self.selection.len() < 32
    }

    /// The view now reaches further out, by these positions.
    pub fn deepen(&mut self, outer: &[u32]) {
        self.selection = [outer, &self.selection].concat();
        self.folds.clear();
    }

    pub fn selected_term<'a>(&self, scene: &'a Scene) -> Option<&'a Term> {
        scene.level().subterm(&self.selection)
    }

    /// The selection's position, unless it is the machine's own.
    pub fn chosen_position(&self, scene: &Scene, machine: &Machine) -> Option<String> {
        let position: Vec<u32> = (self.selection != scene.level().path).then(|| machine.position())?;
        Some(
            Position([&position[..position.len() - scene.level().path.len()], &self.selection].concat())
                .to_string(),
        )
    }

    pub fn go(&mut self, scene: &Scene, motion: Motion) {
        let Some(at) = self.rows.iter().position(|row| row.path == self.selection) else { return };
        let (is_open, has_operands): (bool, bool) =
            (self.rows[at].is_open, self.selected_term(scene).is_some_and(|term| term.width() > 0));
        match motion {
            Motion::Left | Motion::Fold if is_open => _ = self.folds.insert(self.selection.clone(), false),
            Motion::Right | Motion::Fold if !is_open && has_operands => {
                _ = self.folds.insert(self.selection.clone(), true)
            }
            Motion::Right if is_open => self.selection.push(1),
            Motion::Left => _ = self.selection.pop(),
            Motion::Up if at == 0 => _ = self.selection.pop(),
            Motion::First => self.selection.clear(),
            _ => {
                let to: usize = motion.applied(at, self.rows.len(), self.tree_area.height.into());
                self.select_row(to, to < at);
            }
        }
    }

    /// A run is entered at its near end.
    fn select_row(&mut self, index: usize, is_from_below: bool) {
        let row: &Row = &self.rows[index];
        self.selection.clone_from(&row.path);
        if let Some((last, length)) = self.selection.last_mut().zip(row.run.filter(|_| is_from_below)) {
            *last += length - 1;
        }
    }

    pub fn click(&mut self, point: layout::Position) {
        let index: usize = self.state.get_offset() + usize::from(point.y.saturating_sub(self.tree_area.y));
        match self.rows.get(index).filter(|_| self.tree_area.contains(point)) {
            Some(row) if row.path == self.selection => _ = self.folds.insert(row.path.clone(), !row.is_open),
            Some(_) => self.select_row(index, false),
            None => {}
        }
    }

    /// Selects the next subterm whose root has `text` in its name, going round at the end.
    pub fn find(&mut self, scene: &Scene, text: &str) -> bool {
        let (signature, root): (&Signature, &Term) = (scene.engine.signature(), &scene.level().term);
        let mut path: Vec<u32> = self.selection.clone();
        let mut terms: Vec<&Term> = vec![root];
        path.iter().for_each(|&index| terms.push(terms[terms.len() - 1].operand(index as usize - 1)));
        let mut rounds: u8 = 0;
        for _ in 0..MAX_SEARCHED {
            let mut next: u32 = 1;
            while terms[terms.len() - 1].width() < next as usize
                && let Some(last) = path.pop()
            {
                terms.pop();
                next = last + 1;
            }
            let parent: &Term = terms[terms.len() - 1];
            if parent.width() >= next as usize {
                terms.push(parent.operand(next as usize - 1));
                path.push(next);
            }
            if signature.brief_root(terms[terms.len() - 1]).contains(text) {
                self.selection = path;
                return true;
            }
            rounds += u8::from(path.is_empty());
            if rounds == 2 {
                break;
            }
        }
        false
    }
}
