//! Why a text has no parse: the first of the likely causes that fits.

use super::chart::{Chart, Failure, Strictness};
use super::grammar::{END, UNKNOWN};
use super::lexemes::Lexemes;
use super::{Goal, Grammar};
use crate::syntax::ast::StatementKind;
use crate::syntax::maude::{missing_period, unknown_keyword};
use crate::syntax::{Bubble, Diagnostic, Span};
use crate::term::parse_float;

/// Reparsing the start of a sentence is tried at this many places at most.
const MAX_CUTS: usize = 8;

pub const UNDECLARED: &str = "is not a declared operator or variable";
/// From other programming languages.
const FOREIGN_SIGNS: [(&str, &str); 7] =
    [("!=", "=/="), ("<>", "=/="), ("/=", "=/="), ("&&", "and"), ("||", "or"), ("%", "rem"), ("mod", "rem")];

impl Grammar {
    pub(super) fn explain(
        &self,
        bubble: &Bubble,
        lexemes: &Lexemes,
        goal: Goal,
        failure: Failure,
    ) -> Diagnostic {
        let Failure::At(position) = failure else {
            let fault = Diagnostic::error(&bubble.at(0), "this term has too many readings to parse");
            return fault.with_help("add parentheses, or give its operators `prec` and `gather` attributes");
        };
        let at: usize = lexemes.token_index(position);
        self.two_sentences(bubble, goal)
            .or_else(|| unbalanced(bubble))
            .or_else(|| self.wrong_keyword(bubble, lexemes, goal))
            .or_else(|| self.unknown_token(bubble, lexemes))
            .or_else(|| self.wrong_equality(bubble, goal))
            .or_else(|| self.wrong_kind(bubble, lexemes, goal))
            .or_else(|| self.wrong_count(bubble))
            .unwrap_or_else(|| {
                let fault: Diagnostic = match lexemes.all.get(position).map(|lexeme| lexeme.terminal) {
                    _ if bubble.tokens.is_empty() => Diagnostic::error(&bubble.after, "expected a term here"),
                    None | Some(END) => {
                        Diagnostic::error(&bubble.after, format!("{} ends too early", goal.description()))
                    }
                    _ => Diagnostic::error(&bubble.at(at), format!("`{}` cannot come here", bubble.text(at))),
                };
                let is_precedence: bool = self.parses(lexemes, goal, Strictness::IgnorePrecedence);
                fault
                    .or_help(
                        is_precedence
                            .then(|| "the operators' precedences allow no reading; add parentheses".into()),
                    )
                    .or_help(
                        (bubble.text(at) == "=")
                            .then(|| "to compare two terms inside a term, write `==`".into()),
                    )
            })
    }

    fn parses(&self, lexemes: &Lexemes, goal: Goal, strictness: Strictness) -> bool {
        Chart::parse(self, lexemes, goal, strictness).outcome().is_ok()
    }

