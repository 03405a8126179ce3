//! Machine states, one after another, in a format of the user's choice.

mod dot;
mod json;
mod latex;
mod text;
mod walk;

use crate::machine::{Level, Machine, Step};
use crate::syntax::printable;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// A picture or a page shows this many of a state's symbols.
const MAX_DRAWN: usize = 1000;
const SIGNATURE: &str = "Written by overline.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TraceFormat {
    Text,
    JsonLines,
    Latex,
    Dot,
}

impl TraceFormat {
    pub fn of_file(path: &str) -> Option<TraceFormat> {
        match std::path::Path::new(path).extension().map_or(Some("txt"), |suffix| suffix.to_str())? {
            "txt" => Some(TraceFormat::Text),
            "jsonl" => Some(TraceFormat::JsonLines),
            "tex" => Some(TraceFormat::Latex),
            "dot" | "gv" => Some(TraceFormat::Dot),
            _ => None,
        }
    }

    /// Whether a file that starts with this line is a trace, and so may be replaced by another.
    pub fn is_trace(line: &str) -> bool {
        let is_state: bool =
            line.trim_start().starts_with(|first: char| first.is_ascii_digit()) && line.contains('⟨');
        is_state || line.ends_with(SIGNATURE) || line.starts_with("{\"step\":")
    }
}

/// Which states are written.
#[derive(Clone, Copy)]
pub struct Selection {
    pub first: u64,
    pub last: u64,
    /// Beside the first state, only those that a rewrite produced.
    pub has_rewrites_only: bool,
}

impl Selection {
    pub const ALL: Selection = Selection { first: 0, last: u64::MAX, has_rewrites_only: false };
}

pub struct Tracer {
    format: TraceFormat,
    selection: Selection,
    /// By step. Text and LaTeX have them.
    pub notes: BTreeMap<u64, String>,
    has_begun: bool,
    latest: u64,
}

fn statement_title(machine: &Machine, step: Option<&Step>) -> Option<String> {
    let engine = machine.engine();
    step?.statement.filter(|&index| index != engine.goal_index()).map(|index| engine.statement(index).title())
}

impl Tracer {
    pub fn new(format: TraceFormat, selection: Selection) -> Tracer {
        Tracer { format, selection, notes: BTreeMap::new(), has_begun: false, latest: 0 }
    }

    /// Writes the machine's state if it is selected. `step` is the one that led to it.
    pub fn state(&mut self, out: &mut dyn Write, machine: &Machine, step: Option<&Step>) -> io::Result<()> {
        let Selection { first, last, has_rewrites_only } = self.selection;
        self.latest = machine.steps();
        let is_passed: bool =
            has_rewrites_only && self.has_begun && !step.is_some_and(|step| step.case.is_rewrite());
        if is_passed || !(first..=last).contains(&self.latest) {
            return Ok(());
        }
        let (level, note): (Level, Option<&String>) = (machine.state(), self.notes.get(&self.latest));
        let is_first: bool = !std::mem::replace(&mut self.has_begun, true);
        match self.format {
            TraceFormat::Text => {
                text::write(out, machine, &level, step)?;
                note.iter()
                    .flat_map(|note| note.lines())
                    .try_for_each(|line| writeln!(out, "     # {}", printable(line)))
            }
            TraceFormat::JsonLines => json::write(out, machine, &level, step),
            TraceFormat::Latex => {
                if is_first {
                    latex::begin(out)?;
                }
                latex::write(out, machine, &level, step)?;
                note.into_iter().try_for_each(|note| latex::note(out, note))
            }
            TraceFormat::Dot => dot::write(out, machine, &level, step),
        }
    }

    /// What is wrong, if no state has been written.
    pub fn complaint(&self) -> Option<String> {
        let Selection { first, last, .. } = self.selection;
        match () {
            () if self.has_begun => None,
            () if first > last => Some(format!("the range is empty: step {first} comes after step {last}")),
            () => Some(format!("there is no step {first}: the last is step {}", self.latest)),
        }
    }

    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        if self.has_begun && self.format == TraceFormat::Latex {
            latex::end(out)?;
        }
        out.flush()
    }
}
