//! Slips that are proved by mending them: the text parses with one small change.

use super::chart::{Chart, Strictness};
use super::lexemes::Lexemes;
use super::{Goal, Grammar};
use crate::syntax::ast::StatementKind;
use crate::syntax::maude::{missing_period, unknown_keyword, unknown_statement_attribute};
use crate::syntax::{Bubble, Diagnostic, Span};
use std::ops::Range;

/// Reparsing the start of a sentence is tried at this many places at most.
const MAX_CUTS: usize = 8;

/// What people write, and the signs between a sentence's parts that they may mean.
const MISTAKEN_SIGNS: [(&[&str], &[&str]); 4] = [
    (&["->", "-->", "==>", "=>", ":=", "~>", "->*"], &["=>", "=", "=>*"]),
    (&["when", "where", "if", "st"], &["if", "s.t."]),
    (&[",", "&", "^"], &["/\\"]),
    (&["::"], &[":"]),
];

impl Grammar {
    pub(super) fn parses(&self, lexemes: &Lexemes, goal: Goal, strictness: Strictness) -> bool {
        Chart::parse(self, lexemes, goal, strictness).outcome().is_ok()
    }

    /// A sound sentence that ran into the next line.
    pub(super) fn two_sentences(&self, bubble: &Bubble, goal: Goal) -> Option<Diagnostic> {
        let is_line_start = |index: usize| bubble.tokens[index].is_first_on_line(&bubble.after.source);
        let is_command =
            |word: &str| matches!(word, "red" | "reduce" | "rew" | "rewrite" | "search" | "fmod" | "mod");
        let cuts = (1..bubble.tokens.len()).filter_map(|index| {
            let is_ended: bool = bubble.text(index - 1) == ".";
            let next: Span = (is_ended || is_line_start(index)).then(|| bubble.at(index))?;
            match (is_ended, unknown_keyword(&next).filter(|_| !is_command(next.text()))) {
                (true, Some(unknown)) if is_line_start(index) || next.text().starts_with("//") => {
                    Some((index - 1, unknown))
                }
                (true, None) if is_line_start(index) => {
                    Some((index - 1, Diagnostic::error(&next, "the module is not ended before this")))
                }
                (true, None) => {
                    Some((index - 1, Diagnostic::error(&next, "each command needs a line of its own")))
                }
                (false, None) => Some((index, missing_period(&bubble.at(index - 1)))),
                _ => None,
            }
        });
        cuts.take(MAX_CUTS).find_map(|(mut end, fault)| {
            if bubble.text(end.saturating_sub(1)) == "]" && !self.part_parses(bubble, 0..end, goal) {
                end = (0..end).rfind(|&index| bubble.text(index) == "[")?;
            }
            self.part_parses(bubble, 0..end, goal).then_some(fault)
        })
    }

    pub(super) fn wrong_keyword(&self, bubble: &Bubble, lexemes: &Lexemes, goal: Goal) -> Option<Diagnostic> {
        let Goal::Statement { kind, is_conditional } = goal else { return None };
        let kinds =
            [(StatementKind::Equation, "eq"), (StatementKind::Membership, "mb"), (StatementKind::Rule, "rl")];
        let mut others = kinds
            .into_iter()
            .take(if self.signature.is_obj { 1 } else { 3 })
            .flat_map(|(other, word)| [(other, false, word), (other, true, word)]);
        let (other, has_condition, word) = others.find(|&(kind, is_conditional, _)| {
            self.parses(lexemes, Goal::Statement { kind, is_conditional }, Strictness::Full)
        })?;
        let message: &str = match is_conditional {
            _ if other != kind => "this statement does not fit its keyword",
            true => "this statement has no condition",
            false => "this statement has a condition",
        };
        let help: String = format!("start it with `{}{word}`", if has_condition { "c" } else { "" });
        Some(Diagnostic::error(&bubble.at(0), message).with_help(help))
    }

