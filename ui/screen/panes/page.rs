//! The note being read, its question and the verdict on an answer.

use crate::screen::list::wrapped;
use crate::screen::theme::Theme;
use overline::internal::{Debugger, printable};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Padding, Paragraph};

/// A steady height keeps the other panes from jumping at each page.
const USUAL_LINES: usize = 5;
const ROWS_FOR_THE_REST: u16 = 10;

/// Takes the top of `area` if there is a page, and returns the rest.
pub fn draw_page(frame: &mut Frame<'_>, area: Rect, debugger: &Debugger, theme: &Theme) -> Rect {
    let Some(page) = debugger.page() else { return area };
    let question: String = page.question.map(|question| question.text()).unwrap_or_default();
    let parts = [(page.verdict.unwrap_or(page.text), Style::new()), (&question, theme.mark)];
    let styled = |(text, style): (&str, Style)| {
        wrapped(text, area.width.min(110).saturating_sub(4).into())
            .into_iter()
            .map(move |line| Line::styled(line, style))
    };
    let lines: Vec<Line<'_>> = parts.into_iter().filter(|part| !part.0.is_empty()).flat_map(styled).collect();
    let most: u16 = area.height.saturating_sub(ROWS_FOR_THE_REST).max(area.height / 2);
    let height: u16 = (lines.len().max(USUAL_LINES) + 2).min(most.into()) as u16;
    let title: String = debugger
        .guide
        .title
        .iter()
        .map(|title| format!("{} · ", printable(title)))
        .chain([page.heading])
        .collect();
    let remark: &str = if lines.len() + 2 > height.into() {
        " :page shows all "
    } else if page.is_away {
        " you have left its step "
    } else {
        ""
    };
    let [own, rest] = area.layout(&Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]));
    let block = theme
        .block(&title, false)
        .title_style(theme.mark)
        .padding(Padding::horizontal(1))
        .title_bottom(Line::from(remark).right_aligned());
    frame.render_widget(Paragraph::new(lines).block(block), own);
    rest
}
