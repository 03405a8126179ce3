//! The column that a wide terminal has room for.

use crate::screen::list::wrapped;
use crate::screen::scene::Scene;
use crate::screen::theme::Theme;
use overline::internal::{Debugger, Item, Opening, substitution};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

pub fn draw_side(
    frame: &mut Frame<'_>,
    area: Rect,
    debugger: &Debugger,
    scene: Option<&Scene>,
    theme: &Theme,
) {
    let texts = |items: Vec<Item>| -> Vec<String> { items.into_iter().map(|item| item.text).collect() };
    let mut conditions: Vec<String> = scene.iter().flat_map(|scene| &scene.conditions).cloned().collect();
    if let Some((scene, Opening::Condition { statement, solution, .. })) =
        scene.map(|scene| (scene, &scene.level().opening))
    {
        let after_first: usize = conditions.len().min(1);
        conditions.splice(
            after_first..after_first,
            substitution(&scene.engine, *statement, solution)
                .into_iter()
                .map(|binding| format!("   {binding}")),
        );
    }
    let mut boxes: Vec<(&str, Vec<String>, &str)> = vec![
        (if debugger.script.is_aplan() { "Calls" } else { "Conditions" }, conditions, "None is open."),
        ("Breakpoints", texts(debugger.breakpoint_items()), "b sets one."),
        ("Notes", debugger.notes().map(|(step, text)| format!("{step}: {text}")).collect(), "t writes one."),
    ];
    if debugger.machine().is_some_and(|machine| machine.rule_steps().is_some()) || debugger.branches.len() > 1
    {
        boxes.push(("Branches", texts(debugger.branch_items()), ""));
    }
    let areas =
        Layout::vertical((0..boxes.len()).map(|index| Constraint::Fill(if index == 0 { 2 } else { 1 })))
            .split(area);
    for ((title, entries, hint), &area) in boxes.into_iter().zip(areas.iter()) {
        let wrapped = entries
            .iter()
            .take(area.height.into())
            .flat_map(|entry| wrapped(entry, area.width.saturating_sub(2).into()));
        let lines: Vec<Line<'_>> = wrapped
            .map(Line::from)
            .chain(entries.is_empty().then(|| Line::styled(hint, theme.quiet)))
            .collect();
        frame.render_widget(Paragraph::new(lines).block(theme.block(title, false)), area);
    }
}
