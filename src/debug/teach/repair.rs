//! Exercises on annotations, judged by running the command under them.

use crate::analysis::suggestions;
use crate::debug::debugger::Run;
use crate::debug::describe::{TERM_LENGTH, count, grouped};
use crate::debug::history::{Arrival, Goal};
use crate::debug::{Branch, Debugger, Halt, Pace, Reply, growth, why};
use crate::machine::{Machine, Setup, Watch};
use crate::module::{Edit, Program};
use crate::term::{Position, Term};

/// An attempt that takes more steps counts as endless.
const MAX_STEPS: u64 = 1_000_000;
/// `reveal` tries every list for operators of up to this many arguments.
const MAX_ARITY: i32 = 3;

/// Every list of distinct arguments, each positive or negative, with a final 0. Short ones come first.
fn annotations(arity: i32) -> Vec<Vec<i32>> {
    let longer = |lists: &Vec<Vec<i32>>| {
        let extended = lists.iter().flat_map(|list| {
            (1..=arity)
                .filter(|index| list.iter().all(|own| own.abs() != *index))
                .flat_map(|index| [index, -index])
                .map(|index| [&list[..], &[index]].concat())
        });
        Some(extended.collect::<Vec<Vec<i32>>>()).filter(|lists| !lists.is_empty())
    };
    std::iter::successors(Some(vec![Vec::new()]), longer)
        .flatten()
        .map(|list| [list, vec![0]].concat())
        .collect()
}

impl Debugger {
    /// What keeps a setup from being an answer.
    pub(super) fn flaw(
        &mut self,
        setup: &Setup,
        most: Option<u64>,
        pace: Pace<'_>,
    ) -> Result<Option<String>, String> {
        if self.present()?.procedures().is_some() {
            return Err("an APLAN program has no annotations".to_owned());
        }
        let branch: Branch = Branch::new(self.branches[self.branch].origin.clone(), setup.clone());
        let (Run { mut history, .. }, _) = self.prepare(&branch)?;
        let watch: Watch = history.nothing.clone();
        let goal = Goal { step: MAX_STEPS, depth: 0, watch: &watch, finds_loops: true };
        let arrival: Result<Arrival, Halt> = history.run(&goal, pace, &mut |_, _| false);
        let machine: &Machine = history.machine();
        Ok(match arrival {
            Err(halt @ Halt::Interrupt) => return Err(halt.to_string()),
            Ok(Arrival::Loop(cycle)) => Some(cycle.text(machine.engine())),
            _ if !machine.is_done() => Some(format!(
                "It has not ended after {} steps.{}",
                grouped(machine.steps()),
                growth::report(machine).unwrap_or_default()
            )),
            _ => {
                let (signature, (term, _)) = (machine.signature(), machine.outcome());
                let (result, rewrites): (String, u64) =
                    (signature.brief(&term, TERM_LENGTH), machine.rewrites());
                let left = |path: Vec<u32>| {
                    let call: &Term = term.at(&path);
                    let fate: &str =
                        if call.is_spent() { "no equation matched" } else { "nothing evaluated" };
                    format!(
                        "It ends with {result}, where {fate} the call of {} at {:#}. At the end, `why-not` (W) says more.",
                        signature.brief_root(call),
                        Position(path)
                    )
                };
                why::innermost_call(signature, &term, |_| true).map(left).or(most
                    .filter(|&most| rewrites > most)
                    .map(|most| {
                        format!(
                            "It gives {result}, but in {}, which is more than {most}.",
                            count(rewrites, "rewrite")
                        )
                    }))
            }
        })
    }

    /// The attempt stays in view, to be stepped through.
    pub(super) fn try_repair(
        &mut self,
        setup: Setup,
        most: Option<u64>,
        pace: Pace<'_>,
    ) -> Result<Reply, String> {
        let flaw: Option<String> = self.flaw(&setup, most, pace)?;
        let edits: Vec<String> = setup.edits.iter().map(Edit::to_string).collect();
        self.change_setup(setup)?;
        let reply: Reply = self.go_to(if flaw.is_none() { MAX_STEPS } else { 0 }, pace)?.into();
        self.guide.is_answered = flaw.is_none();
        self.guide.solved.extend(self.guide.place.filter(|_| flaw.is_none()));
        let machine: &Machine = self.present()?;
        let verdict: String = match flaw {
            Some(flaw) => format!("Not yet, with {}. {flaw}", edits.join(" ")),
            None => format!(
                "Right: with {} it gives {} in {}.",
                edits.join(" "),
                machine.signature().brief(&machine.outcome().0, TERM_LENGTH),
                count(machine.rewrites(), "rewrite")
            ),
        };
        self.guide.judge(verdict);
        Ok(reply)
    }

    /// Tries each change to one operator, and then the advice.
    pub(super) fn reveal_repair(&mut self, most: Option<u64>, pace: Pace<'_>) -> Result<Reply, String> {
        let asked: Setup = self.branches[self.guide.place.unwrap_or_default().0].setup.clone();
        let program: Program = self.written_program()?;
        let own = program.signature.operators().filter(|(id, symbol)| {
            (1..=MAX_ARITY as usize).contains(&symbol.arity)
                && program.declarations[id.index()].as_ref().is_some_and(|span| !span.source.is_built_in())
        });
        let single = own.flat_map(|(_, symbol)| {
            annotations(symbol.arity as i32)
                .into_iter()
                .map(|indices| vec![Edit { operator: symbol.name.to_string(), indices }])
        });
        for edits in single.chain([suggestions(&program)]) {
            let text: String = edits.iter().map(Edit::to_string).collect::<Vec<String>>().join(" ");
            match self.flaw(&asked.changed(&text)?, most, pace) {
                Ok(None) => {
                    self.guide.judge(format!("One answer is {text}. Try it."));
                    return self.stay(String::new());
                }
                Err(fault) if fault == Halt::Interrupt.to_string() => return Err(fault),
                _ => {}
            }
        }
        Err("neither a change to one operator nor the advice does it".to_owned())
    }
}
