//! Changing the program under the debugger, keeping the term and the breakpoints.

use super::{Branch, Debugger};
use crate::module::{Script, Statement};

impl Debugger {
    /// Starts the command anew in `script`. Notes stay at their steps. On an error nothing changes.
    pub fn reload(&mut self, script: Script) -> Result<(), String> {
        let mut new: Debugger = Debugger::new(script, self.options);
        (new.setup, new.branches, new.guide, new.has_unsaved_notes) =
            (self.setup.clone(), self.branches.clone(), self.guide.clone(), self.has_unsaved_notes);
        let noted: Option<&mut Branch> =
            new.branches.get_mut(self.branch).filter(|branch| !branch.notes.is_empty());
        let is_noted: bool = noted.map(|branch| branch.cursor = 0).is_some();
        match self.root_origin().or_else(|| new.first_command()) {
            _ if is_noted => new.switch_to(self.branch, &|_| false)?,
            Some(origin) => new.start(origin).map(drop)?,
            None => _ = self.script.selected().map(|module| new.script.select("module", &module.name)),
        }
        let (before, after) = (self.engine()?, new.engine()?);
        new.breakpoints = self.breakpoints.clone();
        for breakpoint in &mut new.breakpoints.all {
            let moved = breakpoint.statements().first().and_then(|&index| {
                successor(before.statement(index), &before.program.statements, &after.program.statements)
            });
            let mut words: Vec<String> = breakpoint.spec.split(' ').map(str::to_owned).collect();
            if let (Some(moved), Some(place)) = (moved, words.get_mut(1)) {
                let file: usize = place.rfind(':').map_or(0, |colon| colon + 1);
                if place[file..].parse::<usize>().is_ok() {
                    place.replace_range(file.., &moved.span.line().to_string());
                }
            }
            breakpoint.spec = words.join(" ");
            _ = breakpoint.resolve(&after, &mut new.script);
        }
        self.rival.take().into_iter().for_each(|rival| _ = new.set_rival(rival.setup));
        *self = new;
        Ok(())
    }
}

/// What has become of a statement: the one with its label, or with its text, or else the first new
/// one that starts as it does.
fn successor<'a>(old: &Statement, before: &[Statement], after: &'a [Statement]) -> Option<&'a Statement> {
    let head = |statement: &Statement| statement.span.text().split(['=', '(']).next().map(str::to_owned);
    let is_new =
        |statement: &&Statement| before.iter().all(|known| known.span.text() != statement.span.text());
    let same = after
        .iter()
        .find(|new| new.label.is_some() && new.label == old.label || new.span.text() == old.span.text());
    same.or_else(|| after.iter().filter(|new| head(new) == head(old)).find(is_new))
}