    /// A sound sentence that ran into the next line.
    fn two_sentences(&self, bubble: &Bubble, goal: Goal) -> Option<Diagnostic> {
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
            if bubble.text(end.saturating_sub(1)) == "]"
                && !self.parses(&self.lexemes(&bubble.part(0..end)), goal, Strictness::Full)
            {
                end = (0..end).rfind(|&index| bubble.text(index) == "[")?;
            }
            self.parses(&self.lexemes(&bubble.part(0..end)), goal, Strictness::Full).then_some(fault)
        })
    }

    fn wrong_keyword(&self, bubble: &Bubble, lexemes: &Lexemes, goal: Goal) -> Option<Diagnostic> {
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
    fn wrong_equality(&self, bubble: &Bubble, goal: Goal) -> Option<Diagnostic> {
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
        Some(Diagnostic::error(&span, format!("`{}` cannot come here", span.text())).with_help(
            if sign == single {
                "to compare two terms inside a term, write `==`"
            } else {
                "between the sides of an equation, write `=`"
            },
        ))
    }

    fn unknown_token(&self, bubble: &Bubble, lexemes: &Lexemes) -> Option<Diagnostic> {
        let position: usize =
            lexemes.all.iter().position(|lexeme| lexeme.terminal == UNKNOWN && lexeme.value.is_hole())?;
        let (span, signature) = (bubble.at(lexemes.token_index(position)), &self.signature);
        let word: &str = span.text();
        let sorts = || signature.sorts.declared().map(|sort| &**signature.sorts.name(sort));
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let needs = |what: &str, module: &str| {
            Some(format!("{what} come from {module}; add `protecting {module} .`"))
        };
        let help: Option<String> = match word.rsplit_once(':') {
            _ if word.starts_with('"') && word.matches('"').count() == 1 => {
                return Some(Diagnostic::error(&span, "this string is not closed on its line"));
            }
            _ if word.starts_with('"') => needs("strings", "STRING"),
            _ if word.starts_with("//") => return unknown_keyword(&span),
            Some((name, sort)) if !name.is_empty() && sort.starts_with(char::is_alphabetic) => {
                let fault = Diagnostic::error(&span, format!("the sort `{sort}` is not declared"));
                return Some(fault.suggesting(sort, sorts()));
            }
            _ if word.starts_with('\'') => needs("quoted identifiers", "QID"),
            _ if is_number(word) => needs("numerals", "NAT"),
            _ if word.strip_prefix('-').is_some_and(is_number) => needs("negative numbers", "INT"),
            _ if word.split_once('/').is_some_and(|(a, b)| is_number(a) && is_number(b)) => {
                needs("fractions", "RAT")
            }
            _ if parse_float(word).is_some() => needs("floating-point numbers", "FLOAT"),
            _ if word.len() > 1 && word.ends_with(';')
                || word == ";" && span.source.line(span.line()).trim_end().ends_with(';') =>
            {
                Some("a sentence ends with ` .`, and an operator needs spaces around it".into())
            }
            _ if let Some(pair) = FOREIGN_SIGNS.iter().find(|pair| pair.0 == word) => {
                Some(format!("write `{}`", pair.1))
            }
            _ => self.spaced_out(word).map(|spaced| format!("tokens need spaces between them: `{spaced}`")),
        };
        let terminals = self.terminals.iter().filter_map(|terminal| terminal.text.as_deref());
        let known = terminals
            .chain(signature.variables.keys().map(|name| &**name))
            .filter(|known| !known.contains(' '));
        let fault = Diagnostic::error(&span, format!("`{word}` {UNDECLARED}"));
        let declaration: String = match word.starts_with(char::is_uppercase)
            && bubble.text(lexemes.token_index(position) + 1) != "("
        {
            true => format!("declare it with `var {word} : SORT .`; a module's variables are not imported"),
            false => format!("declare it with `op {word} : SORTS -> SORT .`"),
        };
        Some(fault.or_help(help).suggesting(word, known).with_help(declaration))
    }

    /// `N+1` as `N + 1`, if each run of letters or signs is known.
    fn spaced_out(&self, word: &str) -> Option<String> {
        let letters: Vec<char> = word.chars().collect();
        let runs: Vec<String> = letters
            .chunk_by(|a, b| a.is_alphanumeric() == b.is_alphanumeric())
            .map(String::from_iter)
            .collect();
        let is_known = |run: &String| {
            self.terminal_ids.contains_key(run.as_str())
                || self.signature.variables.contains_key(run.as_str())
                || run.parse::<u64>().is_ok()
        };
        (runs.len() > 1 && runs.iter().all(is_known)).then(|| runs.join(" "))
    }

    fn wrong_count(&self, bubble: &Bubble) -> Option<Diagnostic> {
        let has_comma_syntax: bool = self.signature.operators().any(|(_, symbol)| symbol.name.contains(','));
        let mut calls: Vec<(usize, usize)> = Vec::new();
        for (index, word) in bubble.words().enumerate() {
            let (name, given) = match word {
                "(" | "[" | "{" => {
                    calls.push((index, 1));
                    continue;
                }
                "," => {
                    calls.iter_mut().last().into_iter().for_each(|call| call.1 += 1);
                    continue;
                }
                ")" | "]" | "}" => match calls.pop() {
                    Some((open, count)) if word == ")" && open > 0 => {
                        (open - 1, if open + 1 == index { 0 } else { count })
                    }
                    _ => continue,
                },
                _ if bubble.text(index + 1) != "(" && !self.signature.variables.contains_key(word) => {
                    (index, 0)
                }
                _ => continue,
            };
            let symbols =
                self.signature.named(bubble.text(name)).iter().map(|&symbol| &self.signature[symbol]);
            let fits = |arity: usize, is_assoc: bool| arity == given || arity == 0 || is_assoc && given > 2;
            let is_in_other_syntax = self
                .terminal_ids
                .get(bubble.text(name))
                .is_some_and(|&id| self.terminals[id as usize].is_ever_inside);
            if let Some(symbol) = symbols.clone().next()
                && !is_in_other_syntax
                && !symbols.clone().any(|symbol| fits(symbol.arity, symbol.axioms.assoc))
            {
                let plural: &str = if symbol.arity == 1 { "" } else { "s" };
                let message: String = format!(
                    "`{}` takes {} argument{plural}, but has {given} here",
                    symbol.name, symbol.arity
                );
                let help = (has_comma_syntax && given > symbol.arity)
                    .then(|| "an argument with a comma needs its own parentheses".into());
                return Some(Diagnostic::error(&bubble.at(name), message).or_help(help));
            }
        }
        None
    }
}

fn unbalanced(bubble: &Bubble) -> Option<Diagnostic> {
    let mut open: Vec<usize> = Vec::new();
    for (index, word) in bubble.words().enumerate() {
        if word == "(" {
            open.push(index);
        } else if word == ")" && open.pop().is_none() {
            return Some(Diagnostic::error(&bubble.at(index), "this parenthesis closes nothing"));
        }
    }
    open.pop().map(|index| Diagnostic::error(&bubble.at(index), "this parenthesis is never closed"))
}

impl Goal {
    fn description(self) -> &'static str {
        match self {
            Goal::Term(_) => "the term",
            Goal::Statement { .. } => "the statement",
            Goal::Match => "the command, of the form `PATTERN <=? TERM`,",
            Goal::Search => "the command, of the form `TERM =>* PATTERN`,",
        }
    }
}
