//! The lines of text that the term pane is made of.

use super::outline::Row;
use crate::screen::panes::clipped;
use crate::screen::scene::Scene;
use crate::screen::theme::Theme;
use overline::internal::{Excerpt, Level, Node, Signature, count};
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

fn focus_style(scene: &Scene, theme: &Theme) -> Style {
    if scene.last.as_ref().is_some_and(|last| last.case.is_rewrite()) { theme.changed } else { theme.focus }
}

pub fn row_line(scene: &Scene, row: &Row, is_top: bool, width: usize, theme: &Theme) -> Line<'static> {
    let (signature, level): (&Signature, &Level) = (scene.engine.signature(), scene.level());
    let index: u32 = row.path.last().copied().unwrap_or(0);
    if let Some(length) = row.run {
        return Line::styled(
            format!("⋯ {} to {}: {}", index, index + length - 1, count(length.into(), "argument")),
            theme.quiet,
        );
    }
    let node: Node =
        level.node(signature, &row.term, level.path.starts_with(&row.path).then_some(row.path.len()));
    let label: String = level.label_at(&scene.engine, &row.path);
    let label: String =
        label.split_once(" | ").map(|(memory, pending)| format!("{memory} | {pending:<7}")).unwrap_or(label);
    let (number, mark) =
        (if is_top { String::new() } else { format!("{index} ") }, if node.marked { " ‾" } else { "" });
    let lists: String = clipped(&label, width.saturating_sub(number.len() + 5));
    let room: usize = width.saturating_sub(number.len() + mark.width() + lists.width() + 1);
    let name: String = clipped(
        &if row.is_open { signature.brief_root(&row.term) } else { signature.brief(&row.term, room.max(1)) },
        room,
    );
    let style: Style = match () {
        () if row.path == level.path => focus_style(scene, theme),
        () if node.marked => theme.mark,
        () => Style::new(),
    };
    let (gap, lists_style) = (
        " ".repeat(room + 1 - name.width()),
        if node.pending == 0 && row.path != level.path { theme.quiet } else { style },
    );
    Line::from(vec![
        Span::styled(number, theme.quiet),
        Span::styled(name + mark, style),
        Span::raw(gap),
        Span::styled(lists, lists_style),
    ])
}

/// The ancestors above the tree's first row, as many as fit.
pub fn breadcrumb(scene: &Scene, root: &[u32], width: usize) -> String {
    let name = |depth: usize| {
        scene
            .level()
            .subterm(&root[..depth])
            .map(|term| format!("{} {} › ", scene.engine.signature().brief_root(term), root[depth]))
    };
    let mut text: String = String::new();
    for name in (0..root.len()).rev().filter_map(name) {
        if text.width() + name.width() + 2 > width {
            return format!("… {text}");
        }
        text.insert_str(0, &name);
    }
    text
}

/// The term with its focus in brackets, broken into lines, and starting late enough to show the focus.
pub fn syntax_lines(scene: &Scene, width: usize, height: usize, theme: &Theme) -> Vec<Line<'static>> {
    let (level, room): (&Level, usize) = (scene.level(), (width * height).saturating_sub(4).max(1));
    let near = |kept: usize| {
        let (outer, inner) = level.path.split_at(level.path.len() - kept);
        (kept, scene.engine.signature().excerpt(level.subterm(outer).unwrap_or(&level.term), inner, room))
    };
    let mut tries =
        std::iter::successors(Some(level.path.len().min(room)), |&kept| (kept > 0).then_some(kept * 2 / 3))
            .map(near);
    let (kept, Excerpt { text, marked }) =
        tries.find(|(kept, excerpt)| *kept == 0 || excerpt.text.chars().count() <= room).unwrap_or_default();
    let (dots, style) = (
        if kept < level.path.len() || scene.is_cut() { "…" } else { "" },
        focus_style(scene, theme).add_modifier(Modifier::UNDERLINED),
    );
    let plain: Style = Style::new();
    let parts = [
        (dots, plain),
        (&text[..marked.start], plain),
        ("[", style),
        (&text[marked.clone()], style),
        ("]", style),
        (&text[marked.end..], plain),
        (dots, plain),
    ];
    let mut lines: Vec<Line<'static>> = vec![Line::default()];
    let mut used: usize = 0;
    for (character, style) in
        parts.into_iter().flat_map(|(text, style)| text.chars().map(move |character| (character, style)))
    {
        let columns: usize = character.width().unwrap_or(0);
        if used + columns > width {
            lines.push(Line::default());
            used = 0;
        }
        used += columns;
        lines
            .last_mut()
            .into_iter()
            .for_each(|line| line.push_span(Span::styled(character.to_string(), style)));
    }
    lines
}
