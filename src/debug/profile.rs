//! Summaries of a history, by replay: how often each statement was used, and the rewrites in a list.

use super::commands::{Item, Reply};
use super::debugger::Debugger;
use super::describe::{TERM_LENGTH, grouped};
use super::history::Goal;
use super::pace::{Halt, Pace};
use crate::machine::{Case, Machine, Step};
use std::cell::Cell;
use std::cmp::Reverse;

const ROWS_A_PAGE: usize = 200;
const MAX_INDENT: usize = 24;

struct Row {
    step: u64,
    depth: usize,
    text: String,
}

impl Debugger {
    /// Shows each step from `first` on to `look`, until it returns true, and puts the cursor back.
    fn replay(
        &mut self,
        first: u64,
        last: u64,
        wants_detail: bool,
        pace: Pace<'_>,
        look: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Result<(), String> {
        let (here, history) = (self.step(), &mut self.run()?.history);
        let mut watch = history.nothing.clone();
        (watch.everything, watch.wants_detail) = (true, wants_detail);
        let outcome: Result<(), Halt> = history.seek(first, pace).and_then(|()| {
            history.machine().engine().tries.iter().for_each(|count| count.set(0));
            history
                .run(
                    &Goal { step: last, depth: 0, watch: &watch, finds_loops: false },
                    pace.without_limits(),
                    look,
                )
                .map(drop)
        });
        let tries: Vec<u64> = history.machine().engine().tries.iter().map(Cell::get).collect();
        self.go_to(here, Pace::FREE)?;
        self.present()?.engine().tries.iter().zip(tries).for_each(|(count, value)| count.set(value));
        outcome.map_err(|halt| halt.to_string())
    }

    pub(super) fn profile(&mut self, pace: Pace<'_>) -> Result<Reply, String> {
        let (engine, here) = (self.present()?.engine().clone(), self.step());
        // Rewrites and failed conditions, by statement.
        let mut counts: Vec<[u64; 2]> = vec![[0; 2]; engine.tries.len() + 1];
        self.replay(0, here, false, pace, &mut |step, _| {
            if let Some(index) = step.statement.filter(|_| step.case.is_rewrite() || step.case == Case::Fail)
            {
                counts[index as usize][usize::from(step.case == Case::Fail)] += 1;
            }
            false
        })?;
        let mut rows: Vec<_> = engine
            .program
            .statements
            .iter()
            .zip(&engine.tries)
            .zip(counts)
            .map(|((statement, tries), [rewrites, failures])| (statement, rewrites, tries.get(), failures))
            .collect();
        rows.retain(|(statement, rewrites, ..)| *rewrites > 0 || !statement.span.source.is_built_in());
        rows.sort_by_key(|(_, rewrites, tries, _)| Reverse((*rewrites, *tries)));
        let is_used = |span: &crate::syntax::Span| {
            rows.iter().take_while(|row| row.1 > 0).any(|row| row.0.span == *span)
        };
        self.unused = rows
            .iter()
            .filter(|row| row.1 == 0 && !is_used(&row.0.span))
            .map(|row| row.0.span.clone())
            .collect();
        let heading = Item::plain(format!(
            "{:>13} {:>13} {:>9}  steps 0 to {}",
            "rewrites",
            "tries",
            "failures",
            grouped(here)
        ));
        let items = rows.iter().take(10 * ROWS_A_PAGE).map(|(statement, rewrites, tries, failures)| {
            Item::plain(format!(
                "{:>13} {:>13} {:>9}  {}{}",
                grouped(*rewrites),
                grouped(*tries),
                grouped(*failures),
                statement.title(),
                if *rewrites == 0 { ", never used" } else { "" }
            ))
        });
        Ok(Reply::list("Profile", [heading].into_iter().chain(items).collect()))
    }

    /// `history [from STEP] [depth N] [TEXT]`: a page of rewrites, indented by the depth of their calls.
    pub(super) fn list_rewrites(&mut self, mut filter: &str, pace: Pace<'_>) -> Result<Reply, String> {
        let mut option = |name: &str| {
            let (number, rest) =
                filter.strip_prefix(name).map(|rest| rest.split_once(' ').unwrap_or((rest, "")))?;
            number.parse::<u64>().ok().inspect(|_| filter = rest)
        };
        let (first, deepest): (u64, Option<u64>) =
            (option("from ").unwrap_or(self.step().saturating_sub(ROWS_A_PAGE as u64)), option("depth "));
        let (engine, here, furthest) = (self.present()?.engine().clone(), self.step(), self.extent().0);
        let (signature, mut rows): (_, Vec<Row>) = (engine.signature(), Vec::new());
        let titles: Vec<String> =
            engine.program.statements.iter().map(|statement| statement.title()).collect();
        self.replay(first.min(furthest), furthest, true, pace, &mut |step, machine| {
            let title: &str = step
                .statement
                .and_then(|index| titles.get(index as usize))
                .map_or("built in", String::as_str);
            let is_wanted = |depth: usize| {
                deepest.is_none_or(|deepest| depth as u64 <= deepest)
                    && (title.contains(filter) || signature[step.symbol].name.contains(filter))
            };
            if let Some(detail) =
                step.detail.as_ref().filter(|detail| step.case.is_rewrite() && is_wanted(detail.depth))
            {
                let [redex, reduct] =
                    [&detail.subject, &detail.result].map(|term| signature.brief(term, TERM_LENGTH / 2));
                rows.push(Row {
                    step: machine.steps(),
                    depth: detail.depth,
                    text: format!("{redex} → {reduct}  {title}"),
                });
            }
            rows.len() == ROWS_A_PAGE
        })?;
        let page = |text: &str, from: u64| {
            let command: String = format!(
                "history from {from} {}{filter}",
                deepest.map(|depth| format!("depth {depth} ")).unwrap_or_default()
            );
            Item::leading_to(format!("{text}: `{}`", command.trim_end()), command)
        };
        let (shallowest, last) = (
            rows.iter().map(|row| row.depth).min().unwrap_or(0),
            rows.last().map_or(furthest, |row| row.step),
        );
        let mut items: Vec<Item> = (first > 0)
            .then(|| {
                page("Earlier", first.saturating_sub(last.saturating_sub(first).max(ROWS_A_PAGE as u64)))
            })
            .into_iter()
            .collect();
        let item = |row: &Row| {
            format!(
                "{}{:>8}  {}{}",
                if row.step == here { "➤" } else { " " },
                row.step,
                " ".repeat((row.depth - shallowest).min(MAX_INDENT)),
                row.text
            )
        };
        items.extend(rows.iter().map(|row| Item::leading_to(item(row), format!("goto {}", row.step))));
        items.extend(rows.is_empty().then(|| Item::plain("No such rewrite has been reached.".to_owned())));
        items.extend((rows.len() == ROWS_A_PAGE).then(|| page("Later", last)));
        Ok(Reply::list("History", items))
    }
}
