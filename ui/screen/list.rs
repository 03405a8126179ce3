//! A list over the panes, from which the user may pick a command.

use super::panes::Motion;
use super::theme::Theme;
use overline::internal::{Item, printable};
use ratatui::Frame;
use ratatui::layout::{Constraint, Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Clear, Padding, Paragraph};

const MAX_WIDTH: u16 = 110;

pub struct List {
    pub title: &'static str,
    pub items: Vec<Item>,
    /// `None` if no item can be picked.
    pub selected: Option<usize>,
    scroll: usize,
    follows_selection: bool,
    /// As last drawn: the inner area, and the item of each line.
    area: Rect,
    owners: Vec<usize>,
}

/// Each line of `text` wrapped, hanging under its own indentation.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let wrap = |line: &str| -> Vec<String> {
        // A line with a column, such as a key or a number, hangs under the text after it.
        let column: usize = line
            .trim_start()
            .find("  ")
            .filter(|&at| at < 20)
            .map_or(0, |at| at + line.len() - line.trim_start().len());
        let indent: String = " ".repeat(
            (line[..column].chars().count() + line[column..].len() - line[column..].trim_start().len())
                .min(width / 2),
        );
        let options = textwrap::Options::new(width.max(2))
            .subsequent_indent(&indent)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::wrap(line, options).into_iter().map(String::from).collect()
    };
    printable(text).replace('\t', "    ").split('\n').flat_map(wrap).collect()
}

impl List {
    pub fn new(title: &'static str, items: Vec<Item>) -> List {
        let selected: Option<usize> = items
            .iter()
            .position(|item| item.text.starts_with('➤'))
            .or(items.iter().position(|item| item.command.is_some()));
        List {
            title,
            items,
            selected,
            scroll: 0,
            follows_selection: title == "History",
            area: Rect::ZERO,
            owners: Vec::new(),
        }
    }

    pub fn command(&self) -> Option<String> {
        self.items.get(self.selected?)?.command.clone()
    }

    pub fn go(&mut self, motion: Motion) {
        let choices: Vec<usize> =
            (0..self.items.len()).filter(|&index| self.items[index].command.is_some()).collect();
        match choices
            .iter()
            .position(|&index| Some(index) == self.selected)
            .map(|at| (at, motion.applied(at, choices.len(), 5)))
        {
            Some((at, to)) if at != to => (self.selected, self.follows_selection) = (Some(choices[to]), true),
            _ => self.scroll = motion.applied(self.scroll, self.owners.len(), self.area.height.into()),
        }
    }

    /// Selects the item under the pointer, and tells whether there is one to pick.
    pub fn click(&mut self, point: Position) -> bool {
        let owner: Option<&usize> = self
            .area
            .contains(point)
            .then(|| self.owners.get(self.scroll + usize::from(point.y - self.area.y)))
            .flatten();
        let picked: Option<usize> = owner.copied().filter(|&index| self.items[index].command.is_some());
        self.selected = picked.or(self.selected);
        picked.is_some()
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, body: Rect, theme: &Theme) {
        let width: u16 = body.width.min(MAX_WIDTH);
        let mut lines: Vec<Line<'_>> = Vec::new();
        self.owners.clear();
        for (index, item) in self.items.iter().enumerate() {
            let style = if Some(index) == self.selected { theme.selected } else { Default::default() };
            lines.extend(
                wrapped(&item.text, width.saturating_sub(4).into())
                    .into_iter()
                    .map(|line| Line::styled(line, style)),
            );
            self.owners.resize(lines.len(), index);
        }
        let area: Rect = body.centered(
            Constraint::Length(width),
            Constraint::Length((lines.len() + 2).min(body.height.into()) as u16),
        );
        let block = theme.block(self.title, true).padding(Padding::horizontal(1));
        self.area = block.inner(area);
        let height: usize = self.area.height.into();
        if let Some(selected) = self.selected.filter(|_| std::mem::take(&mut self.follows_selection)) {
            let (first, end) = (
                self.owners.partition_point(|&owner| owner < selected),
                self.owners.partition_point(|&owner| owner <= selected),
            );
            self.scroll = self.scroll.max(end.saturating_sub(height)).min(first);
        }
        self.scroll = self.scroll.min(lines.len().saturating_sub(height));
        let more: &str = if self.scroll + height < lines.len() { " ↓ more " } else { "" };
        let shown: Vec<Line<'_>> = lines.into_iter().skip(self.scroll).take(height).collect();
        frame.render_widget(Clear, area);
        frame.render_widget(
            Paragraph::new(shown).block(block.title_bottom(Line::from(more).right_aligned())),
            area,
        );
    }
}
