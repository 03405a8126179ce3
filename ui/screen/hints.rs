//! The line of keys at the bottom.

use super::app::{App, Overlay};
use super::panes::Pane;
use super::theme::Theme;
use overline::internal::{Query, Question};
use ratatui::text::{Line, Span};

/// As many keys as fit, the most useful first.
pub fn key_line(app: &App<'_>, width: u16, theme: &Theme) -> Line<'static> {
    let bound = |actions: &[(&str, &'static str)]| -> Vec<(&str, &str)> {
        actions
            .iter()
            .filter(|(action, _)| *action != "origin-here" || !app.host.debugger.script.is_aplan())
            .filter_map(|(action, meaning)| Some((*app.keys.of(action).first()?, *meaning)))
            .collect()
    };
    let moving = [
        ("step", "step"),
        ("back", "back"),
        ("next", "next rewrite"),
        ("continue", "continue"),
        ("toggle-break", "break"),
    ];
    let further = [
        ("ask", "command"),
        ("why", "why"),
        ("why-not-here", "why not"),
        ("origin-here", "origin"),
        ("ask-term", "term"),
        ("over", "over"),
        ("out", "out"),
        ("ask goto", "goto"),
        ("quit", "quit"),
    ];
    let debugger = &app.host.debugger;
    let mut keys: Vec<(&str, &str)> =
        match (app.overlays.last(), debugger.command().map(|command| &command.query)) {
            (Some(Overlay::List(list)), _) if list.title == "Breakpoints" && list.selected.is_some() => {
                vec![("Enter", "disable or enable"), ("d", "delete"), ("Esc", "close")]
            }
            (Some(Overlay::List(list)), _) if list.selected.is_some() => {
                vec![("↑↓", "move"), ("Enter", "pick"), ("Esc", "close")]
            }
            (Some(_), _) => vec![("↑↓", "scroll"), ("Esc", "close")],
            (None, Some(_)) if app.pane == Pane::History => {
                let own = [("find", "search"), ("ask filter", "filter"), ("toggle-history", "close")];
                [vec![("Enter", "go there"), ("←→", "fold")], bound(&own), bound(&moving)].concat()
            }
            (None, Some(_)) if let Some(player) = app.player => {
                return Line::from(format!(
                    " Playing at {} steps a second. + is faster, - slower, and any other key stops.",
                    player.speed
                ));
            }
            (None, Some(_)) if let Some(page) = debugger.page() => {
                let leave = if debugger.guide.predicting.is_some() {
                    [("predict", "stop"), moving[1]]
                } else {
                    [("next-note", "skip"), ("prev-note", "previous")]
                };
                let others = [&[("reveal", "reveal")], &leave[..]].concat();
                match page.question {
                    Some(Question::Case)
                        if app
                            .scene
                            .as_ref()
                            .is_some_and(|scene| scene.engine.model == Default::default()) =>
                    {
                        [vec![("1-7", "answer"), ("Enter", "list the cases")], bound(&others)].concat()
                    }
                    Some(Question::Case) => [vec![("Enter", "pick a case")], bound(&others)].concat(),
                    Some(Question::Repair(_)) => [
                        vec![("↑↓", "select"), ("Enter", "edit its annotation")],
                        bound(&others),
                        bound(&moving[..2]),
                    ]
                    .concat(),
                    Some(_) => [vec![("↑↓", "select"), ("→", "unfold"), ("Enter", "answer")], bound(&others)]
                        .concat(),
                    None if debugger.guide.predicting.is_some() => bound(&[&leave[..], &further].concat()),
                    None => {
                        let enter: &str = if debugger.unanswered().is_some() {
                            "back to the question"
                        } else {
                            "next note"
                        };
                        let back = if page.is_away {
                            ("resume", "return")
                        } else if page.verdict.is_some() {
                            ("resume", "ask again")
                        } else {
                            leave[1]
                        };
                        [
                            vec![("Enter", enter)],
                            bound(
                                &[
                                    &[back],
                                    &moving[..3],
                                    &[("play", "play"), ("quit", "quit")],
                                    &further[..3],
                                ]
                                .concat(),
                            ),
                        ]
                        .concat()
                    }
                }
            }
            (None, Some(_)) if app.rival.is_some() => bound(
                &[
                    &[
                        ("next", "next rewrite"),
                        ("prev", "previous"),
                        ("differ", "first difference"),
                        ("ask-strat", "annotation"),
                        ("compare", "other model"),
                    ],
                    &moving[..2],
                ]
                .concat(),
            ),
            (None, None) if !app.host.has_program() => bound(&[
                ("ask-term", "enter a term"),
                ("learn", "lessons"),
                ("ask", "command"),
                ("quit", "quit"),
            ]),
            (None, None) => bound(&[
                ("ask-term", "enter a term"),
                ("ask", "command"),
                ("next-pane", "pane"),
                ("toggle-break", "break"),
                ("quit", "quit"),
            ]),
            (None, Some(Query::Search { .. } | Query::Match { .. })) => {
                bound(&[&moving[..], &[("solutions", "solutions")], &further].concat())
            }
            (None, Some(Query::Rewrite | Query::FairRewrite { .. })) => {
                bound(&[&moving[..], &[("choices", "choose rule")], &further].concat())
            }
            (None, Some(_)) => bound(&[&moving[..], &further].concat()),
        };
    let help: Option<(&str, &str)> = bound(&[("keys", "help")]).pop().filter(|_| app.overlays.is_empty());
    while keys
        .iter()
        .chain(&help)
        .map(|(key, meaning)| key.chars().count() + meaning.len() + 3)
        .sum::<usize>()
        > usize::from(width) + 1
        && keys.pop().is_some()
    {}
    keys.into_iter()
        .chain(help)
        .flat_map(|(key, meaning)| {
            [Span::styled(format!(" {key}"), theme.key), Span::raw(format!(" {meaning} "))]
        })
        .collect()
}
