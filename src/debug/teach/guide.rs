//! Going from note to note, with freedom to explore in between.

use super::{Place, Question};
use crate::debug::{Debugger, Effect, Monitor, Reply, Stop, count};
use std::collections::BTreeSet;

const DEFAULT_SPEED: f64 = 2.0;
const NO_NOTES: &str = "there are no notes; `note TEXT` writes one";

#[derive(Clone, Default)]
pub struct Guide {
    pub title: Option<String>,
    /// The note being read. The cursor may have left it.
    pub place: Option<Place>,
    /// Whether its question has had an answer since the viewer came to it.
    pub(super) is_answered: bool,
    pub solved: BTreeSet<Place>,
    /// On the last answer. The count tells a new one from an old one.
    pub(super) verdict: Option<String>,
    pub(super) verdicts: u64,
    /// What is asked before every step, and how many guesses were right and wrong.
    pub predicting: Option<Question>,
    pub(super) score: [u64; 2],
}

impl Guide {
    pub(super) fn judge(&mut self, verdict: String) {
        (self.verdict, self.verdicts) = (Some(verdict), self.verdicts + 1);
    }
}

impl Debugger {
    fn visit(&mut self, place: Place, monitor: Monitor<'_>) -> Result<Reply, String> {
        if place.0 != self.branch {
            self.branches[place.0].cursor = 0;
            self.switch_to(place.0, monitor)?;
        }
        let mut reply: Reply = self.go_to(place.1, self.pace(monitor))?.into();
        if reply.stop == Some(Stop::End) && self.step() < place.1 {
            reply.message = format!("The note is at step {}, which this program does not reach.", place.1);
        }
        (self.guide.place, self.guide.is_answered) = (Some(place), false);
        Ok(reply)
    }

    /// The note after the one being read, or the first.
    pub fn following_note(&self) -> Option<Place> {
        self.all_notes().map(|note| note.0).find(|&place| Some(place) > self.guide.place)
    }

    pub(in crate::debug) fn next_note(&mut self, monitor: Monitor<'_>) -> Result<Reply, String> {
        if let Some(place) = self.following_note() {
            return self.visit(place, monitor);
        }
        self.guide.place.ok_or(NO_NOTES)?;
        let (solved, all): (usize, usize) = self.exercises();
        let score: String = if all > 0 {
            format!(" You have solved {solved} of {}.", count(all as u64, "exercise"))
        } else {
            String::new()
        };
        Ok(Reply { message: format!("That was the last note.{score}"), ..Reply::effect(Effect::Finish) })
    }

    /// How many are solved, and how many there are.
    pub fn exercises(&self) -> (usize, usize) {
        let asked = || self.all_notes().filter(|note| note.1.question.is_some());
        (asked().filter(|note| self.guide.solved.contains(&note.0)).count(), asked().count())
    }

    pub(in crate::debug) fn previous_note(&mut self, monitor: Monitor<'_>) -> Result<Reply, String> {
        let here: Place = self.guide.place.unwrap_or(self.place());
        let earlier: Option<Place> =
            self.all_notes().map(|note| note.0).take_while(|&place| place < here).last();
        self.visit(earlier.ok_or("there is no earlier note")?, monitor)
    }

    pub(in crate::debug) fn resume(
        &mut self,
        number: Option<u64>,
        monitor: Monitor<'_>,
    ) -> Result<Reply, String> {
        let place: Place = match number {
            Some(number) => {
                self.all_notes()
                    .nth((number as usize).wrapping_sub(1))
                    .ok_or_else(|| format!("there is no note {number}; `notes` lists them"))?
                    .0
            }
            None => self.guide.place.or(self.following_note()).ok_or(NO_NOTES)?,
        };
        self.visit(place, monitor)
    }

    /// A step if the next note lies ahead in this branch, or none is left, and else the jump to it.
    pub(in crate::debug) fn advance(&mut self, monitor: Monitor<'_>) -> Result<Reply, String> {
        let (is_reading, is_done): (bool, bool) = (self.guide.place.is_some(), self.present()?.is_done());
        match self.following_note() {
            Some(next) if !is_reading || is_done || next.0 != self.branch || next.1 <= self.step() => {
                self.visit(next, monitor)
            }
            _ => Ok(self.step_forward(Some(1), self.pace(monitor))?.into()),
        }
    }

    pub(in crate::debug) fn play(&self, speed: &str) -> Result<Reply, String> {
        self.present()?;
        let speed: Option<f64> = if speed.is_empty() {
            Some(DEFAULT_SPEED)
        } else {
            speed.parse().ok().filter(|speed| (0.01..=1000.0).contains(speed))
        };
        Ok(Reply::effect(Effect::Play(speed.ok_or("the speed is in steps a second, from 0.01 to 1000")?)))
    }

    /// After a move: an old verdict goes, and a viewer who has stepped onto the next note reads it.
    pub(in crate::debug) fn follow_guide(&mut self, before: &Guide) {
        if self.guide.verdicts == before.verdicts {
            self.guide.verdict = None;
            if self.guide.place.is_some()
                && self.guide.place == before.place
                && self.unanswered().is_none()
                && self.following_note() == Some(self.place())
            {
                (self.guide.place, self.guide.is_answered) = (Some(self.place()), false);
            }
        }
    }

    /// That of the note being read, if it has had no answer.
    pub fn unanswered(&self) -> Option<Question> {
        self.note_at(self.guide.place?)?.question.filter(|_| !self.guide.is_answered)
    }

    /// That of the note, where it can be answered. A repair can be wherever its attempts have led.
    pub(super) fn note_question(&self) -> Option<Question> {
        let (place, question): (Place, Question) = (self.guide.place?, self.unanswered()?);
        let (asked, shown) = (&self.branches[place.0], &self.branches[self.branch]);
        (place == self.place()
            || question.is_repair() && asked.origin == shown.origin && asked.setup.model == shown.setup.model)
            .then_some(question)
    }

    /// The question that `answer` is for.
    pub fn open_question(&self) -> Option<Question> {
        self.note_question()
            .or(self.guide.predicting.filter(|_| self.machine().is_some_and(|machine| !machine.is_done())))
    }
}
