//! Choosing another redex, in a model that is a relation.

use super::branches::Branch;
use super::debugger::Debugger;
use super::describe::TERM_LENGTH;
use super::pace::{Monitor, Pace, Progress};
use super::reply::{Item, Reply};
use crate::machine::{Choices, Machine, Move};
use crate::term::Position;

const MAX_LISTED: usize = 200;

impl Debugger {
    /// What can be done next, each with its number among all possibilities.
    fn redexes(&self, pace: Pace<'_>) -> Result<Vec<(u32, String)>, String> {
        let machine: &Machine = self.present()?;
        if !machine.can_choose() {
            return Err("there is no redex to choose here".to_owned());
        }
        let ((above, term), engine) = (machine.choice_root(), machine.engine());
        let all = pace
            .metered(Progress::of(machine), |meter| engine.possibilities(&term, 0, MAX_LISTED, meter))
            .1
            .map_err(|halt| halt.to_string())?;
        let is_ready = |index: usize| {
            all[index].kind != Move::RewriteLast
                || all[..index].iter().all(|earlier| !earlier.path.starts_with(&all[index].path))
        };
        let text = |index: usize| {
            let (found, verb) =
                (&all[index], if all[index].kind == Move::Activate { "activate" } else { "rewrite" });
            let reason: String = found
                .statement
                .map(|statement| format!(", for {}", engine.statement(statement).title()))
                .unwrap_or_default();
            format!(
                "{verb} {} at {:#}{reason}",
                engine.signature().brief(term.at(&found.path), TERM_LENGTH),
                Position([&above[..], &found.path].concat())
            )
        };
        Ok((0..all.len()).filter(|&index| is_ready(index)).map(|index| (index as u32, text(index))).collect())
    }

    pub(super) fn list_redexes(&self, pace: Pace<'_>) -> Result<Reply, String> {
        let items: Vec<Item> = (1..)
            .zip(self.redexes(pace)?)
            .map(|(number, (_, text))| {
                Item::leading_to(format!("{number:>3}  {text}"), format!("choose {number}"))
            })
            .collect();
        Ok(Reply::list(
            "Choose a redex",
            if items.is_empty() { vec![Item::plain("No redex is left.".to_owned())] } else { items },
        ))
    }

    pub(super) fn choose_redex(&mut self, number: u64, monitor: Monitor<'_>) -> Result<(), String> {
        let found = self.redexes(self.pace(monitor))?.into_iter().nth((number as usize).wrapping_sub(1));
        let ((index, title), here) =
            (found.ok_or_else(|| format!("there is no redex {number}; `choices` lists them"))?, self.step());
        let mut branch: Branch = self.branches[self.branch].clone();
        branch.choices = Choices::new(
            branch.choices.range(..here).map(|(at, choice)| (*at, *choice)).chain([(here, index)]).collect(),
        );
        branch.notes.clear();
        self.open_branch(
            Branch { fork: Some((self.branch, here)), cursor: here + 1, title, ..branch },
            monitor,
        )
    }
}
