//! The report of `overline check` on a module's annotations, and the annotations that it suggests.

use super::canonical::{Argument, Canonical, equations};
use super::guarantees::{Hypothesis, NAMES, guarantees, own_operators};
use crate::matching::{Meter, Pattern, Problem, Reach, Slots};
use crate::module::{Edit, Program, Statement};
use crate::term::{Signature, Symbol, SymbolId, Term};

const MAX_LISTED: usize = 8;

pub struct Finding {
    pub text: String,
    /// An annotation that would act on it.
    pub edit: Option<Edit>,
}

impl Finding {
    pub(super) fn plain(text: String) -> Finding {
        Finding { text, edit: None }
    }
}

/// Titled sections, none of them empty.
pub struct Advice(pub Vec<(&'static str, Vec<Finding>)>);

fn listed(mut lines: Vec<String>) -> Vec<String> {
    let more: usize = lines.len().saturating_sub(MAX_LISTED);
    lines.truncate(MAX_LISTED);
    lines.into_iter().chain((more > 0).then(|| format!("and {more} more"))).collect()
}

impl Advice {
    pub fn of(program: &Program) -> Advice {
        let (canonical, signature): (Canonical<'_>, &Signature) =
            (Canonical::of(program), &program.signature);
        let failures: Vec<Vec<String>> =
            Hypothesis::ALL.map(|hypothesis| hypothesis.failures(program)).into();
        let properties = [
            Hypothesis::LeftLinear,
            Hypothesis::ConstructorSystem,
            Hypothesis::CompletelyDefined,
            Hypothesis::Canonical,
        ]
        .map(|hypothesis| {
            let (name, places): (&str, &[String]) =
                (NAMES[hypothesis as usize], &failures[hypothesis as usize]);
            let verdict: &str = if places.is_empty() {
                "yes"
            } else if places.iter().all(|place| place.starts_with("it cannot")) {
                "?  "
            } else {
                "no "
            };
            format!(
                "{verdict}  {name}{}",
                listed(places.to_vec()).iter().map(|place| format!("\n     {place}")).collect::<String>()
            )
        });
        let indices: Vec<(SymbolId, i32, &Statement)> = canonical.indices().collect();
        let map = indices.chunk_by(|a, b| a.0 == b.0).map(|own| {
            format!(
                "{} {{{}}}",
                signature[own[0].0].name,
                own.iter().map(|each| each.1.to_string()).collect::<Vec<String>>().join(", ")
            )
        });
        let map: String = map.take(50 * MAX_LISTED).collect::<Vec<String>>().join("; ");
        let remarks = [missing_zeros(program), idle_negatives(program, &canonical), preempted(program)]
            .into_iter()
            .flat_map(listed);
        let negative: Option<String> = failures[Hypothesis::Positive as usize].first().map(|place| format!("Maude would silently read negative indices as positive: {place}. `--model maude` shows the effect."));
        let suggested =
            suggestions(program).into_iter().map(|edit| Finding { text: edit.to_string(), edit: Some(edit) });
        let mut sections: Vec<(&str, Vec<Finding>)> = vec![
            ("The program is", properties.map(Finding::plain).into()),
            (
                "The canonical replacement map",
                vec![Finding::plain(if map.is_empty() { "is empty".to_owned() } else { map })],
            ),
            ("Remarks", remarks.chain(negative).map(Finding::plain).collect()),
            ("Guarantees", guarantees(&failures).collect()),
            ("Suggested annotations", suggested.collect()),
        ];
        sections.retain(|section| !section.1.is_empty());
        Advice(sections)
    }
}

fn missing_zeros(program: &Program) -> Vec<String> {
    let lacks_zero = |symbol: &Symbol| {
        symbol.defined && symbol.annotation.as_ref().is_some_and(|list| list.last() != Some(&0))
    };
    let remark = |(_, symbol, place): (SymbolId, &Symbol, String)| {
        let effect: &str = if symbol.strategy.indices(symbol.arity).last() == Some(0) {
            "one is added"
        } else {
            "its equations are not tried at the end"
        };
        format!("The list of {} at {place} does not end in 0, so {effect}.", symbol.name)
    };
    own_operators(program).filter(|(_, symbol, _)| lacks_zero(symbol)).map(remark).collect()
}

fn idle_negatives(program: &Program, canonical: &Canonical<'_>) -> Vec<String> {
    let mut remarks: Vec<String> = Vec::new();
    for (id, symbol, place) in
        own_operators(program).filter(|(_, symbol, _)| !symbol.axioms.assoc && !symbol.axioms.comm)
    {
        let list: Vec<i32> = symbol.strategy.indices(symbol.arity).collect();
        for (at, &index) in list.iter().enumerate().filter(|(_, index)| **index < 0) {
            let next_zero: usize =
                list[at..].iter().position(|&other| other == 0).map_or(list.len(), |distance| at + distance);
            let reason: String = match canonical.0.get(&(id, -index)) {
                _ if list[..next_zero].contains(&-index) => {
                    format!("the index {} evaluates that argument anyway", -index)
                }
                Some(argument) if argument.pattern.is_some() || argument.has_test => continue,
                _ => "no left-hand side has a symbol at that argument".to_owned(),
            };
            remarks
                .push(format!("The index {index} of {} at {place} can never matter: {reason}.", symbol.name));
        }
    }
    remarks
}

/// Left-hand sides with an eager argument that is a redex whatever its variables stand for.
fn preempted(program: &Program) -> Vec<String> {
    let signature: &Signature = &program.signature;
    let rewrites = |rival: &&Statement, term: &Term| {
        let (mut slots, meter) = (Slots::default(), Meter::new(&|work| work > 1 << 20));
        let pattern: Pattern = Pattern::new(signature, &rival.left, &mut slots, &|_, _| false);
        let mut bindings: Vec<Term> = vec![Term::HOLE; slots.variables.len()];
        rival.condition.is_empty()
            && matches!(
                Problem { signature, pattern: &pattern, meter: &meter }.each(
                    term,
                    Reach::Sufficient,
                    &mut bindings,
                    |_, _| false
                ),
                Ok(Some(_))
            )
    };
    let remark = |statement: &Statement| {
        let left: Term = signature.label(&statement.left);
        let mut todo: Vec<&Term> = vec![&left];
        while let Some(term) = todo.pop() {
            let definition = program.definition(term.symbol());
            let mut rivals = definition.candidates[..definition.memberships_from]
                .iter()
                .map(|&index| &program.statements[index as usize]);
            if !std::ptr::eq(term, &left)
                && let Some(rival) = rivals.find(|rival| rewrites(rival, term))
            {
                return Some(format!(
                    "{} never matches: its argument {} is always rewritten first, by {}.",
                    statement.title(),
                    signature.brief_pattern(term, 60),
                    rival.title()
                ));
            }
            let eager = term
                .operands()
                .enumerate()
                .filter(|(index, _)| signature[term.symbol()].strategy.is_eager_in(term.width(), *index));
            todo.extend(eager.map(|(_, operand)| operand));
        }
        None
    };
    equations(program).filter_map(remark).collect()
}

/// Section 9's rule for each operator whose list it would change. A constructor only gains the indices
/// that it lacks, since values would otherwise stay unevaluated.
pub fn suggestions(program: &Program) -> Vec<Edit> {
    let (canonical, none): (Canonical<'_>, Argument<'_>) = (Canonical::of(program), Argument::default());
    let suggest = |(id, symbol, _): (SymbolId, &Symbol, String)| {
        let (argument, arity) = (|index: i32| canonical.0.get(&(id, index)).unwrap_or(&none), symbol.arity);
        let old: Vec<i32> = symbol.strategy.indices(arity).filter(|&index| index != 0).collect();
        let is_lacking =
            |&index: &i32| argument(index).pattern.is_some() && old.iter().all(|own| own.abs() != index);
        let is_uniform: bool = symbol.axioms.assoc || symbol.axioms.comm;
        let mut new: Vec<i32> = match (1..=arity as i32).filter(is_lacking).collect::<Vec<i32>>() {
            lacking if is_uniform && !lacking.is_empty() => vec![1, 2],
            lacking if is_uniform || !symbol.defined => {
                old.iter().copied().chain(lacking.into_iter().map(|index| -index)).collect()
            }
            _ => (1..=arity as i32)
                .filter_map(|index| match argument(index) {
                    Argument { has_test: true, .. }
                    | Argument { pattern: Some(_), has_variable: false, .. } => Some(index),
                    other => other.pattern.map(|_| -index),
                })
                .collect(),
        };
        let is_changed: bool =
            new != old || symbol.defined && symbol.strategy.indices(arity).last() != Some(0);
        new.push(0);
        is_changed.then(|| Edit { operator: symbol.name.to_string(), indices: new })
    };
    own_operators(program).filter_map(suggest).collect()
}
