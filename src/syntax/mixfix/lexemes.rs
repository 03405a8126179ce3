//! What each token can be in a grammar: a terminal, a variable or a literal, or several of them.

use super::Grammar;
use super::grammar::{END, QUALIFIER, Terminal, UNKNOWN};
use crate::syntax::Bubble;
use crate::term::{Atom, Label, SortId, Term, parse_float};
use dashu_int::IBig;

pub(super) struct Lexeme {
    pub terminal: Terminal,
    token: u32,
    /// A leaf term, or a hole if the token is none. A qualifier keeps its sort here, `f^3` its count.
    pub value: Term,
}

impl Lexeme {
    pub fn qualifier(&self) -> SortId {
        self.value.sort()
    }
}

pub(super) struct Lexemes {
    pub all: Vec<Lexeme>,
    /// The lexemes whose `value` is no leaf.
    auxiliary: Vec<bool>,
}

impl Lexemes {
    pub fn token_index(&self, position: usize) -> usize {
        self.all[position.min(self.all.len() - 1)].token as usize
    }

    pub fn leaf(&self, position: usize) -> Option<&Term> {
        Some(&self.all[position].value).filter(|value| !value.is_hole() && !self.auxiliary[position])
    }
}

fn parse_integer(text: &str) -> Option<IBig> {
    let digits: &str = text.strip_prefix('-').unwrap_or(text);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

impl Grammar {
    pub(super) fn lexemes(&self, bubble: &Bubble) -> Lexemes {
        let mut lexemes = Lexemes { all: Vec::with_capacity(bubble.tokens.len() + 1), auxiliary: Vec::new() };
        let mut index: usize = 0;
        while index < bubble.tokens.len() {
            let (text, token) = (bubble.text(index), index as u32);
            let mut terminal: Terminal = self.terminal_ids.get(text).copied().unwrap_or(UNKNOWN);
            let (mut value, mut is_auxiliary) = (Term::HOLE, false);
            index += 1;
            if matches!(text, "(" | ")" | ",") {
                // Nothing else can be written so.
            } else if let Some(name) = text.strip_prefix('.')
                && index > 1
                && bubble.text(index - 2) == ")"
                && let Some((sort, end)) = self.sort_at(bubble, name, index).filter(|_| !name.is_empty())
            {
                (terminal, value, is_auxiliary, index) =
                    (QUALIFIER, Term::variable("".into(), sort), true, end);
            } else if let Some(&sort) = self.signature.variables.get(text) {
                value = Term::variable(text.into(), sort);
            } else if let Some((name, sort)) = text.rsplit_once(':').filter(|(name, _)| !name.is_empty())
                && let Some((sort, end)) =
                    self.sort_at(bubble, sort, index).filter(|_| terminal == UNKNOWN || !sort.is_empty())
            {
                terminal = if end == index { terminal } else { UNKNOWN };
                (value, index) = (Term::variable(name.into(), sort), end);
            } else if let Some(literal) = self.literal(text) {
                value = literal;
            } else if let Some((power, count)) = self.power(text).filter(|_| terminal == UNKNOWN) {
                (terminal, value, is_auxiliary) = (power, count, true);
            } else if terminal == UNKNOWN && self.signature.is_obj {
                value = self.obj_word(text).unwrap_or_default();
            }
            lexemes.all.push(Lexeme { terminal, token, value });
            lexemes.auxiliary.push(is_auxiliary);
        }
        lexemes.all.push(Lexeme { terminal: END, token: index as u32, value: Term::HOLE });
        lexemes.auxiliary.push(false);
        lexemes
    }

    /// The longest sort name that is `head` and tokens from `next` on, and where it ends.
    /// With an empty head, the tokens must be a kind in brackets.
    fn sort_at(&self, bubble: &Bubble, head: &str, next: usize) -> Option<(SortId, usize)> {
        const MAX_TOKENS: usize = 400;
        let sorts = &self.signature.sorts;
        if head.is_empty() {
            let (sort, mut end) = (bubble.text(next) == "[" && next + 2 < bubble.tokens.len())
                .then(|| self.sort_at(bubble, bubble.text(next + 1), next + 2))??;
            while bubble.text(end) == "," && end + 2 < bubble.tokens.len() {
                end = self
                    .sort_at(bubble, bubble.text(end + 1), end + 2)
                    .filter(|other| sorts.kind(other.0) == sorts.kind(sort))?
                    .1;
            }
            return (bubble.text(end) == "]").then(|| (sorts.kind(sort), end + 1));
        }
        let mut name: String = head.replace('`', "");
        if let Some(inner) = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            return Some((
                sorts.kind(sorts.named(inner).or_else(|| sorts.named(inner.split(',').next()?))?),
                next,
            ));
        }
        let mut longest: Option<(SortId, usize)> = sorts.named(&name).map(|sort| (sort, next));
        let mut depth: usize = 0;
        for index in next..bubble.tokens.len().min(next + MAX_TOKENS) {
            match bubble.text(index) {
                "{" => depth += 1,
                _ if depth == 0 => break,
                "}" => depth -= 1,
                _ => {}
            }
            name.push_str(bubble.text(index));
            if depth == 0 {
                longest = sorts.named(&name).map(|sort| (sort, index + 1)).or(longest);
            }
        }
        longest
    }

    fn literal(&self, text: &str) -> Option<Term> {
        let signature = &self.signature;
        match text.as_bytes()[0] {
            b'"' => signature.literal(Atom::parse_string(text)?),
            b'\'' => signature.literal(Atom::Qid(text[1..].into())),
            b'0'..=b'9' | b'-' | b'+' | b'.' | b'I' => {
                if let Some((top, bottom)) = text.split_once('/') {
                    let part = |text: &str| {
                        signature.literal(Atom::Integer(parse_integer(text).filter(|n| *n != IBig::ZERO)?))
                    };
                    let mut parts: [Term; 2] =
                        [part(top)?, part(bottom).filter(|_| !bottom.starts_with('-'))?];
                    return Some(signature.raw(signature.hooks.fraction?, Label::FRESH, &mut parts));
                }
                signature.literal(
                    parse_integer(text).map(Atom::Integer).or_else(|| parse_float(text).map(Atom::Float))?,
                )
            }
            _ => None,
        }
    }

    /// `constant.Sort`, a whole number among floats alone, or an identifier of ID.
    fn obj_word(&self, text: &str) -> Option<Term> {
        let signature = &self.signature;
        let qualified = text.rsplit_once('.').and_then(|(name, sort)| {
            let constants = signature
                .named(name)
                .iter()
                .filter(|&&symbol| signature[symbol].arity == 0)
                .map(|&symbol| signature.constant(symbol));
            let kind: SortId = signature.sorts.kind(signature.sorts.named(sort)?);
            self.literal(Some(name).filter(|name| !name.is_empty())?)
                .into_iter()
                .chain(constants)
                .find(|term| signature.kind_of(term) == kind)
        });
        let float = || parse_integer(text).and_then(|_| signature.literal(Atom::Float(text.parse().ok()?)));
        let is_name: bool = signature.hooks.has_bare_names && text.starts_with(char::is_alphabetic);
        qualified.or_else(float).or_else(|| is_name.then(|| signature.literal(Atom::Qid(text.into())))?)
    }

    fn power(&self, text: &str) -> Option<(Terminal, Term)> {
        let (name, count) = text.rsplit_once('^')?;
        let count: i64 = count.parse().ok().filter(|count| (1..1 << 60).contains(count))?;
        Some((*self.terminal_ids.get(format!("{name} ^").as_str())?, Term::small(count)?))
    }
}
