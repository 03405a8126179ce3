//! The call tree of rewrites: a window of rows that is refilled as it nears either end.

use super::Motion;
use super::clipped;
use crate::screen::theme::Theme;
use overline::internal::{Call, Debugger, Monitor, Stretch, grouped};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

/// More than a page, so that one fetch serves any one key.
const BATCH: usize = 128;
const MAX_ROWS: usize = 6 * BATCH;

enum Need {
    /// Select the last rewrite up to this step.
    Around(u64),
    Find(String),
}

#[derive(Default)]
pub struct HistoryPane {
    pub is_open: bool,
    rows: Vec<Call>,
    selected: usize,
    top: usize,
    /// Whether there may be rewrites before the rows, and after them.
    has_more: [bool; 2],
    need: Option<Need>,
    pub area: Rect,
}

impl HistoryPane {
    pub fn show(&mut self, step: u64) {
        self.need = Some(Need::Around(step));
    }

    pub fn find(&mut self, text: &str) {
        self.need = Some(Need::Find(text.to_owned()));
    }

    pub fn selected_step(&self) -> Option<u64> {
        self.rows.get(self.selected).map(|row| row.step)
    }

    fn height(&self) -> usize {
        usize::from(self.area.height.saturating_sub(2)).clamp(1, BATCH / 2)
    }

    /// Returns the command that the motion stands for, if it is one.
    pub fn go(&mut self, motion: Motion) -> Option<String> {
        let Call { step, depth, is_folded, .. } = *self.rows.get(self.selected)?;
        match (motion, is_folded) {
            (Motion::Fold, _) => return Some(format!("goto {step}")),
            (Motion::Left, Some(false)) | (Motion::Right, Some(true)) => return Some(format!("fold {step}")),
            (Motion::Left, _) => {
                self.selected = self.rows[..self.selected].iter().rposition(|row| row.depth < depth)?
            }
            (Motion::First, _) => self.show(0),
            (Motion::Last, _) => self.show(u64::MAX),
            _ => self.selected = motion.applied(self.selected, self.rows.len(), self.height()),
        }
        None
    }

    /// A second click on a row goes to its step.
    pub fn click(&mut self, point: Position) -> Option<String> {
        let row: usize = self.top + usize::from(point.y.checked_sub(self.area.y + 1)?);
        let was_selected: bool = row < self.rows.len() && std::mem::replace(&mut self.selected, row) == row;
        was_selected.then(|| self.go(Motion::Fold))?
    }

    /// Fetches what the last key made necessary.
    pub fn fill(&mut self, debugger: &mut Debugger, monitor: Monitor<'_>) -> Result<(), String> {
        if !self.is_open || debugger.machine().is_none() {
            return Ok(());
        }
        let mut calls =
            |stretch: Stretch, count: usize, text: &str| debugger.calls(stretch, count, text, monitor);
        let centre: Option<u64> = match self.need.take() {
            Some(Need::Find(text)) => {
                let from: u64 = self.selected_step().unwrap_or(0);
                let found: Option<Call> = match calls(Stretch::After(from), 1, &text)?.pop() {
                    None => calls(Stretch::After(0), 1, &text)?.pop(),
                    found => found,
                };
                Some(found.ok_or_else(|| format!("`{text}` is not in the history so far."))?.step)
            }
            Some(Need::Around(step)) => Some(step),
            None => None,
        };
        // A fetch that is cancelled is not tried again at once.
        let [mut has_earlier, mut has_later]: [bool; 2] = std::mem::take(&mut self.has_more);
        if let Some(step) = centre {
            let offset: usize =
                self.selected.saturating_sub(self.top).max(usize::from(self.rows.is_empty()) * BATCH);
            self.rows.clear();
            self.rows = calls(Stretch::UpTo(step), BATCH, "")?;
            self.selected = self.rows.len().saturating_sub(1);
            (self.top, has_earlier, has_later) =
                (self.selected.saturating_sub(offset), self.rows.len() == BATCH, true);
        }
        if has_later && self.selected + BATCH / 2 >= self.rows.len() {
            let later: Vec<Call> =
                calls(Stretch::After(self.rows.last().map_or(0, |row| row.step)), BATCH, "")?;
            has_later = later.len() == BATCH;
            self.rows.extend(later);
            let excess: usize = self.rows.len().saturating_sub(MAX_ROWS);
            self.rows.drain(..excess);
            (self.selected, self.top) = (self.selected - excess, self.top.saturating_sub(excess));
            has_earlier |= excess > 0;
        } else if has_earlier && self.selected < BATCH / 2 {
            let earlier: Vec<Call> = calls(Stretch::UpTo(self.rows[0].step - 1), BATCH, "")?;
            (self.selected, self.top, has_earlier) =
                (self.selected + earlier.len(), self.top + earlier.len(), earlier.len() == BATCH);
            self.rows.splice(..0, earlier);
            has_later |= self.rows.len() > MAX_ROWS;
            self.rows.truncate(MAX_ROWS);
        }
        self.has_more = [has_earlier, has_later];
        Ok(())
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        debugger: &Debugger,
        theme: &Theme,
        is_active: bool,
    ) {
        self.area = area;
        let height: usize = self.height();
        self.top = self
            .top
            .clamp((self.selected + 1).saturating_sub(height), self.selected)
            .min(self.rows.len().saturating_sub(height));
        let shown: &[Call] = &self.rows[self.top..self.rows.len().min(self.top + height)];
        let (shallowest, digits) = (
            shown.iter().map(|row| row.depth).min().unwrap_or(0),
            shown.last().map_or(0, |row| grouped(row.step).len()),
        );
        let line = |(index, row): (usize, &Call)| {
            let line = Line::from(vec![
                Span::styled(if row.step == debugger.step() { "➤" } else { " " }, theme.focus),
                Span::styled(format!("{:>digits$} ", grouped(row.step)), theme.quiet),
                Span::raw(clipped(&row.line(shallowest), usize::from(area.width).saturating_sub(digits + 4))),
            ]);
            if is_active && index == self.selected { line.style(theme.selected) } else { line }
        };
        let mut lines: Vec<Line<'_>> = (self.top..).zip(shown).map(line).collect();
        lines.extend(
            shown
                .is_empty()
                .then(|| Line::styled("No such rewrite has been reached; c runs on.", theme.quiet)),
        );
        let limits = debugger.filter().into_iter().flat_map(|filter| {
            [
                filter.depth.map(|depth| format!(", to depth {depth}")),
                (!filter.text.is_empty()).then(|| format!(", with {}", clipped(&filter.text, 30))),
            ]
        });
        let title: String = format!("History{}", limits.flatten().collect::<String>());
        frame.render_widget(Paragraph::new(lines).block(theme.block(&title, is_active)), area);
    }
}
