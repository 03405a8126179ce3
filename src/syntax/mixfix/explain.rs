//! Why a text has no parse: the first of the likely causes that fits.

use super::chart::{Failure, Strictness};
use super::grammar::{END, UNKNOWN};
use super::lexemes::Lexemes;
use super::slips::misplaced;
use super::{Goal, Grammar};
use crate::syntax::maude::unknown_keyword;
use crate::syntax::{Bubble, Diagnostic};
use crate::term::parse_float;

pub const UNDECLARED: &str = "is not a declared operator or variable";
/// From other programming languages.
const FOREIGN_SIGNS: [(&str, &str); 10] = [
    ("!=", "=/="),
    ("<>", "=/="),
    ("/=", "=/="),
    ("&&", "and"),
    ("||", "or"),
    ("\\/", "or"),
    ("!", "not"),
    ("=<", "<="),
    ("%", "rem"),
    ("mod", "rem"),
];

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
            .or_else(|| self.wrong_start(bubble, goal))
            .or_else(|| self.wrong_end(bubble, goal))
            .or_else(|| self.wrong_sign(bubble, goal, position))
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
                    _ => misplaced(&bubble.at(at)),
                };
                let is_precedence: bool = self.parses(lexemes, goal, Strictness::IgnorePrecedence);
                fault
                    .or_help(
                        is_precedence
                            .then(|| "the operators' precedences allow no reading; add parentheses".into()),
                    )
                    .or_help(likely_fix(bubble, at).map(str::to_owned))
            })
    }

    fn unknown_token(&self, bubble: &Bubble, lexemes: &Lexemes) -> Option<Diagnostic> {
        let position: usize =
            lexemes.all.iter().position(|lexeme| lexeme.terminal == UNKNOWN && lexeme.value.is_hole())?;
        let (span, signature) = (bubble.at(lexemes.token_index(position)), &self.signature);
        let (word, next) =
            (span.text(), |distance: usize| bubble.text(lexemes.token_index(position) + distance));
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
            _ if next(1) == ":"
                && signature.sorts.named(next(2)).is_some()
                && matches!(next(3), "," | ")") =>
            {
                Some(format!("a variable with its sort has no spaces: `{word}:{}`", next(2)))
            }
            _ => self.spaced_out(word).map(|spaced| format!("tokens need spaces between them: `{spaced}`")),
        };
        let terminals = self.terminals.iter().filter_map(|terminal| terminal.text.as_deref());
        let known = terminals
            .chain(signature.variables.keys().map(|name| &**name))
            .filter(|known| !known.contains(' '));
        let fault = Diagnostic::error(&span, format!("`{word}` {UNDECLARED}"));
        let declaration: String = match word.starts_with(char::is_uppercase) && next(1) != "(" {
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

/// For the token at which parsing fails; past the end it is empty.
fn likely_fix(bubble: &Bubble, at: usize) -> Option<&'static str> {
    let count = |wanted: &str| bubble.words().take(at).filter(|word| *word == wanted).count();
    match bubble.text(at) {
        "=" => Some("to compare two terms inside a term, write `==`"),
        "(" if bubble.text(at + 1) == ")" => Some("a constant has no parentheses"),
        "fi" if count("then") > count("else") => Some("each `then` needs an `else`"),
        "" if count("else") > count("fi") => Some("`if … then … else …` ends with `fi`"),
        _ => None,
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
