//! The top level of a file: modules, views and commands.

use super::commands::{self, SKIPPED, UNSUPPORTED, VERBS};
use super::declarations::{self, Keyword, Keywords, OF_VIEWS};
use super::expressions::{header, module_expression};
use super::sentences::{CLOSERS, Ending, IF_PROSE, sentence, unknown_among, unknown_word};
use crate::syntax::ast::{CommandText, Declaration, Item, ModuleText, Named, Sequel, Verb, ViewText};
use crate::syntax::input::{number, parse, word};
use crate::syntax::lexer::{Lexer, tokenize};
use crate::syntax::{Bubble, Diagnostic, Severity, Source, Span, Token};
use nom::combinator::opt;
use nom::sequence::preceded;
use std::rc::Rc;

/// Each kind of module, with the word that ends it.
const OPENERS: &[(&str, &str)] = &[
    ("fmod", "endfm"),
    ("mod", "endm"),
    ("omod", "endom"),
    ("fth", "endfth"),
    ("th", "endth"),
    ("oth", "endoth"),
    ("view", "endv"),
    ("smod", "endsm"),
    ("sth", "endsth"),
];
const OTHER_COMMANDS: &[&str] =
    &["load", "in", "sload", "select", "set", "show", "continue", "cont", "quit", "q", "eof", "debug"];

fn top_level_words() -> impl Iterator<Item = &'static str> {
    let unsupported = UNSUPPORTED.iter().flat_map(|entry| entry.0);
    let others = OTHER_COMMANDS.iter().chain(SKIPPED).chain(unsupported).copied();
    OPENERS.iter().map(|entry| entry.0).chain(VERBS.iter().map(|entry| entry.0)).chain(others)
}

fn is_top_level(word: &str) -> bool {
    top_level_words().any(|known| known == word)
}

pub struct Reader {
    lexer: Lexer,
    /// What was found wrong since the caller last emptied it.
    pub diagnostics: Vec<Diagnostic>,
}

impl Reader {
    pub fn new(source: Rc<Source>, offset: usize) -> Reader {
        Reader { lexer: Lexer::new(source, offset), diagnostics: Vec::new() }
    }

    /// The next item that can be read; `None` at the end of the file.
    pub fn next_item(&mut self) -> Option<Item> {
        let source: Rc<Source> = self.lexer.source.clone();
        while let Some(token) = self.lexer.next() {
            match token.text(&source) {
                "eof" => return None,
                "." | "debug" => {}
                word => match self.item(word, token) {
                    Ok(Some(item)) => return Some(item),
                    Ok(None) => {}
                    Err(fault) => self.diagnostics.push(fault),
                },
            }
        }
        self.diagnostics.extend(self.lexer.unclosed_comment());
        None
    }

    fn item(&mut self, word: &str, token: Token) -> Result<Option<Item>, Diagnostic> {
        if let Some(&(opener, closer)) = OPENERS.iter().find(|entry| entry.0 == word) {
            return self.module_or_view(opener, closer, token).map(Some);
        }
        let at: Span = self.lexer.span(token);
        let skipped =
            |span: &Span| Diagnostic::new(Severity::Note, span, "skipped: this command has no effect here");
        match word {
            "quit" | "q" => return Ok(Some(Item::Quit)),
            "load" | "in" | "sload" => {
                return Ok(Some(Item::Load { path: self.lexer.path(&at)?, only_once: word == "sload" }));
            }
            "cd" | "pushd" | "popd" | "pwd" | "ls" | "ll" => {
                self.lexer.rest_of_line();
                return Err(skipped(&at));
            }
            "(" if !at.source.has_reading()
                && self.lexer.peek().is_some_and(|next| is_top_level(next.text(&at.source))) =>
            {
                self.lexer.rewind(token);
                at.source.read_as(super::full::modernized(self.lexer.clone(), is_top_level));
                return Ok(None);
            }
            _ if !is_top_level(word) => {
                let unknown: Diagnostic = unknown_word(&at, "a module or a command", top_level_words());
                let is_inner: bool = declarations::keyword(declarations::of_modules(true), word).is_some();
                self.skip_to(is_top_level);
                return Err(unknown.with_help(if is_inner {
                    "declarations belong between `fmod` and `endfm`"
                } else if CLOSERS.contains(&word) {
                    "no module is open here"
                } else {
                    IF_PROSE
                }));
            }
            _ => {}
        }
        let is_short: bool = matches!(word, "select" | "set" | "show" | "continue" | "cont");
        let ending: Ending = if is_short { Ending::FIRST_PERIOD } else { Ending::AtLineEnd };
        let body: Bubble = sentence(&mut self.lexer, token, ending, is_top_level, &mut self.diagnostics)?;
        let span = Span { end: body.after.end, ..at.clone() };
        if let Some((_, feature)) = UNSUPPORTED.iter().find(|entry| entry.0.contains(&word)) {
            return Err(Diagnostic::unsupported(&at, format!("`{word}` ({feature})")));
        }
        Ok(Some(match (word, commands::verb(word)) {
            (_, Some(verb)) => Item::Command(parse(&body, |input| commands::command(verb, &span, input))?),
            ("select", _) => Item::Select(parse(&body, module_expression)?),
            ("continue" | "cont", _) => Item::Sequel(Sequel::Continue(parse(&body, opt(number))?), span),
            // Timings and advisories are never shown, so these two are honoured as they stand.
            ("set", _)
                if matches!(body.text(1), "timing" | "advisories" | "advise") && body.text(2) == "off" =>
            {
                return Ok(None);
            }
            ("set", _) => parse(&body, commands::setting).map_err(|_| skipped(&span))?,
            ("show", _) => Item::Sequel(parse(&body, commands::show).map_err(|_| skipped(&span))?, span),
            _ => return Err(skipped(&span)),
        }))
    }

