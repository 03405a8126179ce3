//! The line at the bottom where commands, terms and searches are typed.

use super::list::wrapped;
use super::theme::Theme;
use crate::completion::Vocabulary;
use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

const MAX_SHOWN_CANDIDATES: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Command,
    Term,
    Find,
}

pub struct Prompt {
    pub purpose: Purpose,
    pub input: Input,
    /// What was wrong with the text when it was last entered.
    pub fault: Option<String>,
    label: String,
    candidates: Vec<String>,
    vocabulary: Vocabulary,
    /// Earlier entries, and how far back among them the user has gone.
    history: Vec<String>,
    recalled: usize,
}

impl Prompt {
    pub fn new(
        purpose: Purpose,
        label: String,
        text: &str,
        vocabulary: Vocabulary,
        history: Vec<String>,
    ) -> Prompt {
        Prompt {
            purpose,
            // In an annotation, what changes is mostly before the final 0.
            input: Input::new(text.to_owned())
                .with_cursor(text.strip_suffix(" 0)").unwrap_or(text).chars().count()),
            fault: None,
            label,
            candidates: Vec::new(),
            vocabulary,
            history,
            recalled: 0,
        }
    }

    pub fn edit(&mut self, event: &Event) {
        self.candidates.clear();
        match event {
            Event::Paste(text) => self.insert(&text.replace(['\r', '\n', '\t'], " ")),
            Event::Key(key) if key.code == KeyCode::Tab && self.purpose != Purpose::Find => self.complete(),
            Event::Key(key)
                if matches!(key.code, KeyCode::Up | KeyCode::Down) && !self.history.is_empty() =>
            {
                self.recalled = if key.code == KeyCode::Up {
                    (self.recalled + 1).min(self.history.len())
                } else {
                    self.recalled.saturating_sub(1)
                };
                self.input = Input::new(
                    self.history.get(self.history.len() - self.recalled).cloned().unwrap_or_default(),
                );
            }
            _ => _ = self.input.handle_event(event),
        }
    }

    fn insert(&mut self, text: &str) {
        text.chars().for_each(|character| _ = self.input.handle(InputRequest::InsertChar(character)));
    }

    /// Adds what all candidates have in common, and lists them if there are several.
    fn complete(&mut self) {
        let before: String = self.input.value().chars().take(self.input.cursor()).collect();
        let (start, candidates) = if self.purpose == Purpose::Term {
            self.vocabulary.complete_term(&before)
        } else {
            self.vocabulary.complete(&before)
        };
        if let Some(common) = rustyline::completion::longest_common_prefix(&candidates)
            .and_then(|common| common.get(before.len() - start..))
        {
            self.insert(common);
        }
        if candidates.len() != 1 {
            self.fault = None;
            self.candidates =
                if candidates.is_empty() { vec!["nothing starts with that".to_owned()] } else { candidates };
        }
    }

    /// `body` is the room above the line for a fault or the candidates.
    pub fn draw(&self, frame: &mut Frame<'_>, line: Rect, body: Rect, theme: &Theme) {
        let label: Span<'_> = Span::styled(format!(" {}", self.label), theme.key);
        let margin: u16 = (label.width() as u16).min(line.width / 2);
        let field = Rect { x: line.x + margin, width: line.width - margin, ..line };
        let scroll: usize = self.input.visual_scroll(usize::from(field.width).saturating_sub(1));
        frame.render_widget(Clear, line);
        frame.render_widget(label, Rect { width: margin, ..line });
        frame.render_widget(Paragraph::new(self.input.value()).scroll((0, scroll.min(60_000) as u16)), field);
        frame.set_cursor_position((
            field.x + self.input.visual_cursor().saturating_sub(scroll).min(field.width.into()) as u16,
            field.y,
        ));
        let shown: Vec<&str> = self
            .candidates
            .iter()
            .take(MAX_SHOWN_CANDIDATES)
            .map(|word| word.trim_end())
            .chain((self.candidates.len() > MAX_SHOWN_CANDIDATES).then_some("…"))
            .collect();
        let (title, text): (&str, String) = match &self.fault {
            Some(fault) => ("Error", fault.clone()),
            None if shown.is_empty() => return,
            None => ("Completions", shown.join("  ")),
        };
        let lines: Vec<Line<'_>> =
            wrapped(&text, body.width.saturating_sub(2).into()).into_iter().map(Line::from).collect();
        let height: u16 = (lines.len() + 2).min(body.height.into()) as u16;
        let (area, style) = (
            Rect { y: body.bottom() - height, height, ..body },
            if self.fault.is_some() { theme.error } else { theme.strong },
        );
        frame.render_widget(Clear, area);
        frame.render_widget(Paragraph::new(lines).block(theme.block(title, false).title_style(style)), area);
    }
}
