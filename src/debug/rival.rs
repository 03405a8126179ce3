//! Changing the model or the annotations, and a second run that keeps pace with the first.

use super::debugger::{Debugger, Run};
use super::describe::{Description, count, grouped};
use super::history::History;
use super::pace::{Halt, Pace, Progress};
use super::reply::{Item, Reply};
use super::{Branch, Stop};
use crate::analysis::Advice;
use crate::machine::{Machine, Model, Setup, Step, Watch};
use crate::module::Program;

/// The command in view under another setup.
pub(super) struct Rival {
    pub setup: Setup,
    run: Run,
}

/// A rewrite's statement and position. Two runs that agree in these so far have the same term.
type Rewrite = (Option<u32>, Vec<u32>);

fn next_rewrite(machine: &mut Machine, watch: &Watch, pace: Pace<'_>) -> Result<Option<Rewrite>, Halt> {
    let step: Option<Step> = pace.run(machine, watch, &mut |step, _| step.case.is_rewrite())?;
    pace.check(&Progress::of(machine))?;
    Ok(step.map(|step| (step.statement, machine.position())))
}

/// The step of the rewrite with this number, or the last step if there are fewer.
fn step_of_rewrite(history: &mut History, number: u64, pace: Pace<'_>) -> Result<u64, Halt> {
    history.seek(history.checkpoint_before_rewrite(number), pace)?;
    // A step is at most one rewrite, so this never goes too far.
    while history.machine().rewrites() < number && !history.machine().is_done() {
        history.seek(history.step() + (number - history.machine().rewrites()), pace)?;
    }
    Ok(history.step())
}

impl Debugger {
    /// Starts the command anew under another setup. On an error nothing changes.
    pub(super) fn change_setup(&mut self, setup: Setup) -> Result<(), String> {
        let old: Setup = std::mem::replace(&mut self.setup, setup);
        let outcome: Result<(), String> = match self.root_origin() {
            Some(origin) => self.start(origin).map(drop),
            None => self.written_program().map(drop),
        };
        outcome.inspect_err(|_| self.setup = old)
    }

    pub(super) fn list_models(&self, command: &str, title: &'static str) -> Reply {
        let item = |model: Model| {
            let mark: &str = if model == self.setup.model { "➤" } else { " " };
            Item::leading_to(
                format!("{mark} {:<20} {}", model.name(), model.summary()),
                format!("{command} {}", model.name()),
            )
        };
        let off = (command == "compare" && self.rival.is_some())
            .then(|| Item::leading_to("  off".to_owned(), "compare off".to_owned()));
        Reply::list(title, Model::all().map(item).chain(off).collect())
    }

    /// The program with the user's changes, but as no model reads it.
    pub(super) fn written_program(&mut self) -> Result<Program, String> {
        let module = self.script.selected().ok_or("the module has errors")?;
        Program::written(&module, &self.setup.edits).map_err(|fault| fault.message().to_owned())
    }

    pub(super) fn advice(&mut self) -> Result<Reply, String> {
        let mut items: Vec<Item> = Vec::new();
        for (title, findings) in Advice::of(&self.written_program()?).0 {
            items.push(Item::plain(title.to_owned()));
            items.extend(findings.into_iter().map(|finding| Item {
                text: format!("  {}", finding.text.replace('\n', "\n  ")),
                command: finding.edit.map(|edit| format!("strat {edit}")),
            }));
        }
        Ok(Reply::list("Advice", items))
    }

    /// The command that would give an operator the annotation that it has, for the user to edit.
    pub fn strat_command(&mut self, symbol: crate::term::SymbolId) -> Option<String> {
        let (name, program) =
            (self.machine()?.signature()[symbol].name.clone(), self.written_program().ok()?);
        let info = program
            .signature
            .symbols
            .get(symbol.index())
            .filter(|info| info.arity > 0 && info.name == name)?;
        Some(format!(
            "strat {}",
            crate::module::Edit {
                operator: name.to_string(),
                indices: info.strategy.indices(info.arity).collect()
            }
        ))
    }

    pub(super) fn set_rival(&mut self, setup: Setup) -> Result<(), String> {
        let origin = self.root_origin().ok_or(super::debugger::NO_TERM)?;
        let (run, _) = self.prepare(&Branch::new(origin, setup.clone()))?;
        self.branches[self.branch].compared = Some(setup.clone());
        self.rival = Some(Rival { setup, run });
        Ok(())
    }

    /// The second run's setup, its state and the step that led there.
    pub fn rival(&self) -> Option<(&Setup, &Machine, Option<&Step>)> {
        self.rival.as_ref().map(|rival| (&rival.setup, rival.run.history.machine(), rival.run.last.as_ref()))
    }

    /// Moves the second run to the same number of rewrites. At the end of the first it goes one further, or
    /// to its own end.
    pub(super) fn align_rival(&mut self, pace: Pace<'_>) {
        let wanted: Option<u64> =
            self.machine().map(|machine| machine.rewrites() + u64::from(machine.is_done()));
        if let (Some(wanted), Some(Rival { run, .. })) = (wanted, &mut self.rival)
            && (run.history.machine().rewrites() != wanted)
        {
            let step: u64 = step_of_rewrite(&mut run.history, wanted, pace).unwrap_or(run.history.step());
            _ = run.show(step, Pace::FREE);
        }
    }

    pub(super) fn rival_summary(&self) -> Option<String> {
        let (setup, machine, last) = self.rival()?;
        let step: String = last
            .map(|step| format!(", {}", Description::of(machine.engine(), step).text()))
            .unwrap_or_default();
        let ending: &str = if machine.is_done() { "result " } else { "" };
        Some(format!(
            "{setup}: step {}{step}\n  {ending}{}",
            machine.steps(),
            machine.signature().brief(&machine.view(1, 64).levels[0].term, 200)
        ))
    }

    /// Goes to the first rewrite in which the two runs differ.
    pub(super) fn first_difference(&mut self, pace: Pace<'_>) -> Result<Reply, String> {
        let second: Machine = self
            .rival
            .as_ref()
            .ok_or("there is no second run; `compare MODEL` starts one")?
            .run
            .history
            .start()
            .clone();
        let mut runs: [(Machine, Watch); 2] = [self.run()?.history.start().clone(), second].map(|machine| {
            let mut watch: Watch = Watch::nothing(machine.engine());
            watch.everything = true;
            (machine, watch)
        });
        let message: String = loop {
            let agreed: u64 = runs[0].0.rewrites();
            let [first, second] = runs.each_mut().map(|(machine, watch)| next_rewrite(machine, watch, pace));
            match first.and_then(|first| Ok((first, second?))) {
                Err(halt) => {
                    return Ok(Reply {
                        stop: Some(if halt == Halt::Interrupt { Stop::Interrupt } else { Stop::Limit }),
                        ..Reply::text(format!(
                            "Paused: {halt}. The runs agree in their first {}.",
                            count(agreed, "rewrite")
                        ))
                    });
                }
                Ok((None, None)) => {
                    break format!("The runs agree in all of their {}.", count(agreed, "rewrite"));
                }
                Ok((first, second)) if first != second => {
                    break format!("The runs first differ at rewrite {}.", grouped(agreed + 1));
                }
                Ok(_) => {}
            }
        };
        Ok(Reply { message, ..self.go_to(runs[0].0.steps(), pace.without_limits())?.into() })
    }
}