    /// After an error: passes over tokens until a line starts with a word that `is_wanted`.
    fn skip_to(&mut self, is_wanted: impl Fn(&str) -> bool) {
        let source: Rc<Source> = self.lexer.source.clone();
        while let Some(token) = self.lexer.next() {
            if is_wanted(token.text(&source)) && token.is_first_on_line(&source) {
                return self.lexer.rewind(token);
            }
        }
    }

    fn skip_past_closer(&mut self) {
        while self.lexer.next().is_some_and(|token| !CLOSERS.contains(&token.text(&self.lexer.source))) {}
    }

    /// The tokens between the opening word and `is`.
    fn heading(&mut self, opener: Token, keywords: Keywords) -> Result<Bubble, Diagnostic> {
        let source: Rc<Source> = self.lexer.source.clone();
        let mut tokens: Vec<Token> = Vec::new();
        while let Some(token) = self.lexer.next() {
            let word: &str = token.text(&source);
            if word == "is" {
                return Ok(Bubble { tokens, after: self.lexer.span(token) });
            }
            let is_in_renaming: bool =
                tokens.last().is_some_and(|last| matches!(last.text(&source), "(" | ","));
            if CLOSERS.contains(&word)
                || !tokens.is_empty() && !is_in_renaming && declarations::keyword(keywords, word).is_some()
            {
                self.lexer.rewind(token);
                break;
            }
            tokens.push(token);
        }
        Err(Diagnostic::error(
            &self.lexer.span(*tokens.last().unwrap_or(&opener)),
            "expected `is` after this",
        ))
    }

    fn module_or_view(&mut self, opener: &str, closer: &str, token: Token) -> Result<Item, Diagnostic> {
        let name: Option<Span> = self.lexer.peek().map(|name| self.lexer.span(name));
        self.try_module_or_view(opener, closer, token).or_else(|fault| {
            self.skip_past_closer();
            let Some(span) = name else { return Err(fault) };
            self.diagnostics.push(fault);
            Ok(Item::Unusable { name: Named { name: span.text().into(), span }, is_view: opener == "view" })
        })
    }

    fn try_module_or_view(&mut self, opener: &str, closer: &str, token: Token) -> Result<Item, Diagnostic> {
        if matches!(opener, "smod" | "sth") {
            return Err(Diagnostic::unsupported(
                &self.lexer.span(token),
                format!("`{opener}` (the strategy language)"),
            ));
        }
        let has_objects: bool = opener.starts_with('o');
        let keywords: Keywords =
            if opener == "view" { OF_VIEWS } else { declarations::of_modules(has_objects) };
        let heading: Bubble = self.heading(token, keywords)?;
        if opener == "view" {
            let ends = (preceded(word("from"), module_expression), preceded(word("to"), module_expression));
            let (header, (from, to)) = parse(&heading, (header, ends))?;
            let (declarations, is_damaged) = self.body(&header.name, keywords, closer);
            return Ok(Item::View(ViewText { header, from, to, declarations, is_damaged }));
        }
        let header = parse(&heading, header)?;
        let (declarations, is_damaged) = self.body(&header.name, keywords, closer);
        let (is_theory, has_rules) = (opener.ends_with("th"), !opener.starts_with('f'));
        Ok(Item::Module(ModuleText { header, is_theory, has_rules, has_objects, declarations, is_damaged }))
    }

