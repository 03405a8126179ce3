//! What a viewer or a student is shown beside the state.

use super::{Note, Question};
use crate::debug::Debugger;
use std::fmt;

pub struct Page<'a> {
    pub heading: String,
    pub text: &'a str,
    pub verdict: Option<&'a str>,
    pub question: Option<Question>,
    /// Whether the viewer has left the note's step to explore.
    pub is_away: bool,
}

/// For line mode, which does not repeat what has been read.
impl fmt::Display for Page<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_new: bool = !self.is_away && self.verdict.is_none() && !self.text.is_empty();
        let lines = [
            is_new.then(|| format!("{}: {}", self.heading, self.text)),
            self.verdict.map(str::to_owned),
            self.question.map(|question| format!("{} Write {}.", question.text(), question.usage())),
        ];
        out.write_str(&lines.into_iter().flatten().collect::<Vec<String>>().join("\n"))
    }
}

impl Debugger {
    pub fn page(&self) -> Option<Page<'_>> {
        let (verdict, question) = (self.guide.verdict.as_deref(), self.open_question());
        if self.guide.predicting.is_some() && self.note_question().is_none() {
            let [right, wrong]: [u64; 2] = self.guide.score;
            return Some(Page {
                heading: format!("Predict: {right} right, {wrong} wrong"),
                text: "",
                verdict,
                question,
                is_away: false,
            });
        }
        let place = self.guide.place?;
        let number: usize = self.all_notes().take_while(|note| note.0 <= place).count();
        Some(Page {
            heading: format!("Note {number} of {}", self.all_notes().count()),
            text: &self.note_at(place)?.text,
            verdict,
            question,
            is_away: place != self.place() && verdict.is_none() && question.is_none(),
        })
    }

    /// Whether showing the next step would give away the answer to this question or to the following one.
    pub fn is_next_step_asked(&self) -> bool {
        let following = self
            .following_note()
            .filter(|place| self.guide.place.is_some() && place.1 == self.step())
            .and_then(|place| self.note_at(place)?.question);
        self.open_question().into_iter().chain(following).any(|question| !question.is_repair())
    }

    /// The note at this step, unless the notes are being read in order.
    pub fn plain_note(&self) -> Option<&Note> {
        self.note_at(self.place()).filter(|_| self.guide.place.is_none())
    }
}
