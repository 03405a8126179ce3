//! `export`: states of the history in view, with their notes, as the text of a file.

use super::debugger::{Debugger, Run};
use super::history::History;
use super::pace::{Pace, Progress};
use crate::export::{Selection, TraceFormat, Tracer};
use std::io;

/// The text is held whole before it is written. `overline trace` has no limit.
const MAX_BYTES: usize = 16 << 20;

/// Takes the range off the end of `FILE [N | N..M | all] [rewrites]`, since the name may have spaces.
fn split(mut text: &str) -> (&str, Option<(u64, u64)>, bool) {
    let (mut range, mut has_rewrites_only): (Option<(u64, u64)>, bool) = (None, false);
    while let Some((rest, word)) = text.rsplit_once(' ') {
        let (first, last): (&str, &str) = word.split_once("..").unwrap_or((word, word));
        let end = |text: &str, open: u64| if text.is_empty() { Some(open) } else { text.parse().ok() };
        match (word, end(first, 0).zip(end(last, u64::MAX))) {
            ("rewrites", _) => has_rewrites_only = true,
            ("all", _) => range = Some((0, u64::MAX)),
            (_, None) => break,
            (_, steps) => range = steps,
        }
        text = rest.trim_end();
    }
    (text.trim_matches('"'), range, has_rewrites_only)
}

impl Debugger {
    /// The file's name and its text. Without a range it is all steps, or for DOT the present one.
    pub(super) fn export<'a>(
        &mut self,
        arguments: &'a str,
        pace: Pace<'_>,
    ) -> Result<(&'a str, String), String> {
        let ((path, range, has_rewrites_only), here) = (split(arguments), self.present()?.steps());
        let format: TraceFormat = TraceFormat::of_file(path).ok_or("write `export FILE [N | N..M | all] [rewrites]`, with a name that ends in .txt, .tex, .dot or .jsonl")?;
        let (first, last): (u64, u64) =
            range.unwrap_or(if format == TraceFormat::Dot && !has_rewrites_only {
                (here, here)
            } else {
                (0, u64::MAX)
            });
        let mut tracer: Tracer = Tracer::new(format, Selection { first, last, has_rewrites_only });
        tracer.notes = self.notes().map(|(step, note)| (step, note.to_string())).collect();
        let Run { history, .. } = self.run()?;
        let mut out: Vec<u8> = Vec::new();
        let written = |outcome: io::Result<()>| outcome.map_err(|fault| fault.to_string());
        history.excursion(|history: &mut History| {
            history.seek(first.saturating_sub(1), pace).map_err(|halt| halt.to_string())?;
            written(tracer.state(&mut out, history.machine(), None))?;
            while history.step() < last
                && let Some(step) = history.step_in_detail(pace).map_err(|halt| halt.to_string())?
            {
                written(tracer.state(&mut out, history.machine(), Some(&step)))?;
                pace.check(&Progress::of(history.machine())).map_err(|halt| halt.to_string())?;
                if out.len() > MAX_BYTES {
                    return Err(format!(
                        "by step {} the text is over 16 MB; give a range, such as 0..100",
                        history.step()
                    ));
                }
            }
            Ok(())
        })?;
        tracer.complaint().map_or(Ok(()), Err)?;
        written(tracer.finish(&mut out))?;
        Ok((path, String::from_utf8_lossy(&out).into_owned()))
    }
}
