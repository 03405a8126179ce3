//! APLAN's steps, stack and obstacles in plain words.

use super::compare::Outcome;
use super::debugger::Debugger;
use super::describe::{Description, TERM_LENGTH, count, statement_text};
use super::pace::{Pace, Progress};
use super::reply::{Item, Reply};
use crate::machine::{Activation, Case, Choices, Detail, Engine, Machine, Refusal, Setup, Step};
use crate::module::Script;
use crate::syntax::{Diagnostic, file_name};
use crate::term::{Name, Position, Signature, Term};

/// The commands that are about annotations, equations or search.
pub const FOREIGN_COMMANDS: [&str; 16] = [
    "origin",
    "matches",
    "choices",
    "choose",
    "solutions",
    "solution",
    "graph",
    "select",
    "model",
    "strat",
    "differ",
    "strategy",
    "advice",
    "prelude",
    "loops",
    "aside",
];
/// Those that `compare` runs unless it is told others. `ntb2` is left out, since it seldom ends.
pub const STRATEGIES: [&str; 11] =
    ["applr", "appls", "ntb", "nbt", "ntb0", "stb", "applytb", "applybt", "ntr", "lmt", "lisp"];
const LISTED_CALLS: usize = 12;
const LISTED_LINES: usize = 12;

fn bindings(signature: &Signature, locals: &[(Name, Term)], length: usize) -> String {
    locals
        .iter()
        .map(|(name, value)| format!("{name} = {}", signature.brief(value, length)))
        .collect::<Vec<String>>()
        .join(", ")
}

pub fn describe(engine: &Engine, step: &Step, detail: &Detail) -> Description {
    let signature: &Signature = engine.signature();
    let [subject, result] = [&detail.subject, &detail.result].map(|term| signature.brief(term, TERM_LENGTH));
    let (name, statement) = (&signature[step.symbol].name, engine.statement(step.statement.unwrap_or(0)));
    let (title, has_result): (String, bool) = (statement.title(), !detail.result.is_hole());
    let sentence: String = match step.case {
        Case::Rewrite if has_result => format!("{subject} becomes {result} by the rule {title}."),
        Case::Rewrite => format!("The rule {title} applies to {subject}, and its right side is evaluated."),
        Case::Enter => format!("{subject} matches the rule {title}, which has a condition."),
        Case::Fail => format!("The condition of {title} gives {result}, not 1, so the next rule is tried."),
        Case::NoRule => format!("No rule of {name} applies to {subject}."),
        Case::Call => format!("{name} is called."),
        Case::Leave if result == "()" => format!("{name} is done."),
        Case::Leave => format!("{name} gives {result}."),
        Case::Test if result == "1" => "The condition holds.".to_owned(),
        Case::Test => format!("The condition gives {result}, so it does not hold."),
        Case::Iterate if has_result => format!("The loop goes on to {result}."),
        Case::Iterate => "The loop has nothing left.".to_owned(),
        Case::Output if has_result => format!("{result} is printed."),
        Case::Output => "A line is ended.".to_owned(),
        Case::Fault => "The statement fails, and the program stops.".to_owned(),
        _ if !has_result => "The statement is carried out.".to_owned(),
        _ if detail.subject.is_hole() => format!("The name now points at {result}."),
        _ if subject == result => format!("The node stays {result}."),
        _ => format!("The node {subject} becomes {result}, for all who share it."),
    };
    let lines = [bindings(signature, &detail.locals, TERM_LENGTH), statement_text(statement)]
        .into_iter()
        .filter(|line| line.len() > 1);
    Description { heading: engine.model.case(step.case).1.to_owned(), sentence, lines: lines.collect() }
}

/// One line for each of the innermost calls.
pub fn calls(machine: &Machine, most: usize) -> Vec<String> {
    let (engine, signature) = (machine.engine(), machine.signature());
    let line = |Activation { routine, strategy, subject, locals, statement }: Activation| {
        let place = statement
            .map(|index| &engine.statement(index).span)
            .map(|span| format!("{}:{}", file_name(span.source.name()), span.line()));
        let parts = [strategy.to_owned(), signature[routine].name.to_string()]
            .into_iter()
            .chain(subject.map(|term| format!("on {}", signature.brief(&term, TERM_LENGTH / 2))));
        let parts = parts.chain(place).chain([bindings(signature, &locals, TERM_LENGTH / 2)]);
        parts.filter(|part| !part.is_empty()).collect::<Vec<String>>().join(" ")
    };
    let activations = machine.running_code().into_iter().flat_map(|(state, code)| state.activations(code));
    let rest: Option<String> = (machine.depth() >= most)
        .then(|| format!("… and {} further out", count((machine.depth() + 1 - most) as u64, "call")));
    activations.take(most).map(line).chain(rest).collect()
}

/// `yes` and the latest output, and then the calls.
pub fn stack(machine: &Machine, most: usize) -> Vec<String> {
    let yes = machine.running_code().map(|(state, code)| machine.signature().brief(&state.yes(code), 20));
    let printed: String = output(machine, 1).lines().map(|line| format!(" · printed {line}")).collect();
    yes.map(|yes| format!("yes = {yes}{printed}")).into_iter().chain(calls(machine, most)).collect()
}

