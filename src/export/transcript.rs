//! What `overline run` prints: each command's answers, in Maude's layout.

use crate::debug::{Halt, LoopProbe, Pace, Progress, printed};
use crate::machine::{Budget, Case, Choices, Engine, Graph, Machine, Setup, Step, Watch};
use crate::matching::Extension;
use crate::module::{Action, Command, Echo, Query};
use crate::syntax::ast::Sequel;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Signature, Term};
use std::io::{self, Write};

/// The echo of a command is cut to about this many characters.
const ECHO_LENGTH: usize = 2000;

/// How an action ended, if not with its answers.
pub enum Ending {
    Answered,
    /// Its diagnostics have been given when it was read.
    Skipped,
    Fault(Diagnostic),
    Halted(Span, Halt, Progress),
    Loop(Span, String),
}

pub struct Transcript<'a> {
    pub out: &'a mut dyn Write,
    pub pace: Pace<'a>,
    pub setup: Setup,
    pub sharing: bool,
    pub finds_loops: bool,
    /// The latest command, which `continue` and `show` refer to.
    pub latest: Option<(Command, Machine)>,
}

impl Transcript<'_> {
    pub fn perform(&mut self, action: &Action) -> io::Result<Ending> {
        let ending: Ending = match action {
            Action::Failed => {
                self.latest = None;
                Ending::Skipped
            }
            Action::Command(command, echo) => self.command(command, echo)?,
            Action::Sequel(sequel, span, echo) => self.sequel(sequel, span, echo)?,
        };
        self.out.flush().map(|()| ending)
    }

    fn command(&mut self, command: &Command, echo: &Echo) -> io::Result<Ending> {
        let written: &Command = command;
        let (command, remark) = &match crate::analysis::resolve_eval(command, &self.setup) {
            Ok(resolved) => resolved,
            Err(fault) => return Ok(Ending::Fault(fault)),
        };
        let used = self
            .latest
            .take()
            .map(|(_, machine)| machine.engine().clone())
            .filter(|engine| engine.suits(command));
        let engine = match used.map_or_else(|| Engine::for_one_pass(command, &self.setup, self.sharing), Ok) {
            Ok(engine) => engine,
            Err(fault) => return Ok(Ending::Fault(fault)),
        };
        let signature: &Signature = engine.signature();
        if let Query::Parse = command.query {
            let term: &Term = engine.program.term.as_ref().unwrap_or(&command.term);
            writeln!(
                self.out,
                "{}: {}",
                signature.sort_text(term.sort()),
                signature.display(term, echo.style)
            )?;
            return Ok(Ending::Answered);
        } else if echo.command && !signature.is_aplan {
            writeln!(
                self.out,
                "{}\n{}",
                "=".repeat(42),
                written.text(|term| written.module.signature().brief(term, ECHO_LENGTH))
            )?;
            remark.iter().try_for_each(|remark| writeln!(self.out, "{remark}"))?;
            self.out.flush()?;
        }
        self.answer(command.clone(), Machine::start(engine, command, Choices::default()), echo)
    }

    fn answer(&mut self, command: Command, mut machine: Machine, echo: &Echo) -> io::Result<Ending> {
        let mut watch: Watch = Watch::nothing(machine.engine());
        let printing = (0..)
            .zip(&machine.engine().program.statements)
            .filter(|(_, statement)| echo.print_attribute && !statement.print.is_empty());
        printing.for_each(|(index, _)| watch.statement(index));
        let budget = Budget { step: self.pace.limits.max_steps.unwrap_or(u64::MAX), ..Budget::UNLIMITED };
        let (mut probe, mut written, solutions_before) =
            (LoopProbe::default(), Ok(()), machine.graph().map(|known| known.solutions));
        while !machine.is_done() {
            let progress: Progress = Progress::of(&machine);
            let slice = self.pace.slice(&mut machine, budget, &watch, &mut |step, machine| {
                written = if let Some(text) = machine.procedures().and_then(|state| state.printed.back()) {
                    self.out.write_all(crate::syntax::printable(text).as_bytes())
                } else if step.detail.is_some() {
                    report(self.out, &command, step, machine, echo)
                } else {
                    Ok(())
                };
                written.is_err()
            });
            std::mem::replace(&mut written, Ok(()))?;
            self.out.flush()?;
            let checked: Result<(), Halt> = match slice.outcome {
                Err(halt) => return Ok(Ending::Halted(command.span, halt, progress)),
                Ok(_) if machine.is_done() => break,
                Ok(_) if machine.steps() >= budget.step => Err(Halt::Steps(budget.step)),
                Ok(_) => self.pace.check(&Progress::of(&machine)),
            };
            if let Err(halt) = checked {
                if matches!(command.query, Query::Norm | Query::Eval { .. }) {
                    let outermost: Term = machine
                        .view(usize::MAX, usize::MAX)
                        .levels
                        .pop()
                        .map(|level| level.term)
                        .unwrap_or_default();
                    writeln!(
                        self.out,
                        "computed so far: {}",
                        machine.signature().brief(&outermost, ECHO_LENGTH)
                    )?;
                }
                return Ok(Ending::Halted(command.span, halt, Progress::of(&machine)));
            } else if let Some(cycle) = self.finds_loops.then(|| probe.after(slice.work, &machine)).flatten()
            {
                return Ok(Ending::Loop(command.span, cycle.text(machine.engine())));
            }
        }
        if machine.procedures().is_some() {
            return Ok(crate::debug::run_time_error(&machine).map_or(Ending::Answered, Ending::Fault));
        }
        conclude(self.out, &command, &machine, solutions_before.is_some_and(|count| count > 0), echo)?;
        self.latest = Some((command, machine));
        Ok(Ending::Answered)
    }

    fn sequel(&mut self, sequel: &Sequel, span: &Span, echo: &Echo) -> io::Result<Ending> {
        let fault = |message: &str| Ok(Ending::Fault(Diagnostic::warning(span, message)));
        if let Sequel::Continue(more) = sequel {
            return match self.latest.take_if(|(_, machine)| machine.allow_more(*more)) {
                Some((command, machine)) => self.answer(command, machine, echo),
                None => fault("skipped: there is no rewrite, search or match to continue"),
            };
        }
        let Some((machine, known)) =
            self.latest.as_ref().and_then(|(_, machine)| Some((machine, machine.graph()?)))
        else {
            return fault("skipped: there is no search to show");
        };
        let (graph, engine): (&Graph, &Engine) = (&known.graph.borrow(), machine.engine());
        let (signature, rule) =
            (engine.signature(), |index: u32| engine.statement(index).text(engine.signature()));
        let state = |number: u32| {
            let term: &Term = &graph.states[number as usize].term;
            format!(
                "state {number}, {}: {}",
                signature.sorts.name(term.sort()),
                signature.display(term, echo.style)
            )
        };
        match *sequel {
            Sequel::ShowPath { state, .. } if state >= known.states => {
                return fault("skipped: the search has not reached that state");
            }
            Sequel::ShowPath { state: last, labels_only } => {
                for arc in graph.path(last).iter().map(|state| state.arc) {
                    match (arc.to, labels_only) {
                        (0, true) => {}
                        (0, false) => writeln!(self.out, "{}", state(0))?,
                        (_, true) => writeln!(
                            self.out,
                            "{}",
                            engine.statement(arc.rule).label.as_deref().unwrap_or("(unlabeled rule)")
                        )?,
                        (_, false) => writeln!(self.out, "===[ {} ]===>\n{}", rule(arc.rule), state(arc.to))?,
                    }
                }
            }
            _ => {
                for number in 0..known.states as u32 {
                    writeln!(self.out, "{}{}", if number > 0 { "\n" } else { "" }, state(number))?;
                    for (index, (target, rules)) in
                        graph.successors(number, known.arcs).into_iter().enumerate()
                    {
                        writeln!(
                            self.out,
                            "arc {index} ===> state {target}{}",
                            rules.into_iter().map(|index| format!(" ({})", rule(index))).collect::<String>()
                        )?;
                    }
                }
            }
        }
        Ok(Ending::Answered)
    }
}

