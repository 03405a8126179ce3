//! The program's text, with the statement in use and the breakpoints.

use super::Motion;
use super::clipped;
use crate::screen::scene::Scene;
use crate::screen::theme::Theme;
use overline::internal::{self, Debugger, Source};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use std::rc::Rc;

const SIDEWAYS: usize = 12;

#[derive(Default)]
pub struct SourcePane {
    source: Option<Rc<Source>>,
    /// The selected line and the first one in view, from 0.
    line: usize,
    scroll: usize,
    column: usize,
    /// The statement in use.
    current: Option<internal::Span>,
    is_centring: bool,
    pub area: Rect,
}

impl SourcePane {
    /// Between statements the pane stays where it is.
    pub fn follow(&mut self, debugger: &Debugger, scene: Option<&Scene>) {
        self.current = scene.and_then(|scene| Some(scene.engine.statement(scene.statement()?).span.clone()));
        let sources: &[Rc<Source>] = &debugger.script.sources;
        let is_loaded = |source: &Rc<Source>| sources.iter().any(|known| Rc::ptr_eq(known, source));

        let is_placed: bool = self.source.as_ref().is_some_and(is_loaded) && debugger.step() > 0;
        let command: Option<&internal::Span> =
            debugger.command().map(|command| &command.span).filter(|_| !is_placed);
        // A student needs the equations that are about to be tried, and not the command.
        let equations: Option<&internal::Span> =
            scene.filter(|_| debugger.page().is_some()).and_then(Scene::nearest_equation);
        let is_typed = |span: &&internal::Span| span.source.name() == "term";
        match self
            .current
            .iter()
            .find(|span| !is_typed(span))
            .or(equations)
            .or(command.filter(|span| is_loaded(&span.source)))
        {
            Some(span) => {
                (self.source, self.line, self.column, self.is_centring) =
                    (Some(span.source.clone()), span.line() - 1, 0, true)
            }
            None if self.source.as_ref().is_some_and(is_loaded) => {}
            None => {
                (self.source, self.line) = (
                    sources
                        .iter()
                        .find(|source| debugger.script.roots.last().is_some_and(|root| root == source.name()))
                        .cloned(),
                    0,
                )
            }
        }
    }

    pub fn selected_line(&self) -> Option<(String, usize)> {
        Some((self.source.as_ref()?.name().to_owned(), self.line + 1))
    }

    fn line_count(&self) -> usize {
        self.source.as_ref().map_or(0, |source| source.line_count())
    }

    pub fn go(&mut self, motion: Motion) {
        match motion {
            Motion::Left => self.column = self.column.saturating_sub(SIDEWAYS),
            Motion::Right => self.column += SIDEWAYS,
            _ => {
                self.line =
                    motion.applied(self.line, self.line_count(), self.area.height.saturating_sub(2).into())
            }
        }
    }

    /// Selects the line under the pointer, and tells whether the pointer is in the margin.
    pub fn click(&mut self, point: Position) -> bool {
        let line: usize = self.scroll + usize::from(point.y.saturating_sub(self.area.y + 1));
        let is_on_line: bool =
            line < self.line_count() && point.y > self.area.y && point.y + 1 < self.area.bottom();
        self.line = if is_on_line { line } else { self.line };
        is_on_line && usize::from(point.x - self.area.x) <= 2 + self.line_count().to_string().len()
    }

    pub fn find(&mut self, text: &str) -> bool {
        let (Some(source), count) = (&self.source, self.line_count()) else { return false };
        let found: Option<usize> = (1..=count)
            .map(|ahead| (self.line + ahead) % count)
            .find(|line| source.line(line + 1).contains(text));
        (self.line, self.is_centring) = (found.unwrap_or(self.line), true);
        found.is_some()
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        debugger: &Debugger,
        scene: Option<&Scene>,
        theme: &Theme,
        is_active: bool,
    ) {
        self.area = area;
        let Some(source) = self.source.clone() else {
            return frame.render_widget(theme.block("Source", is_active), area);
        };
        let (height, count): (usize, usize) =
            (area.height.saturating_sub(2).max(1).into(), source.line_count());
        let current =
            self.current.as_ref().filter(|span| Rc::ptr_eq(&span.source, &source)).map(|span| span.lines());
        let last: usize = current.as_ref().map_or(0, |lines| lines.end() - 1).max(self.line);
        if std::mem::take(&mut self.is_centring) && (self.line < self.scroll || last >= self.scroll + height)
        {
            self.scroll =
                (self.line + last).div_ceil(2).saturating_sub(height / 2).min(count.saturating_sub(height));
        }
        self.scroll = self.scroll.max((self.line + 1).saturating_sub(height)).min(self.line);
        let (digits, breakpoints) = (count.to_string().len(), debugger.breakpoint_lines(&source));
        let unused: Vec<usize> = debugger
            .unused
            .iter()
            .filter(|span| Rc::ptr_eq(&span.source, &source))
            .map(|span| span.line())
            .collect();
        let room: usize = usize::from(area.width).saturating_sub(digits + 5);
        let shown = self.scroll + 1..=(self.scroll + height).min(count);
        // Indentation that all lines in view share is only in the way.
        let indent =
            |number: usize| source.line(number).chars().take(40).position(|character| character != ' ');
        let shift: usize = self.column + shown.clone().filter_map(indent).min().unwrap_or(0);
        let line = |number: usize| {
            let is_current: bool = current.as_ref().is_some_and(|lines| lines.contains(&number));
            let breakpoint: &str = breakpoints
                .iter()
                .filter(|each| each.0 == number)
                .map(|each| each.1)
                .max()
                .map_or(" ", |is_enabled| if is_enabled { "●" } else { "○" });
            let text: String = source.line(number).chars().skip(shift).take(room + 1).collect();
            let is_comment: bool =
                ["***", "---", "/*"].iter().any(|mark| source.line(number).trim_start().starts_with(mark));
            let style: Style = if is_current {
                theme.focus
            } else if is_comment {
                theme.quiet
            } else {
                Style::new()
            };
            let margin = [
                Span::styled(breakpoint, theme.breakpoint),
                Span::styled(format!("{number:>digits$}"), theme.quiet),
                Span::styled(
                    if is_current {
                        "➤"
                    } else if unused.contains(&number) {
                        "∅"
                    } else {
                        " "
                    },
                    theme.focus,
                ),
            ];
            let line: Line<'_> =
                margin.into_iter().chain([Span::styled(clipped(&text, room), style)]).collect();
            if is_active && number == self.line + 1 { line.style(theme.selected) } else { line }
        };
        let is_main: bool =
            matches!(&debugger.script.sources[..], [only] if Rc::ptr_eq(only, &source)) || scene.is_none();
        let title: String =
            if is_main { "Source".to_owned() } else { format!("Source: {}", clipped(source.name(), 60)) };
        frame.render_widget(
            Paragraph::new(shown.map(line).collect::<Vec<Line<'_>>>()).block(theme.block(&title, is_active)),
            area,
        );
    }
}
