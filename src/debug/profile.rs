//! `profile`: how often each statement was used, by running the command again on an engine that counts.

use super::debugger::Debugger;
use super::describe::grouped;
use super::pace::{Halt, Limits, Pace};
use super::reply::{Item, Reply};
use crate::machine::{Counts, Engine, Machine, Watch};
use crate::module::Statement;
use crate::syntax::Span;
use std::cmp::Reverse;
use std::rc::Rc;

const MAX_ROWS: usize = 2000;

impl Debugger {
    pub(super) fn profile(&mut self, pace: Pace<'_>) -> Result<Reply, String> {
        let (choices, here) =
            (self.branches.get(self.branch).map(|branch| branch.choices.clone()), self.step());
        let run = self.run()?;
        let engine: Rc<Engine> = run.history.machine().engine().counting(&run.command);
        let mut machine: Machine = Machine::start(engine.clone(), &run.command, choices.unwrap_or_default());
        let pace = Pace { limits: Limits { max_steps: Some(here), max_memory: None }, ..pace };
        if let Err(halt @ Halt::Interrupt) =
            pace.run(&mut machine, &Watch::nothing(&engine), &mut |_, _| false)
        {
            return Err(halt.to_string());
        }
        let counts = engine.tally.iter().flat_map(|tally| (0..).map(|index| tally.of(index)));
        let mut rows: Vec<(&Statement, Counts)> = engine.program.statements.iter().zip(counts).collect();
        rows.retain(|(statement, counts)| counts.rewrites > 0 || !statement.span.source.is_built_in());
        rows.retain(|row| !engine.signature().is_aplan || row.0.label.is_some());
        rows.sort_by_key(|(_, counts)| Reverse((counts.rewrites, counts.tries)));
        // One text may stand for several instances of a parameterised module.
        let (used, unused) = rows.split_at(rows.partition_point(|row| row.1.rewrites > 0));
        let is_unused = |span: &Span| used.iter().all(|row| row.0.span != *span);
        self.unused = unused.iter().map(|row| row.0.span.clone()).filter(is_unused).collect();
        let heading: String =
            format!("{:>13} {:>13} {:>9}  steps 0 to {}", "rewrites", "tries", "failures", grouped(here));
        let lines = rows.iter().take(MAX_ROWS).map(|(statement, counts)| {
            let [rewrites, tries, failures] = [counts.rewrites, counts.tries, counts.failures].map(grouped);
            format!(
                "{rewrites:>13} {tries:>13} {failures:>9}  {}{}",
                statement.title(),
                if counts.rewrites == 0 { ", never used" } else { "" }
            )
        });
        Ok(Reply::list("Profile", [heading].into_iter().chain(lines).map(Item::plain).collect()))
    }
}