fn statistics(out: &mut dyn Write, machine: &Machine, echo: &Echo) -> io::Result<()> {
    match machine.graph() {
        _ if !echo.statistics => Ok(()),
        Some(known) => writeln!(out, "states: {}  rewrites: {}", known.states, machine.rewrites()),
        None => writeln!(out, "rewrites: {}", machine.rewrites()),
    }
}

/// Prints a solution, or what a `print` attribute says.
fn report(
    out: &mut dyn Write,
    command: &Command,
    step: &Step,
    machine: &Machine,
    echo: &Echo,
) -> io::Result<()> {
    let (engine, signature) = (machine.engine(), machine.signature());
    let (Case::Solution, Some(detail)) = (step.case, &step.detail) else {
        let text: Option<String> =
            printed(engine, step, |term| signature.display(term, echo.style).to_string());
        return text.filter(|_| echo.print_attribute).map_or(Ok(()), |text| writeln!(out, "{text}"));
    };
    let clause = engine.clause(engine.goal_index());
    if let Query::Match { is_extended, .. } = command.query {
        writeln!(out, "\nMatcher {}", detail.solutions)?;
        let axioms = signature[machine.focus().term.symbol()].axioms;
        let has_portions: bool =
            axioms.assoc || axioms.iter || machine.focus().term.sign().is_some_and(std::cmp::Ordering::is_gt);
        match detail.solution.extension {
            Extension::Whole if is_extended && has_portions => writeln!(out, "Matched portion = (whole)")?,
            Extension::Whole => {}
            _ => writeln!(
                out,
                "Matched portion = {}",
                signature.display(&clause.portion(signature, &detail.solution), echo.style)
            )?,
        }
    } else {
        writeln!(out, "\nSolution {} (state {})", detail.solutions, detail.state)?;
        statistics(out, machine, echo)?;
    }
    if clause.slots.variables.is_empty() {
        writeln!(out, "empty substitution")?;
    }
    let mut pairs = clause.substitution(&detail.solution.bindings);
    pairs.try_for_each(|(variable, value)| {
        writeln!(out, "{} --> {}", signature.root_text(variable), signature.display(value, echo.style))
    })
}

fn conclude(
    out: &mut dyn Write,
    command: &Command,
    machine: &Machine,
    is_continued: bool,
    echo: &Echo,
) -> io::Result<()> {
    let signature: &Signature = machine.signature();
    match (machine.graph(), &command.query) {
        (Some(known), Query::Match { .. }) if known.solutions == 0 => writeln!(out, "No match."),
        (Some(known), Query::Search { .. }) if known.is_complete => {
            writeln!(
                out,
                "\n{}",
                if known.solutions == 0 && !is_continued { "No solution." } else { "No more solutions." }
            )?;
            statistics(out, machine, echo)
        }
        (Some(_), _) => Ok(()),
        (None, query) => {
            let (term, is_sorted): (Term, bool) = machine.outcome();
            let is_cut_short: bool = matches!(query, Query::FairRewrite { .. }) && !is_sorted;
            statistics(out, machine, echo)?;
            writeln!(
                out,
                "result {}: {}",
                if is_cut_short { "(sort not calculated)" } else { signature.sort_text(term.sort()) },
                signature.display(&term, echo.style)
            )
        }
    }
}