    /// `=` and `==` in each other's place.
    pub(super) fn wrong_equality(&self, bubble: &Bubble, goal: Goal) -> Option<Diagnostic> {
        let mut lexemes: Lexemes = self.lexemes(bubble);
        let [single, double] = ["=", "=="].map(|sign| self.terminal_ids.get(sign).copied());
        let (single, double) = single.zip(double)?;
        let places = |terminal| -> Vec<usize> {
            (0..lexemes.all.len())
                .filter(|&index| lexemes.all[index].terminal == terminal)
                .take(MAX_CUTS)
                .collect()
        };
        let (singles, doubles): (Vec<usize>, Vec<usize>) = (places(single), places(double));
        // Each run of signs, since a condition may have the slip more than once.
        let runs =
            (1..=singles.len()).flat_map(|length| singles.windows(length)).map(|run| (run, single, double));
        let (run, sign, _) =
            runs.chain(doubles.chunks(1).map(|run| (run, double, single))).find(|&(run, sign, other)| {
                run.iter().for_each(|&index| lexemes.all[index].terminal = other);
                let is_mended: bool = self.parses(&lexemes, goal, Strictness::Full);
                run.iter().for_each(|&index| lexemes.all[index].terminal = sign);
                is_mended
            })?;
        let span: Span = bubble.at(lexemes.token_index(run[0]));
        Some(misplaced(&span).with_help(if sign == single {
            "to compare two terms inside a term, write `==`"
        } else {
            "between the sides of an equation, write `=`"
        }))
    }

    /// The token where parsing fails, in place of a sign between the sentence's parts.
    pub(super) fn wrong_sign(&self, bubble: &Bubble, goal: Goal, position: usize) -> Option<Diagnostic> {
        let mut lexemes: Lexemes = self.lexemes(bubble);
        let at: usize = lexemes.token_index(position);
        let (_, signs) = MISTAKEN_SIGNS.iter().find(|pair| pair.0.contains(&bubble.text(at)))?;
        let sign: &str = signs.iter().find(|&&sign| {
            self.terminal_ids.get(sign).is_some_and(|&terminal| {
                lexemes.all[position].terminal = terminal;
                self.parses(&lexemes, goal, Strictness::Full)
            })
        })?;
        Some(misplaced(&bubble.at(at)).with_help(format!("write `{sign}`")))
    }

    /// A sound sentence after a misshapen label, module or bound.
    pub(super) fn wrong_start(&self, bubble: &Bubble, goal: Goal) -> Option<Diagnostic> {
        let (first, second): (&str, &str) = (bubble.text(0), bubble.text(1));
        let is_bound = |word: &str| word.parse::<u64>().is_ok();
        let (length, what, form): (usize, &str, String) = match (goal, first, second, bubble.text(2)) {
            (Goal::Statement { .. }, "[", _, "]") => (3, "label", format!("[{second}] :")),
            (Goal::Statement { .. }, _, ":", _) => (2, "label", format!("[{first}] :")),
            (Goal::Statement { .. }, ..) => (1, "label", format!("[{}] :", first.strip_suffix(':')?)),
            (_, "in", ..) => (2, "module", format!("in {} :", second.trim_end_matches(':'))),
            (_, "(", _, ")") if is_bound(second) => (3, "bound", format!("[{second}]")),
            _ => return None,
        };
        self.part_parses(bubble, length..bubble.tokens.len(), goal).then(|| {
            Diagnostic::error(&bubble.span(0..length), format!("this is not how a {what} is written"))
                .with_help(format!("write `{form}`"))
        })
    }

    /// A sound statement before an attribute that is misspelt or has no brackets.
    pub(super) fn wrong_end(&self, bubble: &Bubble, goal: Goal) -> Option<Diagnostic> {
        let last: usize =
            bubble.tokens.len().checked_sub(1).filter(|_| matches!(goal, Goal::Statement { .. }))?;
        let (end, fault): (usize, Diagnostic) = match bubble.text(last) {
            word @ ("owise" | "otherwise" | "nonexec") => {
                (last, misplaced(&bubble.at(last)).with_help(format!("write `[{word}]`")))
            }
            "]" if !self.signature.is_obj => {
                let opening: usize = (0..last).rfind(|&index| bubble.text(index) == "[")?;
                let fault: Diagnostic = unknown_statement_attribute(&bubble.at(opening + 1));
                // Without a near attribute, the brackets are more likely an undeclared operator.
                fault.help()?;
                (opening, fault)
            }
            _ => return None,
        };
        self.part_parses(bubble, 0..end, goal).then_some(fault)
    }

    fn part_parses(&self, bubble: &Bubble, part: Range<usize>, goal: Goal) -> bool {
        !part.is_empty() && self.parses(&self.lexemes(&bubble.part(part)), goal, Strictness::Full)
    }
}

pub(super) fn misplaced(span: &Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{}` cannot come here", span.text()))
}