    /// The declarations up to `closer`, and whether any could not be read.
    fn body(&mut self, name: &Named, keywords: Keywords, closer: &str) -> (Vec<Declaration>, bool) {
        let (source, reported) = (self.lexer.source.clone(), self.diagnostics.len());
        let starts_outside = |word: &str| {
            OPENERS.iter().any(|entry| entry.0 == word)
                || matches!(word, "red" | "reduce" | "rew" | "rewrite" | "search")
        };
        let is_keyword = |word: &str| declarations::keyword(keywords, word).is_some();
        let mut declarations: Vec<Declaration> = Vec::new();
        loop {
            let Some(token) = self.lexer.next().filter(|&token| {
                let is_outside: bool = starts_outside(token.text(&source));
                if is_outside {
                    self.lexer.rewind(token);
                }
                !is_outside
            }) else {
                let unended =
                    || Diagnostic::error(&name.span, format!("`{}` is never ended by `{closer}`", name.name));
                self.diagnostics.push(self.lexer.unclosed_comment().unwrap_or_else(unended));
                break;
            };
            let (word, span) = (token.text(&source), self.lexer.span(token));
            if let Some(keyword) = declarations::keyword(keywords, word) {
                match self.declaration(keyword, token, is_keyword) {
                    Ok(declaration) => declarations.push(declaration),
                    Err(fault) => self.diagnostics.push(fault),
                }
            } else if CLOSERS.contains(&word) {
                if word != closer {
                    self.diagnostics.push(Diagnostic::warning(
                        &span,
                        format!("`{}` should end with `{closer}`", name.name),
                    ));
                }
                break;
            } else if word == "." {
                self.diagnostics.push(Diagnostic::warning(&span, "this period ends nothing"));
            } else {
                self.diagnostics.push(unknown_among(&span, keywords, closer));
                if crate::syntax::nearest(word, [closer]).is_some() {
                    break;
                }
                self.skip_sentence(&span, is_keyword);
            }
        }
        (declarations, self.diagnostics[reported..].iter().any(Diagnostic::is_error))
    }

    /// Passes over what starts with an unknown word, up to where a declaration can start.
    fn skip_sentence(&mut self, first: &Span, is_keyword: impl Fn(&str) -> bool) {
        let mut previous: &str = first.text();
        while let Some(token) = self.lexer.next() {
            let word: &str = token.text(&first.source);
            if CLOSERS.contains(&word)
                || is_keyword(word) && (previous == "." || token.is_first_on_line(&first.source))
            {
                return self.lexer.rewind(token);
            }
            previous = word;
        }
    }

    fn declaration(
        &mut self,
        keyword: Keyword,
        token: Token,
        is_keyword: impl Fn(&str) -> bool,
    ) -> Result<Declaration, Diagnostic> {
        let mut body: Bubble =
            sentence(&mut self.lexer, token, Ending::of(keyword), is_keyword, &mut self.diagnostics)?;
        if keyword == Keyword::Mapping {
            body.tokens.insert(0, token);
        }
        let span = Span { start: token.start, ..body.after.clone() };
        parse(&body, |input| declarations::declaration(keyword, &span, input))
    }
}

/// A command as typed at a prompt: the verb, `reduce` by default, and the period are optional.
/// There is a second reading when the first word could be a verb or an operator.
pub fn read_command(source: Rc<Source>) -> Vec<Result<CommandText, Diagnostic>> {
    let mut all: Bubble = tokenize(source);
    let span: Span = all.whole();
    if all.words().next_back() == Some(".") {
        all = all.part(0..all.tokens.len() - 1);
    }
    let read = |verb: Verb, body: &Bubble| parse(body, |input| commands::command(verb, &span, input));
    let explicit = commands::verb(all.text(0)).map(|verb| read(verb, &all.part(1..all.tokens.len())));
    explicit.into_iter().chain([read(Verb::Reduce, &all)]).collect()
}
