//! The history as a line: from step 0 to the furthest reached, with the cursor and the notes.

use crate::screen::theme::Theme;
use overline::internal::{Debugger, grouped};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

#[derive(Default)]
pub struct Timeline {
    /// As last drawn.
    track: Rect,
    furthest: u64,
}

impl Timeline {
    fn span(&self) -> u128 {
        self.track.width.saturating_sub(1).max(1).into()
    }

    pub fn step_at(&self, point: Position) -> Option<u64> {
        self.track.contains(point).then(|| {
            ((u128::from(point.x - self.track.x) * u128::from(self.furthest) + self.span() / 2) / self.span())
                as u64
        })
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, debugger: &Debugger, theme: &Theme) {
        if debugger.machine().is_none() {
            return;
        }
        let (furthest, is_end) = debugger.extent();
        let label: String = format!(
            "{} {}{}",
            if is_end { "┤" } else { "…" },
            grouped(furthest),
            if is_end { ", the end" } else { " so far" }
        );
        let track = Rect {
            x: area.x + 2,
            width: area.width.saturating_sub(label.chars().count() as u16 + 3).max(1),
            ..area
        };
        (self.track, self.furthest) = (track, furthest);
        let column = |step: u64| {
            track.x + (u128::from(step.min(furthest)) * self.span() / u128::from(furthest.max(1))) as u16
        };
        let buffer = frame.buffer_mut();
        buffer.set_stringn(
            area.x,
            area.y,
            format!(" ├{}{label}", "─".repeat(track.width.into())),
            area.width.into(),
            theme.quiet,
        );
        debugger
            .notes()
            .filter(|note| note.0 <= furthest)
            .for_each(|(step, _)| buffer.set_string(column(step), area.y, "✎", theme.mark));
        buffer.set_string(column(debugger.step()), area.y, "◆", theme.focus);
    }
}