/// The last lines that have been printed, each cut short.
pub fn output(machine: &Machine, lines: usize) -> String {
    let pieces = machine.procedures().into_iter().flat_map(|state| &state.printed);
    let text: String = pieces
        .map(|piece| {
            if piece.len() > 400 {
                format!("{}…\n", &piece[..piece.floor_char_boundary(400)])
            } else {
                piece.to_string()
            }
        })
        .collect();
    text.lines().skip(text.lines().count().saturating_sub(lines)).collect::<Vec<&str>>().join("\n")
}

/// The run-time error that has stopped the program, with the calls that led to it.
pub fn run_time_error(machine: &Machine) -> Option<Diagnostic> {
    let (message, statement) = machine.procedures()?.fault.as_ref()?;
    let help: String = format!("the calls, innermost first:\n{}", calls(machine, LISTED_CALLS).join("\n"));
    Some(Diagnostic::error(&machine.engine().statement(*statement).span, message).with_help(help))
}

pub fn ending(machine: &Machine) -> String {
    match (run_time_error(machine), output(machine, LISTED_LINES)) {
        (Some(fault), _) => {
            format!("{:?}: error: {}\n{}", fault.span(), fault.message(), fault.help().unwrap_or_default())
        }
        (None, printed) if printed.is_empty() => "The task is done, and has printed nothing.".to_owned(),
        (None, printed) => format!("The task is done. Its last output:\n{printed}"),
    }
}

/// A table of what each strategy makes of a copy of the term. `arguments` is `TERM, SYSTEM`.
pub fn compare_strategies(
    script: &mut Script,
    arguments: &str,
    strategies: &[&str],
    pace: Pace<'_>,
) -> Result<Vec<String>, String> {
    let (term, system) =
        arguments.rsplit_once(',').ok_or("give a term and a rewriting system, as in `F(10), R`")?;
    let width: usize = strategies.iter().map(|name| name.len()).max().unwrap_or(0).max("strategy".len());
    let mut lines: Vec<String> = vec![Outcome::line(None, width).replacen("model   ", "strategy", 1)];
    for strategy in strategies {
        // The strategies of the `can_ord` family take a system for each direction.
        let systems: String =
            vec![system.trim(); 1 + usize::from(strategy.starts_with("can_ord"))].join(", ");
        let task: String = format!("_subject --> copy({term}); {strategy}(_subject, {systems})");
        let started = script.typed("compare", &task).and_then(|(command, _)| {
            Ok(Machine::start(Engine::new(&command, &Setup::default(), false)?, &command, Choices::default()))
        });
        let outcome: Outcome =
            Outcome::of_machine((*strategy).to_owned(), started.map_err(|fault| fault.to_string())?, pace)
                .map_err(|halt| halt.to_string())?;
        lines.push(Outcome::line(Some(&outcome), width));
    }
    Ok(lines)
}

impl Debugger {
    /// `why-not [SYSTEM] [POSITION]`.
    pub(super) fn why_no_rule(&self, arguments: &str, pace: Pace<'_>) -> Result<Reply, String> {
        let (first, second): (&str, &str) = arguments.split_once(' ').unwrap_or((arguments, ""));
        let (system, position): (&str, &str) =
            if first.parse::<Position>().is_ok() { (second, first) } else { (first, second) };
        let ((level, path), machine) = (self.locate(position.trim())?, self.present()?);
        let found = pace
            .metered(Progress::of(machine), |meter| machine.refusals(system.trim(), &path, meter))
            .1
            .map_err(|halt| halt.to_string())?;
        let found: Vec<(u32, Refusal)> =
            found.ok_or("name a rewriting system: `why-not SYSTEM [POSITION]`")?;
        let (brief, mut winner) =
            (|term: &Term| machine.signature().brief(term, TERM_LENGTH), None::<String>);
        let mut items: Vec<Item> =
            vec![Item::plain(format!("{} at {:#}", brief(level.term.at(&path)), Position(path)))];
        for (index, refusal) in found {
            let statement = machine.engine().statement(index);
            let reason: String = match (refusal, &winner) {
                (Refusal::Nothing, Some(winner)) => format!("it would apply, but {winner} comes first"),
                (Refusal::Nothing, None) => {
                    winner = Some(statement.title());
                    "it applies, if the strategy tries this system here".to_owned()
                }
                (Refusal::Clash { path, pattern, found }, _) => format!(
                    "at {:#} it needs {} and finds {}",
                    Position(path),
                    brief(&pattern),
                    brief(&found)
                ),
                (Refusal::Repeated { variable, first, second }, _) => format!(
                    "{} would have to be both {} and {}",
                    brief(&variable),
                    brief(&first),
                    brief(&second)
                ),
                (Refusal::Condition(Some(value)), _) => {
                    format!("it matches, but its condition gives {}, not 1", brief(&value))
                }
                (Refusal::Condition(None), _) => {
                    "it matches, but its condition fails or is slow to end".to_owned()
                }
            };
            items.push(Item::plain(format!(
                "{}: {}\n  {reason}",
                statement.title(),
                statement_text(statement)
            )));
        }
        Ok(Reply::list("Why not", items))
    }
}
