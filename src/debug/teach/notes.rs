//! What a teacher attaches to steps.

use super::Question;
use crate::debug::commands::usage;
use crate::debug::{Debugger, Item, Pace, Reply};
use std::fmt;

#[derive(Clone, Default)]
pub struct Note {
    pub text: String,
    pub question: Option<Question>,
}

/// A branch and a step. Notes are read in this order.
pub type Place = (usize, u64);

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let question: String =
            self.question.map(|question| format!(" [{}]", question.text())).unwrap_or_default();
        out.write_str(format!("{}{question}", self.text).trim_start())
    }
}

impl Debugger {
    pub fn place(&self) -> Place {
        (self.branch, self.step())
    }

    pub fn all_notes(&self) -> impl Iterator<Item = (Place, &Note)> {
        self.branches
            .iter()
            .enumerate()
            .flat_map(|(index, branch)| branch.notes.iter().map(move |(step, note)| ((index, *step), note)))
    }

    pub fn note_at(&self, (branch, step): Place) -> Option<&Note> {
        self.branches.get(branch)?.notes.get(&step)
    }

    pub(in crate::debug) fn note_items(&self) -> Vec<Item> {
        let item = |(number, ((branch, step), note)): (usize, (Place, &Note))| {
            let mark: &str = if self.guide.place == Some((branch, step)) { "➤" } else { " " };
            let branch: String =
                if self.branches.len() > 1 { format!("branch {}, ", branch + 1) } else { String::new() };
            Item::leading_to(
                format!("{mark}{number:>2}  {branch}step {step}: {note}"),
                format!("resume {number}"),
            )
        };
        (1..).zip(self.all_notes()).map(item).collect()
    }

    fn change_note(&mut self, change: impl FnOnce(&mut Note)) -> Result<u64, String> {
        let step: u64 = self.present()?.steps();
        let notes = &mut self.branches[self.branch].notes;
        change(notes.entry(step).or_default());
        notes.retain(|_, note| !note.text.is_empty() || note.question.is_some());
        self.guide.place = self.guide.place.filter(|&place| self.note_at(place).is_some());
        self.has_unsaved_notes = self.branches.iter().any(|branch| !branch.notes.is_empty());
        Ok(step)
    }

    /// `\n` in the text starts a line.
    pub(in crate::debug) fn set_note(&mut self, text: &str) -> Result<Reply, String> {
        if text.is_empty() && self.note_at(self.place()).is_none() {
            return Err(usage("note"));
        }
        let step: u64 = self.change_note(|note| note.text = text.replace("\\n", "\n"))?;
        Ok(Reply::text(format!(
            "{} at step {step}.",
            if text.is_empty() { "Removed the note" } else { "Noted" }
        )))
    }

    /// A question that cannot be answered here, or needs no answer, is refused.
    pub(in crate::debug) fn set_question(&mut self, kind: &str, pace: Pace<'_>) -> Result<Reply, String> {
        if kind.is_empty() {
            let item = |(name, question): (&str, Question)| {
                Item::leading_to(format!("{name:<10}{}", question.text()), format!("question {name}"))
            };
            let bound: Item = Item::plain(
                "`question repair N` also bounds the rewrites, and `question off` removes it.".to_owned(),
            );
            return Ok(Reply::list(
                "Ask at this step",
                Question::NAMES.map(item).into_iter().chain([bound]).collect(),
            ));
        }
        let question: Option<Question> = (kind != "off").then(|| kind.parse()).transpose()?;
        match question {
            Some(Question::Repair(most)) if self.flaw(&self.setup.clone(), most, pace)?.is_none() => {
                return Err("there is nothing to repair: the term gives such a value already".to_owned());
            }
            Some(Question::Repair(_)) | None => {}
            Some(question) => _ = self.truth(question, pace)?,
        }
        let step: u64 = self.change_note(|note| note.question = question)?;
        Ok(Reply::text(question.map_or(format!("Step {step} has no question."), |question| {
            format!("Step {step} asks: {}", question.text())
        })))
    }

    pub(in crate::debug) fn set_title(&mut self, text: &str) -> Reply {
        self.guide.title = (!text.is_empty()).then(|| text.to_owned());
        Reply::text(format!("The session has {} title.", if text.is_empty() { "no" } else { "a new" }))
    }
}
