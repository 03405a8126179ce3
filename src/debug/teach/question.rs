//! The kinds of exercise. None holds its answer: the machine works that out each time.

use crate::debug::count;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Case,
    /// Where the machine is after the next step.
    Position,
    /// Where the next rewrite is.
    Redex,
    Demand,
    /// Other annotations, under which the command gives a value, in at most so many rewrites.
    Repair(Option<u64>),
}

impl Question {
    pub const NAMES: [(&str, Question); 5] = [
        ("case", Question::Case),
        ("position", Question::Position),
        ("redex", Question::Redex),
        ("demand", Question::Demand),
        ("repair", Question::Repair(None)),
    ];

    pub fn is_repair(self) -> bool {
        matches!(self, Question::Repair(_))
    }

    pub fn text(self) -> String {
        match self {
            Question::Case => "Which case comes next?".to_owned(),
            Question::Position => "At which position is the machine after the next step?".to_owned(),
            Question::Redex => "Which subterm is rewritten next?".to_owned(),
            Question::Demand => "Which subterm is demanded?".to_owned(),
            Question::Repair(most) => format!(
                "Change an annotation so that the term gives a value{}.",
                most.map(|most| format!(" in at most {}", count(most, "rewrite"))).unwrap_or_default()
            ),
        }
    }

    /// The form of an answer.
    pub fn usage(self) -> &'static str {
        match self {
            Question::Case => "`answer CASE`; `answer` alone lists them",
            Question::Repair(_) => "`answer OP=(1 -2 0)`",
            _ => "`answer POSITION`, such as 1.2 or root",
        }
    }
}

impl FromStr for Question {
    type Err = String;

    fn from_str(text: &str) -> Result<Question, String> {
        let bounded = text
            .strip_prefix("repair ")
            .and_then(|most| most.trim().parse().ok())
            .map(|most| Question::Repair(Some(most)));
        bounded
            .or(Question::NAMES.iter().find(|entry| entry.0 == text).map(|entry| entry.1))
            .ok_or_else(|| format!("`{text}` is none of case, position, redex, demand and repair [REWRITES]"))
    }
}

impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Question::Repair(Some(most)) => write!(out, "repair {most}"),
            _ => out
                .write_str(Question::NAMES.iter().find(|entry| entry.1 == *self).map_or("", |entry| entry.0)),
        }
    }
}
