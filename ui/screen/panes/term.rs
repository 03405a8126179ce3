//! The term: in its own syntax, and as a tree with each symbol's `memory | pending` lists.

use super::Motion;
use super::outline::{Outline, Row};
use crate::screen::scene::Scene;
use crate::screen::theme::Theme;
use overline::internal::{
    Debugger, Excerpt, Level, Machine, Node, Opening, Position, Signature, Term, count, grouped, printable,
};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{self, Layout, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};
use std::collections::HashMap;
use tui_tree_widget::{Tree, TreeItem, TreeState};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A search gives up after this many nodes, since a shared term can be exponentially large.
const MAX_SEARCHED: usize = 5_000_000;
const GUTTER: u16 = 2;

#[derive(Default)]
pub struct TermPane {
    /// In place of the usual one.
    pub title: Option<String>,
    selection: Vec<u32>,
    folds: HashMap<Vec<u32>, bool>,
    state: TreeState<u32>,
    /// As last drawn.
    rows: Vec<Row>,
    pub area: Rect,
    tree_area: Rect,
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

impl TermPane {
    pub fn follow(&mut self, scene: Option<&Scene>) {
        *self = TermPane {
            selection: scene.map(|scene| scene.level().path.clone()).unwrap_or_default(),
            area: self.area,
            ..TermPane::default()
        };
    }

    pub fn is_near_root(&self) -> bool {
        self.selection.len() < 32
    }

    /// The view now reaches further out, by these positions.
    pub fn deepen(&mut self, outer: &[u32]) {
        self.selection = [outer, &self.selection].concat();
        self.folds.clear();
    }

