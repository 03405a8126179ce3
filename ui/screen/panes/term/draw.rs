//! The term: in its own syntax, and as a tree with each symbol's `memory | pending` lists.

use super::TermPane;
use super::lines::{breadcrumb, row_line, syntax_lines};
use super::outline::Outline;
use crate::screen::panes::clipped;
use crate::screen::scene::Scene;
use crate::screen::theme::Theme;
use overline::internal::{Debugger, Level, Opening, Position, Term, grouped};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Wrap};
use tui_tree_widget::{Tree, TreeItem};

const GUTTER: u16 = 2;

impl TermPane {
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
