//! The panes. Each keeps its own scrolling and selection.

mod history;
mod page;
mod side;
mod source;
mod step;
mod term;
mod timeline;

pub use history::HistoryPane;
pub use page::draw_page;
pub use side::draw_side;
pub use source::SourcePane;
pub use step::StepPane;
pub use term::TermPane;
pub use timeline::Timeline;

use overline::internal::printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pane {
    Term,
    Source,
    Step,
    History,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    First,
    Last,
    Fold,
}

impl Motion {
    pub fn named(action: &str) -> Option<Motion> {
        Some(match action {
            "up" => Motion::Up,
            "down" => Motion::Down,
            "left" => Motion::Left,
            "right" => Motion::Right,
            "page-up" => Motion::PageUp,
            "page-down" => Motion::PageDown,
            "first" => Motion::First,
            "last" => Motion::Last,
            "fold" => Motion::Fold,
            _ => return None,
        })
    }

    /// The row, of `count`, that it leads to from `row`.
    pub fn applied(self, row: usize, count: usize, page: usize) -> usize {
        let moved: usize = match self {
            Motion::Up => row.saturating_sub(1),
            Motion::Down => row + 1,
            Motion::PageUp => row.saturating_sub(page),
            Motion::PageDown => row + page,
            Motion::First => 0,
            Motion::Last => count,
            Motion::Left | Motion::Right | Motion::Fold => row,
        };
        moved.min(count.saturating_sub(1))
    }
}

/// `text` cut to `width` columns.
pub fn clipped(text: &str, width: usize) -> String {
    let text: String = printable(text).replace(['\n', '\t'], " ");
    if text.width() <= width {
        return text;
    }
    let mut used: usize = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain((width > 0).then_some('…')).collect()
}
