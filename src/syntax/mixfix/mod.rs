//! Terms and statements, parsed with the grammar that a module's operators define.
//!
//! The grammar is general and may be ambiguous, so this is a chart parser. Kinds, precedence,
//! gathering and one token of lookahead prune it to linear time on the terms that people write.

mod chart;
mod explain;
mod extract;
mod grammar;
mod kinds;
mod lexemes;
mod slips;

pub use explain::UNDECLARED;
pub use grammar::{Arrow, Goal, Grammar};

use super::{Bubble, Diagnostic};
use crate::term::{Signature, SortId, Style, Term};
use chart::{Chart, Strictness};

/// One conjunct of a condition, over terms, patterns or templates.
#[derive(Clone)]
pub enum Fragment<Side = Term, Pattern = Term> {
    Equal(Side, Side),
    /// `pattern := subject`
    Match(Pattern, Side),
    HasSort(Side, SortId),
    /// `subject => pattern`
    Rewrites(Side, Pattern),
}

impl<Side, Pattern> Fragment<Side, Pattern> {
    /// What is evaluated, in order.
    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        let (first, second): (&Side, Option<&Side>) = match self {
            Fragment::Equal(left, right) => (left, Some(right)),
            Fragment::Match(_, side) | Fragment::HasSort(side, _) | Fragment::Rewrites(side, _) => {
                (side, None)
            }
        };
        [first].into_iter().chain(second)
    }

    /// What binds new variables.
    pub fn pattern(&self) -> Option<&Pattern> {
        match self {
            Fragment::Match(pattern, _) | Fragment::Rewrites(_, pattern) => Some(pattern),
            _ => None,
        }
    }
}

impl Fragment {
    /// The fragment with each term written by `show`.
    pub fn text(&self, signature: &Signature, show: impl Fn(&Term) -> String) -> String {
        match self {
            Fragment::Equal(left, right) => format!("{} = {}", show(left), show(right)),
            Fragment::Match(pattern, side) => format!("{} := {}", show(pattern), show(side)),
            Fragment::HasSort(side, sort) => format!("{} : {}", show(side), signature.sorts.name(*sort)),
            Fragment::Rewrites(side, pattern) => format!("{} => {}", show(side), show(pattern)),
        }
    }
}

/// What a bubble says.
#[derive(Default)]
pub struct Reading {
    /// The terms outside the condition, from the left, nested as they were written.
    pub terms: Vec<Term>,
    /// The sort of a membership.
    pub sort: Option<SortId>,
    pub arrow: Option<Arrow>,
    pub condition: Vec<Fragment>,
}

impl Reading {
    fn is_well_sorted(&self, signature: &Signature) -> bool {
        self.terms
            .iter()
            .chain(self.condition.iter().flat_map(Fragment::sides))
            .flat_map(Term::subterms)
            .all(|term| !signature.sorts.is_kind(term.sort()))
    }

    fn parenthesised(&self, signature: &Signature) -> Vec<String> {
        let conjuncts = self.condition.iter().flat_map(|fragment| fragment.sides().chain(fragment.pattern()));
        let style = Style { all_parentheses: true, ..Style::ONE_LINE };
        let show = |term: &Term| {
            let text: String = signature.display(term, style).to_string();
            let shown: &str = &text[..text.floor_char_boundary(300)];
            format!("{}: {shown}{}", signature.sorts.name(term.sort()), if shown == text { "" } else { "…" })
        };
        self.terms.iter().chain(conjuncts).map(show).collect()
    }
}

impl Grammar {
    /// Parses `bubble` as `goal`. An ambiguity adds a warning, and the leftmost grouping is taken.
    pub fn parse(
        &self,
        bubble: &Bubble,
        goal: Goal,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Reading, Diagnostic> {
        let lexemes = self.lexemes(bubble);
        let chart = Chart::parse(self, &lexemes, goal, Strictness::Full);
        let top: u32 = chart.outcome().map_err(|failure| self.explain(bubble, &lexemes, goal, failure))?;
        let (mut reading, mut fork) = chart.reading(top, None);
        // OBJ parses by sorts, so a reading that needs no retract has no rival in one that does.
        if let Some(other) =
            fork.filter(|_| self.signature.is_obj).map(|fork| chart.reading(top, Some(fork)).0)
            && other.is_well_sorted(&self.signature) != reading.is_well_sorted(&self.signature)
        {
            (reading, fork) = (if other.is_well_sorted(&self.signature) { other } else { reading }, None);
        }
        if let Some(fork) = fork {
            let first: Vec<String> = reading.parenthesised(&self.signature);
            let second: Vec<String> = chart.reading(top, Some(fork)).0.parenthesised(&self.signature);
            let help: String = match first.iter().zip(&second).find(|(a, b)| a != b) {
                Some((taken, other)) => format!(
                    "it is taken as  {taken}\nbut could also be  {other}\nparentheses, or `(t).Sort`, say which is meant"
                ),
                None => {
                    "two operators or variables are written alike here; `(t).Sort` chooses one".to_owned()
                }
            };
            let start: usize = lexemes.token_index(chart.origin(fork));
            warnings.push(Diagnostic::warning(&bubble.at(start), "this term is ambiguous").with_help(help));
        }
        Ok(reading)
    }
}