    pub fn selected_term<'a>(&self, scene: &'a Scene) -> Option<&'a Term> {
        scene.level().subterm(&self.selection)
    }

    /// The selection's position, unless it is the machine's own.
    pub fn chosen_position(&self, scene: &Scene, machine: &Machine) -> Option<String> {
        let position: Vec<u32> = (self.selection != scene.level().path).then(|| machine.position())?;
        Some(
            Position([&position[..position.len() - scene.level().path.len()], &self.selection].concat())
                .to_string(),
        )
    }

    pub fn go(&mut self, scene: &Scene, motion: Motion) {
        let Some(at) = self.rows.iter().position(|row| row.path == self.selection) else { return };
        let (is_open, has_operands): (bool, bool) =
            (self.rows[at].is_open, self.selected_term(scene).is_some_and(|term| term.width() > 0));
        match motion {
            Motion::Left | Motion::Fold if is_open => _ = self.folds.insert(self.selection.clone(), false),
            Motion::Right | Motion::Fold if !is_open && has_operands => {
                _ = self.folds.insert(self.selection.clone(), true)
            }
            Motion::Right if is_open => self.selection.push(1),
            Motion::Left => _ = self.selection.pop(),
            Motion::Up if at == 0 => _ = self.selection.pop(),
            Motion::First => self.selection.clear(),
            _ => {
                let to: usize = motion.applied(at, self.rows.len(), self.tree_area.height.into());
                self.select_row(to, to < at);
            }
        }
    }

    /// A run is entered at its near end.
    fn select_row(&mut self, index: usize, is_from_below: bool) {
        let row: &Row = &self.rows[index];
        self.selection.clone_from(&row.path);
        if let Some((last, length)) = self.selection.last_mut().zip(row.run.filter(|_| is_from_below)) {
            *last += length - 1;
        }
    }

    pub fn click(&mut self, point: layout::Position) {
        let index: usize = self.state.get_offset() + usize::from(point.y.saturating_sub(self.tree_area.y));
        match self.rows.get(index).filter(|_| self.tree_area.contains(point)) {
            Some(row) if row.path == self.selection => _ = self.folds.insert(row.path.clone(), !row.is_open),
            Some(_) => self.select_row(index, false),
            None => {}
        }
    }

    /// Selects the next subterm whose root has `text` in its name, going round at the end.
    pub fn find(&mut self, scene: &Scene, text: &str) -> bool {
        let (signature, root): (&Signature, &Term) = (scene.engine.signature(), &scene.level().term);
        let mut path: Vec<u32> = self.selection.clone();
        let mut terms: Vec<&Term> = vec![root];
        path.iter().for_each(|&index| terms.push(terms[terms.len() - 1].operand(index as usize - 1)));
        let mut rounds: u8 = 0;
        for _ in 0..MAX_SEARCHED {
            let mut next: u32 = 1;
            while terms[terms.len() - 1].width() < next as usize
                && let Some(last) = path.pop()
            {
                terms.pop();
                next = last + 1;
            }
            let parent: &Term = terms[terms.len() - 1];
            if parent.width() >= next as usize {
                terms.push(parent.operand(next as usize - 1));
                path.push(next);
            }
            if signature.brief_root(terms[terms.len() - 1]).contains(text) {
                self.selection = path;
                return true;
            }
            rounds += u8::from(path.is_empty());
            if rounds == 2 {
                break;
            }
        }
        false
    }

    /// The flags tell whether the pane is active, and whether it has to show the open conditions.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        scene: Option<&Scene>,
        debugger: &Debugger,
        theme: &Theme,
        (is_active, shows_conditions): (bool, bool),
    ) {
        let title: String = match scene.map(|scene| (&scene.level().opening, scene.level().state)) {
            Some((Opening::Condition { .. }, _)) => "Term of a condition".to_owned(),
            Some((_, Some(state))) => format!("Term, from state {state}"),
            _ => "Term".to_owned(),
        };
        let legend: String = scene
            .map(|scene| scene.engine.model)
            .filter(|&model| model != Default::default() && !model.legend().is_empty())
            .map(|model| format!(" {} ", model.legend()))
            .unwrap_or_default();
        let block = theme
            .block(self.title.as_ref().unwrap_or(&title), is_active)
            .title_bottom(Line::from(legend).right_aligned());
        let inner: Rect = block.inner(area);
        self.area = area;
        frame.render_widget(block, area);
        let Some(scene) = scene else {
            let text: &str =
                "There is no term yet. Press e and type one; Tab completes the names of operators.";
            let text: &str = if debugger.script.sources.is_empty() { "" } else { text };
            return frame.render_widget(Paragraph::new(text).wrap(Wrap { trim: true }), inner);
        };
        let (level, width): (&Level, usize) = (scene.level(), inner.width.into());
        let text_height: u16 = (inner.height / 6).clamp(1, 8);
        let outline = Outline {
            level,
            selection: &self.selection,
            folds: &self.folds,
            levels: (width / 7).max(3),
            height: 0,
            opens_finished: debugger.page().is_some(),
        };
        let conditions: &[String] = if shows_conditions {
            &scene.conditions[..scene.conditions.len().min(usize::from(inner.height / 5))]
        } else {
            &[]
        };
        let [text, crumb, tree, open, place] = inner.layout(&Layout::vertical([
            Length(text_height),
            Length(1),
            Fill(1),
            Length(conditions.len() as u16),
            Length(1),
        ]));
        frame.render_widget(Paragraph::new(syntax_lines(scene, width, text_height.into(), theme)), text);
        frame.render_widget(Line::styled(breadcrumb(scene, outline.root(), width), theme.quiet), crumb);
        frame.render_widget(
            Paragraph::new(
                conditions.iter().map(|line| Line::from(clipped(line, width))).collect::<Vec<Line<'_>>>(),
            )
            .style(theme.quiet),
            open,
        );
        frame.render_widget(Line::from(clipped(&self.place(scene), width)), place);
        (self.rows, self.tree_area) = (Outline { height: tree.height.into(), ..outline }.rows(), tree);
        self.draw_tree(frame, scene, debugger, theme, is_active);
    }

    fn place(&self, scene: &Scene) -> String {
        let (signature, level) = (scene.engine.signature(), scene.level());
        let word: &str = if self.selection == level.path { "position" } else { "selected" };
        let place: String = match scene.is_cut() {
            true => format!(
                "at depth {}",
                grouped((scene.depth + self.selection.len() - level.path.len()) as u64)
            ),
            false => format!("{:#}", Position(self.selection.clone())),
        };
        let sort: Option<&Term> =
            self.selected_term(scene).filter(|term| term.is_finished() && !signature.is_aplan);
        format!(
            "{word} {place}{}",
            sort.map(|term| format!(" · sort {}", signature.sorts.name(term.sort()))).unwrap_or_default()
        )
    }

    fn draw_tree(
        &mut self,
        frame: &mut Frame<'_>,
        scene: &Scene,
        debugger: &Debugger,
        theme: &Theme,
        is_active: bool,
    ) {
        let area = Rect {
            x: self.tree_area.x + GUTTER,
            width: self.tree_area.width.saturating_sub(GUTTER),
            ..self.tree_area
        };
        let Some(top) = self.rows.first().map(|row| row.path.len()) else { return };
        let identifier = |path: &[u32]| [&[0], &path[top..]].concat();
        // Items whose parents are still to come, with their depths.
        let mut built: Vec<(usize, TreeItem<'_, u32>)> = Vec::new();
        self.state.close_all();
        for row in self.rows.iter().rev() {
            let depth: usize = row.path.len() - top;
            let mut children: Vec<TreeItem<'_, u32>> = built
                .drain(built.partition_point(|(other, _)| *other <= depth)..)
                .map(|(_, item)| item)
                .rev()
                .collect();
            // The widget marks an item as folded only if it has a child.
            children.extend(
                (!row.is_open && row.run.is_none() && row.term.width() > 0)
                    .then(|| TreeItem::new_leaf(0, "")),
            );
            let line: Line<'_> = row_line(
                scene,
                row,
                depth == 0,
                usize::from(area.width).saturating_sub(2 * depth + 2),
                theme,
            );
            built.extend(
                TreeItem::new(identifier(&row.path)[depth], line, children).map(|item| (depth, item)),
            );
            if row.is_open {
                self.state.open(identifier(&row.path));
            }
        }
        let items: Vec<TreeItem<'_, u32>> = built.into_iter().map(|(_, item)| item).collect();
        self.state.select(identifier(&self.selection));
        let highlight: Style =
            if is_active && self.selection != scene.level().path { theme.selected } else { Style::new() };
        if let Ok(tree) = Tree::new(&items) {
            frame.render_stateful_widget(
                tree.node_open_symbol("▾ ").node_closed_symbol("▸ ").highlight_style(highlight),
                area,
                &mut self.state,
            );
        }
        for (y, row) in (area.top()..area.bottom())
            .zip(self.rows.iter().skip(self.state.get_offset()))
            .filter(|(_, row)| row.run.is_none())
        {
            let has_breakpoint: bool = debugger
                .breakpoints
                .all
                .iter()
                .any(|breakpoint| breakpoint.is_enabled && breakpoint.is_on_operator(row.term.symbol()));
            let marks =
                [(row.path == scene.level().path, "➤", theme.focus), (has_breakpoint, "●", theme.breakpoint)];
            for (x, (_, mark, style)) in (self.tree_area.x..).zip(marks).filter(|(_, mark)| mark.0) {
                frame.buffer_mut().set_string(x, y, mark, style);
            }
        }
    }
}

fn focus_style(scene: &Scene, theme: &Theme) -> Style {
    if scene.last.as_ref().is_some_and(|last| last.case.is_rewrite()) { theme.changed } else { theme.focus }
}

fn row_line(scene: &Scene, row: &Row, is_top: bool, width: usize, theme: &Theme) -> Line<'static> {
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
fn breadcrumb(scene: &Scene, root: &[u32], width: usize) -> String {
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
fn syntax_lines(scene: &Scene, width: usize, height: usize, theme: &Theme) -> Vec<Line<'static>> {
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
