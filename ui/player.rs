//! The timing of `play`.

use overline::internal::Debugger;
use std::time::Duration;

/// A note stays for as long as one step takes, for each so many of its characters.
const CHARACTERS_A_STEP: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Player {
    /// In steps a second.
    pub speed: f64,
}

impl Player {
    /// How long the present state stays. `None` at a question, at the last note and at the end.
    pub fn pause(self, debugger: &Debugger) -> Option<Duration> {
        let note =
            debugger.note_at(debugger.place()).filter(|_| debugger.guide.place == Some(debugger.place()));
        let is_over: bool =
            debugger.following_note().is_none() && (note.is_some() || debugger.machine()?.is_done());
        let length: f64 = note.map_or(0, |note| note.text.chars().count()) as f64;
        (!is_over && debugger.open_question().is_none())
            .then(|| Duration::from_secs_f64((1.0 + length / CHARACTERS_A_STEP) / self.speed))
    }
}
