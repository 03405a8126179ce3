//! Where the panes go, and the lines above and below them.

use super::app::{App, Overlay};
use super::hints::key_line;
use super::list::wrapped;
use super::panes::{Pane, StepPane, draw_page, draw_side};
use super::theme::Theme;
use overline::internal::{Progress, file_name, printable};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph, Wrap};

const MIN_SIZE: (u16, u16) = (40, 12);
/// From this width on there is a third column.
const WIDE: u16 = 140;

pub fn draw(frame: &mut Frame<'_>, app: &mut App<'_>, theme: &Theme) {
    let whole: Rect = frame.area();
    if whole.width < MIN_SIZE.0 || whole.height < MIN_SIZE.1 {
        let text: String =
            format!("overline needs {}x{}. Enlarge the window, or press q.", MIN_SIZE.0, MIN_SIZE.1);
        return frame.render_widget(Paragraph::new(text).wrap(Wrap { trim: true }), whole);
    }
    let message: Vec<String> = app
        .message
        .iter()
        .flat_map(|message| wrapped(&message.0, usize::from(whole.width) - 2))
        .take(6)
        .collect();
    let [header, body, timeline, footer] =
        whole.layout(&Layout::vertical([Length(1), Fill(1), Length(1), Length(message.len().max(1) as u16)]));

    let rest: Rect = draw_page(frame, body, &app.host.debugger, theme);
    // The history's rows are long, so it takes the whole width, and the source's share of the height.
    let [upper, history] =
        rest.layout(&Layout::vertical([Fill(3), Fill(if app.history.is_open { 2 } else { 0 })]));
    draw_header(frame, header, app, theme);
    match app.rival {
        Some(_) => draw_comparison(frame, upper, app, theme),
        None => draw_panes(frame, upper, app, theme),
    }
    let debugger = &app.host.debugger;
    if app.history.is_open {
        app.history.draw(frame, history, debugger, theme, app.pane == Pane::History);
    }
    app.timeline.draw(frame, timeline, debugger, theme);
    match &app.message {
        Some((_, is_error)) => {
            let lines: Vec<Line<'_>> = message.iter().map(|line| Line::from(format!(" {line}"))).collect();
            frame.render_widget(
                Paragraph::new(lines).style(if *is_error { theme.error } else { theme.strong }),
                footer,
            );
        }
        None => frame.render_widget(key_line(app, footer.width, theme), footer),
    }
    match app.overlays.last_mut() {
        Some(Overlay::List(list)) => list.draw(frame, body, theme),
        Some(Overlay::Prompt(prompt)) => prompt.draw(
            frame,
            Rect { y: whole.bottom() - 1, height: 1, ..whole },
            body.union(timeline),
            theme,
        ),
        None => {}
    }
}

fn draw_panes(frame: &mut Frame<'_>, area: Rect, app: &mut App<'_>, theme: &Theme) {
    let is_wide: bool = area.width >= WIDE;
    let [left, middle, side] =
        area.layout(&Layout::horizontal([Fill(20), Fill(21), Fill(if is_wide { 13 } else { 0 })]));
    let (middle, debugger, scene) =
        (if is_wide { middle } else { middle.union(side) }, &app.host.debugger, app.scene.as_ref());
    // A steady height keeps the source from jumping at each step.
    let step_height: u16 = if app.history.is_open {
        middle.height
    } else if debugger.page().is_some() {
        (middle.height * 3 / 7).min(22)
    } else {
        (middle.height * 3 / 5).min(22)
    };
    let [step, source] = middle.layout(&Layout::vertical([Length(step_height), Fill(1)]));
    app.term.draw(frame, left, scene, debugger, theme, (app.pane == Pane::Term, !is_wide));
    app.step.draw(frame, step, scene, theme, app.pane == Pane::Step);
    app.source.draw(frame, source, debugger, scene, theme, app.pane == Pane::Source);
    if is_wide {
        draw_side(frame, side, debugger, scene, theme);
    }
}

/// Each run has a column, with its term over its steps.
fn draw_comparison(frame: &mut Frame<'_>, area: Rect, app: &mut App<'_>, theme: &Theme) {
    let [own, other] = area
        .layout(&Layout::horizontal([Fill(1); 2]))
        .map(|column: Rect| column.layout::<2>(&Layout::vertical([Fill(3), Fill(2)])));
    app.term.draw(
        frame,
        own[0],
        app.scene.as_ref(),
        &app.host.debugger,
        theme,
        (app.pane == Pane::Term, true),
    );
    app.step.draw(frame, own[1], app.scene.as_ref(), theme, app.pane == Pane::Step);
    app.source.area = Rect::ZERO;
    if let Some((scene, pane)) = &mut app.rival {
        pane.draw(frame, other[0], Some(scene), &app.host.debugger, theme, (false, false));
        StepPane::default().draw(frame, other[1], Some(scene), theme, false);
    }
}

fn draw_header(frame: &mut Frame<'_>, area: Rect, app: &App<'_>, theme: &Theme) {
    let debugger = &app.host.debugger;
    let file = debugger.script.roots.last().map(|path| file_name(path).to_owned());
    let module = debugger.command().map(|command| {
        if debugger.script.is_aplan() {
            "APLAN".to_owned()
        } else {
            format!("{} · {}", command.module.name, debugger.setup)
        }
    });
    let file = file.filter(|_| debugger.guide.place.is_none());
    let branch =
        (debugger.branches.len() > 1 && file.is_some()).then(|| format!("branch {}", debugger.branch + 1));
    let subject: String = file.into_iter().chain(module).chain(branch).collect::<Vec<String>>().join(" · ");
    let fitted =
        |progress: Progress| Progress { search: progress.search.filter(|_| area.width >= 110), ..progress };
    let progress: Line<'_> = Line::from(
        debugger.machine().map(|machine| format!(" {} ", fitted(Progress::of(machine)))).unwrap_or_default(),
    );
    let [left, right] = area.layout(&Layout::horizontal([Fill(1), Length(progress.width() as u16)]));
    frame.render_widget(
        Line::from(vec![
            Span::styled(" overline  ", theme.strong),
            Span::raw(printable(&subject).into_owned()),
        ]),
        left,
    );
    frame.render_widget(progress, right);
}

pub fn draw_progress(frame: &mut Frame<'_>, progress: &Progress, theme: &Theme) {
    let line = Rect {
        y: frame.area().bottom().saturating_sub(1),
        height: frame.area().height.min(1),
        ..frame.area()
    };
    frame.render_widget(Clear, line);
    frame.render_widget(
        Line::from(vec![
            Span::styled(" Running", theme.strong),
            Span::raw(format!(" (Esc pauses)  {progress}")),
        ]),
        line,
    );
}
