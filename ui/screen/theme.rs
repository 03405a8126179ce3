//! Styles. Each has a weight or a mark beside its colour, and none sets both ground and ink.

use super::config::Config;
use crate::ascii;
use anyhow::{Result, anyhow, bail};
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use ratatui::widgets::{Block, BorderType};

pub struct Theme {
    pub focus: Style,
    pub changed: Style,
    pub mark: Style,
    pub breakpoint: Style,
    pub error: Style,
    pub key: Style,
    pub quiet: Style,
    pub strong: Style,
    pub selected: Style,
    is_ascii: bool,
    has_colour: bool,
}

impl Theme {
    pub fn new(is_ascii: bool) -> Theme {
        let bold = |colour: Color| Style::new().fg(colour).add_modifier(Modifier::BOLD);
        Theme {
            focus: bold(Color::Cyan),
            changed: bold(Color::Green),
            mark: bold(Color::Magenta),
            breakpoint: bold(Color::Red),
            error: bold(Color::Red),
            key: bold(Color::Cyan),
            quiet: Style::new().add_modifier(Modifier::DIM),
            strong: Style::new().add_modifier(Modifier::BOLD),
            selected: Style::new().add_modifier(Modifier::REVERSED),
            is_ascii,
            has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        }
    }

    pub fn with_colours(mut self, config: &Config) -> Result<Theme> {
        for (name, colour) in &config.colours {
            let style: &mut Style = match name.as_str() {
                "focus" => &mut self.focus,
                "changed" => &mut self.changed,
                "mark" => &mut self.mark,
                "breakpoint" => &mut self.breakpoint,
                "error" => &mut self.error,
                "key" => &mut self.key,
                _ => bail!(
                    "{}: `{name}` is none of focus, changed, mark, breakpoint, error and key",
                    config.path.display()
                ),
            };
            style.fg = Some(colour.parse().map_err(|_| {
                anyhow!(
                    "{}: `{colour}` is no colour; write a name, a number or #rrggbb",
                    config.path.display()
                )
            })?);
        }
        Ok(self)
    }

    /// The pane that the arrow keys move in has a heavy border.
    pub fn block(&self, title: &str, is_active: bool) -> Block<'static> {
        let (border, style) =
            if is_active { (BorderType::Thick, self.strong) } else { (BorderType::Plain, Style::new()) };
        let title: String =
            if is_active && self.is_ascii { format!("[{title}]") } else { format!(" {title} ") };
        Block::bordered().border_type(border).title(title).title_style(style)
    }

    /// Takes out of a frame what the terminal should not be sent.
    pub fn finish(&self, frame: &mut Buffer) {
        for cell in &mut frame.content {
            if let Some(plain) =
                cell.symbol().chars().next().and_then(ascii::stand_in).filter(|_| self.is_ascii)
            {
                cell.set_char(plain);
            }
            if !self.has_colour {
                cell.set_fg(Color::Reset);
            }
        }
    }
}
