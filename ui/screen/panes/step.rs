//! The last and the next step in words.

use super::Motion;
use crate::screen::list::wrapped;
use crate::screen::scene::Scene;
use crate::screen::theme::Theme;
use overline::internal::{Description, Step};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

#[derive(Default)]
pub struct StepPane {
    scroll: usize,
    line_count: usize,
    pub area: Rect,
}

/// What comes before the next step's heading, and that heading with what follows it.
struct StepLines(Vec<Line<'static>>, Vec<Line<'static>>);

impl StepPane {
    pub fn go(&mut self, motion: Motion) {
        self.scroll = motion.applied(self.scroll, self.line_count, self.area.height.into());
    }

    fn lines(scene: Option<&Scene>, width: u16, theme: &Theme) -> StepLines {
        let Some(scene) = scene else { return StepLines(Vec::new(), Vec::new()) };
        let styled = |text: &str, style: Style| -> Vec<Line<'static>> {
            wrapped(text, width.into()).into_iter().map(|line| Line::styled(line, style)).collect()
        };
        let describe = |when: &str, step: &Step| {
            let Description { heading, sentence, lines } = Description::of(&scene.engine, step);
            let style: Style =
                if when == "Last" && step.case.is_rewrite() { theme.changed } else { theme.strong };
            let details = lines.iter().flat_map(|line| styled(&format!(" {line}"), Style::new()));
            styled(&format!("{when}: {heading}"), style)
                .into_iter()
                .chain(styled(&sentence, Style::new()))
                .chain(details)
                .collect::<Vec<Line<'static>>>()
        };
        let note = scene.notes.iter().flat_map(|note| styled(&format!("✎ {note}"), theme.mark));
        let last: Vec<Line<'static>> =
            note.chain(scene.last.iter().flat_map(|step| describe("Last", step))).collect();
        match &scene.next {
            Some(step) => StepLines(last, describe("Next", step)),
            None if let Some(ending) = &scene.ending => {
                StepLines([styled("Finished", theme.strong), styled(ending, Style::new())].concat(), last)
            }
            None if scene.is_next_hidden && scene.ending.is_none() => {
                StepLines(last, styled("Next: for you to say", theme.strong))
            }
            None => StepLines(last, styled("Next: a long match, which s starts", theme.strong)),
        }
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        scene: Option<&Scene>,
        theme: &Theme,
        is_active: bool,
    ) {
        let StepLines(mut first, second) = StepPane::lines(scene, area.width.saturating_sub(2), theme);
        let height: usize = area.height.saturating_sub(2).into();
        (self.area, self.line_count) = (area, first.len() + second.len());
        self.scroll = self.scroll.min(self.line_count.saturating_sub(height));
        let more: &str = if self.scroll + height < self.line_count { " w shows all " } else { "" };
        // Unless the user is scrolling, the second heading stays in sight.
        if self.scroll == 0 && !is_active && !second.is_empty() {
            first.truncate(height.saturating_sub(1));
        }
        let lines: Vec<Line<'_>> = first.into_iter().chain(second).skip(self.scroll).take(height).collect();
        frame.render_widget(
            Paragraph::new(lines)
                .block(theme.block("Step", is_active).title_bottom(Line::from(more).right_aligned())),
            area,
        );
    }
}
