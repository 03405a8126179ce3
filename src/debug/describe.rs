//! Steps in plain words.

use crate::machine::{Case, Detail, Engine, Family, Model, Solution, Step};
use crate::matching::Extension;
use crate::module::{Printed, Statement};
use crate::syntax::mixfix::Fragment;
use crate::term::{Position, Signature, Term};

/// Terms in a sentence are cut to about this many characters.
pub const TERM_LENGTH: usize = 60;

pub struct Description {
    /// Such as `case 6, demand`.
    pub heading: String,
    pub sentence: String,
    /// The substitution, the statement and the like.
    pub lines: Vec<String>,
}

pub fn grouped(number: u64) -> String {
    let digits: Vec<u8> = number.to_string().into_bytes();
    let groups: Vec<&str> = digits.rchunks(3).rev().filter_map(|group| str::from_utf8(group).ok()).collect();
    groups.join(",")
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// As it is written, on one line and cut short.
pub fn statement_text(statement: &Statement) -> String {
    let text: &str = statement.span.text();
    let shown: &str = &text[..text.floor_char_boundary(8 * TERM_LENGTH)];
    shown.split_whitespace().chain((shown != text).then_some("…")).collect::<Vec<&str>>().join(" ")
}

/// `b = true` is how a plain Boolean condition is stored.
pub fn fragment_text(signature: &Signature, fragment: &Fragment) -> String {
    match fragment {
        Fragment::Equal(left, right) if signature.as_truth(right) == Some(true) => {
            written(signature, left, TERM_LENGTH)
        }
        _ => fragment.text(signature, |term| written(signature, term, TERM_LENGTH)),
    }
}

/// A statement's term, whose variables need no sorts to be recognised.
pub fn written(signature: &Signature, term: &Term, length: usize) -> String {
    signature.brief_pattern(term, length)
}

pub fn substitution(engine: &Engine, statement: u32, solution: &Solution) -> Vec<String> {
    let (signature, pairs) = (engine.signature(), engine.clause(statement).substitution(&solution.bindings));
    // The variables that complete an object's pattern are not the user's.
    let is_own = |variable: &Term| {
        variable.variable_name().is_some_and(|name| {
            !name.contains('#') || engine.statement(statement).span.text().contains(&**name)
        })
    };
    pairs
        .filter(|pair| is_own(pair.0))
        .map(|(variable, value)| {
            format!("{} ↦ {}", written(signature, variable, TERM_LENGTH), signature.brief(value, TERM_LENGTH))
        })
        .collect()
}

/// The matched portion and what is left around it, unless the whole subject matched.
pub fn portion(engine: &Engine, statement: u32, solution: &Solution, subject: &Term) -> Vec<String> {
    let signature: &Signature = engine.signature();
    let brief = |term: &Term| signature.brief(term, TERM_LENGTH);
    let rest: String = match &solution.extension {
        Extension::Whole => return Vec::new(),
        Extension::Under(height) => {
            format!("{} of {} around it", count(*height, "application"), signature[subject.symbol()].name)
        }
        Extension::Beside(before, after) if before.is_hole() => brief(after),
        Extension::Beside(before, after) if after.is_hole() => brief(before),
        Extension::Beside(before, after) => format!("{} before it, {} after it", brief(before), brief(after)),
    };
    vec![
        format!("matched portion: {}", brief(&engine.clause(statement).portion(signature, solution))),
        format!("extension: {rest}"),
    ]
}

/// What a statement's `print` attribute says, if it has one.
pub fn printed(engine: &Engine, step: &Step, show: impl Fn(&Term) -> String) -> Option<String> {
    let (index, detail) = step.statement.zip(step.detail.as_ref()).filter(|_| step.case.is_rewrite())?;
    let item = |item: &Printed| match item {
        Printed::Text(text) => text.to_string(),
        Printed::Variable(variable) => engine
            .clause(index)
            .slots
            .get(variable)
            .map(|slot| show(&detail.solution.bindings[slot as usize]))
            .unwrap_or_default(),
    };
    Some(&engine.statement(index).print)
        .filter(|items| !items.is_empty())
        .map(|items| items.iter().map(item).collect())
}

impl Description {
    pub fn of(engine: &Engine, step: &Step) -> Description {
        let (nothing, signature): (Detail, &Signature) = (Detail::default(), engine.signature());
        let detail: &Detail = step.detail.as_deref().unwrap_or(&nothing);
        if signature.is_aplan {
            return super::aplan::describe(engine, step, detail);
        }
        let (name, gloss): (&str, &str) = engine.model.case(step.case);
        let number: String = if name.starts_with(|c: char| c.is_ascii_digit()) {
            format!("case {name}, ")
        } else {
            String::new()
        };
        let argument: String = if matches!(step.case, Case::Descend | Case::Defer) {
            format!(" argument {}", step.index.abs())
        } else {
            String::new()
        };
        let heading: String = format!("{number}{gloss}{argument}");
        let mut lines: Vec<String> = Vec::new();
        if let Some(index) = step.statement.filter(|_| step.case != Case::Retry && step.case != Case::Side) {
            lines.extend(
                Some(substitution(engine, index, &detail.solution).join(", "))
                    .filter(|line| !line.is_empty()),
            );
            lines.extend(portion(engine, index, &detail.solution, &detail.subject));
            if index != engine.goal_index()
                && matches!(step.case, Case::Rewrite | Case::Rule | Case::Membership | Case::Enter)
            {
                lines.push(statement_text(engine.statement(index)));
            }
            lines.extend(
                printed(engine, step, |term| signature.brief(term, TERM_LENGTH))
                    .map(|text| format!("prints: {text}")),
            );
        }
        let reason = engine
            .program
            .reasons
            .get(step.symbol.index())
            .into_iter()
            .flatten()
            .find(|reason| step.case == Case::Descend && reason.0 == step.index);
        lines.extend(reason.map(|(index, reason)| format!("Argument {index} {reason}.")));
        Description { heading, sentence: sentence(engine, step, detail), lines }
    }

    pub fn text(&self) -> String {
        self.lines
            .iter()
            .fold(format!("{}: {}", self.heading, self.sentence), |text, line| format!("{text}\n  {line}"))
    }
}

fn sentence(engine: &Engine, step: &Step, detail: &Detail) -> String {
    let signature: &Signature = engine.signature();
    let brief = |term: &Term| signature.brief(term, TERM_LENGTH);
    let (name, subject, result) =
        (signature.brief_root(&detail.subject), brief(&detail.subject), brief(&detail.result));
    let statement: String = match step.statement {
        Some(index) if index == engine.goal_index() => "the goal".to_owned(),
        Some(index) if engine.statement(index).label.as_deref() == Some("retract") && signature.is_obj => {
            format!(
                "the retract's own equation, since the term has the sort {} now",
                signature.sort_text(detail.result.sort())
            )
        }
        Some(index) => format!("the {} {}", engine.statement(index).noun(), engine.statement(index).title()),
        None => format!("the built-in {name}"),
    };
    let has_memory: bool = matches!(engine.model, Model::Ode | Model::Maude);
    let place = || Position(detail.walk.as_ref().map(|walk| walk.to.clone()).unwrap_or_default());
    match step.case {
        Case::Return if engine.model == Model::Innermost => format!(
            "{name} is in normal form, so control returns to {}.",
            signature.brief_root(&detail.result)
        ),
        Case::Descend if engine.model == Model::Innermost => {
            format!("The arguments of {name} come first, so control enters {result}.")
        }
        Case::Descend if !has_memory => {
            format!("Index {} of {name} is used up, and control enters {result}.", step.index)
        }
        Case::Defer if !has_memory => format!(
            "Index {} of {name} is used up. Every symbol in that argument is marked, so that any equation may demand it.",
            step.index
        ),
        Case::Rewrite if engine.model.family() == Family::Relation => {
            format!("At {:#}, {subject} becomes {result} by {statement}.", place())
        }
        Case::DropZero if engine.model == Model::Innermost => {
            format!("{subject} is no redex, and its arguments are in normal form.")
        }
        Case::DropZero if engine.model.family() == Family::Marks && signature[step.symbol].defined => {
            format!(
                "No equation applies to {subject}, and the position that would be demanded has no mark, so the 0 is dropped."
            )
        }
        Case::DropZero if engine.model != Model::Ode && signature[step.symbol].defined => {
            format!("No equation applies to {subject}, so the 0 is dropped.")
        }
        Case::Resume => format!(
            "The derivation is over. Its result is marked again, and the equations are tried on {result}."
        ),
        Case::GiveUp => format!(
            "The derivation is over, but the same position of {result} is demanded still, so the 0 is dropped."
        ),
        Case::Activate => format!(
            "{statement} matches modulo laziness and needs a symbol at {:#}, so {subject} becomes eager.",
            place()
        )
        .replacen("the", "The", 1),
        Case::Normal => format!("The model allows no further step in {subject}."),
        Case::Layer => format!(
            "The term around it is finished, so {subject} at {:#} is evaluated as a layer of its own.",
            place()
        ),
        Case::Return => format!(
            "Nothing is pending in {name}, so control returns to {}.",
            signature.brief_root(&detail.result)
        ),
        Case::Descend => {
            format!("Index {} of {name} moves to memory, and control enters {result}.", step.index)
        }
        Case::Defer => format!(
            "Index {} of {name} moves to memory. The argument waits until an equation demands it.",
            step.index
        ),
        Case::Rewrite => format!("{subject} becomes {result} by {statement}."),
        Case::DropZero if signature[step.symbol].defined => {
            format!("No equation applies to {subject} and none demands an argument, so the 0 is dropped.")
        }
        Case::DropZero => format!("{name} has no equations, so the 0 is dropped."),
        Case::Demand => demand(engine, step, detail),
        Case::Unmark => format!(
            "{name} was only on the way to a demanded position. It loses its overline, and control returns to {}.",
            signature.brief_root(&detail.result)
        ),
        Case::Enter => format!("{subject} matches {statement}, whose condition starts with {result}."),
        Case::Side => format!("The left side is {subject}. The right side is {result}."),
        Case::Hold | Case::Fail => verdict(engine, step, detail, &statement),
        Case::Retry => format!("The condition of {statement} is resumed, in case it holds in another way."),
        Case::Membership => {
            format!("{subject} has sort {} by {statement}.", signature.sorts.name(detail.result.sort()))
        }
        Case::Memo => format!("The memo table knows {subject}: it is {result}."),
        Case::Share => format!("{subject} has been evaluated in this statement already: it is {result}."),
        Case::Rule if detail.path.is_empty() => format!("{subject} becomes {result} by {statement}."),
        Case::Rule => {
            format!("At {:#}, {subject} is rewritten by {statement}.", Position(detail.path.clone()))
        }
        Case::State if detail.is_new_state => format!("{subject} is new: state {}.", detail.state),
        Case::State => format!("{subject} is known as state {}.", detail.state),
        Case::Solution => format!("Solution {} is in state {}, {result}.", detail.solutions, detail.state),
        Case::End if detail.state > 0 => {
            format!("Every state has been looked at: {}.", count(detail.state as u64, "state"))
        }
        Case::End => "No further rule is applied.".to_owned(),
        // The rest are APLAN's, which has its own words.
        _ => String::new(),
    }
}

fn demand(engine: &Engine, step: &Step, detail: &Detail) -> String {
    let signature: &Signature = engine.signature();
    let Some(demanded) = &detail.demand else { return String::new() };
    let (position, found): (Position, String) =
        (Position(demanded.path.clone()), signature.brief_root(&demanded.subject));
    let Some(index) = step.statement else {
        return format!(
            "No equation matches, so the first unevaluated call is demanded: {found} at {position:#}."
        );
    };
    let wanted: String = match demanded.pattern.variable_name() {
        Some(_) => format!("sort {}", signature.sorts.name(demanded.pattern.sort())),
        None => signature.brief_root(&demanded.pattern),
    };
    let left: String = written(signature, &engine.statement(index).left, TERM_LENGTH);
    if engine.model != Model::Ode {
        let rule: &str = if engine.model == Model::NakamuraOgata {
            "the last of the equations' first differences"
        } else {
            "the first difference from the first equation that has a marked one"
        };
        return format!(
            "{left} needs {wanted} at {position:#} and finds {found}, which is marked. That is {rule}, so it is evaluated without its marks."
        );
    }
    let mut term: &Term = &detail.subject;
    let mut allowed: Vec<String> = Vec::new();
    for &index in &demanded.path {
        if !signature[term.symbol()].strategy.indices(term.width()).any(|own| own == index as i32) {
            allowed.push(format!("-{index} of {}", signature.brief_root(term)));
        }
        term = term.operand(index as usize - 1);
    }
    allowed.dedup();
    let (noun, verb): (&str, &str) =
        if allowed.len() == 1 { ("Index", "allows") } else { ("Indices", "allow") };
    format!(
        "{left} needs {wanted} at {position:#} and finds the call {found}. {noun} {} {verb} it on demand.",
        allowed.join(" and ")
    )
}

fn verdict(engine: &Engine, step: &Step, detail: &Detail, statement: &str) -> String {
    let signature: &Signature = engine.signature();
    let Some(fragment) =
        step.statement.and_then(|index| engine.clause(index).fragments.get(step.index as usize))
    else {
        return String::new();
    };
    let verb: &str = if step.case == Case::Hold { "holds" } else { "fails" };
    format!(
        "{} {verb} in {statement}: {}.",
        fragment_text(signature, fragment),
        outcome(signature, fragment, step, detail)
    )
}

/// What decided a fragment.
pub fn outcome(signature: &Signature, fragment: &Fragment, step: &Step, detail: &Detail) -> String {
    let (holds, value): (bool, String) =
        (step.case == Case::Hold, signature.brief(&detail.subject, TERM_LENGTH));
    match fragment {
        Fragment::Equal(_, right) if signature.label(right) == detail.other => format!("it gives {value}"),
        Fragment::Equal(..) if holds => format!("both sides are {value}"),
        Fragment::Equal(..) => format!("{} is not {value}", signature.brief(&detail.other, TERM_LENGTH)),
        Fragment::HasSort(..) => format!("{value} has sort {}", signature.sorts.name(detail.subject.sort())),
        Fragment::Match(..) => format!("{value} {}", if holds { "matches" } else { "does not match" }),
        Fragment::Rewrites(..) => {
            if holds { "a reachable state matches" } else { "no further state matches" }.to_owned()
        }
    }
}
