//! The top level of an OBJ file: modules, views, commands, and declarations for an open module.

use super::declarations::{self, KEYWORDS, Keyword, OF_VIEWS, imports, mapping_sentence};
use super::expressions::{header, module_expression};
use super::sentences::{Ending, MODULE_CLOSERS, VIEW_CLOSERS, sentence};
use crate::syntax::ast::{
    CommandText, Declaration, Header, Item, ModuleExpression, ModuleText, Named, Setting, Verb, ViewText,
};
use crate::syntax::input::{Parsed, Tokens, name, one_of, parse, rest, word};
use crate::syntax::lexer::{Lexer, tokenize};
use crate::syntax::maude::sentences::unknown_word;
use crate::syntax::{Bubble, Diagnostic, Language, Severity, Source, Span, Token};
use crate::term::Name;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded};
use std::rc::Rc;

const OPENERS: [&str; 9] = ["obj", "ob", "object", "th", "theory", "view", "vw", "make", "mk"];
const MAKE_CLOSERS: [&str; 4] = ["endm", "endmk", "km", "ekam"];
#[rustfmt::skip]
const COMMANDS: [&str; 18] = [
    "red", "reduce", "parse", "norm", "eval", "test", "select", "open", "openr", "close", "in", "input", "eof", "quit", "q", "set",
    "ev", "evq",
];
/// These only steer OBJ3's display.
const SKIPPED: [&str; 7] = ["show", "sh", "describe", "do", "cd", "pwd", "ls"];
const UNSUPPORTED: [&str; 6] = ["start", "start-term", "apply", "red-loop", "rl", "call-that"];

fn commands() -> impl Iterator<Item = &'static str> {
    OPENERS.into_iter().chain(COMMANDS).chain(SKIPPED).chain(UNSUPPORTED)
}

fn is_command(word: &str) -> bool {
    commands().any(|known| known == word)
}

fn command<'a>(verb: Verb, span: &Span, input: Tokens<'a>) -> Parsed<'a, CommandText> {
    (opt(delimited(word("in"), module_expression, word(":"))), rest)
        .map(|(module, body)| CommandText {
            verb,
            bounds: [None; 2],
            module,
            body: body.to_bubble(),
            span: span.clone(),
        })
        .parse(input)
}

pub fn read_module_expression(span: &Span) -> Result<ModuleExpression, Diagnostic> {
    span.source.set_language(Language::Obj3);
    parse(&tokenize(span.source.clone()), module_expression)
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
        while let Some(token) = self.lexer.next() {
            let span: Span = self.lexer.span(token);
            match span.text() {
                "eof" => return None,
                "." => {}
                _ => match self.item(token, &span) {
                    Ok(item) => return Some(item),
                    Err(fault) => self.diagnostics.push(fault),
                },
            }
        }
        self.diagnostics.extend(self.lexer.unclosed_comment());
        None
    }

    fn sentence(&mut self, first: Token, ending: Ending) -> Result<(Bubble, Span), Diagnostic> {
        let body: Bubble = sentence(&mut self.lexer, first, ending, is_command, &mut self.diagnostics)?;
        let span = Span { start: first.start, ..body.after.clone() };
        Ok((body, span))
    }

    /// The tokens up to one of these words, outside brackets.
    fn up_to(&mut self, first: &Span, ends: &[&str]) -> Result<Bubble, Diagnostic> {
        let (mut tokens, mut depth): (Vec<Token>, usize) = (Vec::new(), 0);
        while let Some(token) = self.lexer.next() {
            match token.text(&first.source) {
                word if ends.contains(&word) && (depth == 0 || word != "is") => {
                    return Ok(Bubble { tokens, after: self.lexer.span(token) });
                }
                word if depth == 0
                    && (OPENERS.contains(&word) || MODULE_CLOSERS.contains(&word))
                    && token.is_first_on_line(&first.source) =>
                {
                    self.lexer.rewind(token);
                    break;
                }
                "[" => depth += 1,
                "]" => depth = depth.saturating_sub(1),
                _ => {}
            }
            tokens.push(token);
        }
        Err(Diagnostic::error(first, format!("this `{}` has no `{}`", first.text(), ends[0])))
    }

    /// After an error: passes over tokens until a line starts a sentence.
    fn skip(&mut self, source: &Source) {
        while let Some(token) = self.lexer.next() {
            let word: &str = token.text(source);
            if token.is_first_on_line(source)
                && (is_command(word)
                    || declarations::keyword(word).is_some()
                    || MODULE_CLOSERS.contains(&word)
                    || VIEW_CLOSERS.contains(&word))
            {
                return self.lexer.rewind(token);
            }
        }
    }

    fn item(&mut self, token: Token, at: &Span) -> Result<Item, Diagnostic> {
        let skipped = || Diagnostic::new(Severity::Note, at, "skipped: this command has no effect here");
        Ok(match at.text() {
            opener if OPENERS.contains(&opener) => {
                let name: Option<Span> = self.lexer.peek().map(|name| self.lexer.span(name));
                let is_view: bool = opener.starts_with('v');
                match (if is_view { self.view(at) } else { self.module(at) }, name) {
                    (Err(fault), Some(span)) => {
                        self.diagnostics.push(fault);
                        _ = opener.starts_with('m')
                            || self.up_to(at, &[&MODULE_CLOSERS[..], &VIEW_CLOSERS].concat()).is_ok();
                        Item::Unusable { name: Named { name: span.text().into(), span }, is_view }
                    }
                    (outcome, _) => outcome?,
                }
            }
            "quit" | "q" => Item::Quit,
            "close" => Item::Close(at.clone()),
            "in" | "input" => Item::Load { path: self.lexer.path(at)?, only_once: false },
            "eval" if at.source.language() == Language::Obj2 => {
                let body: Bubble = self.up_to(at, &["ende"])?;
                Item::Command(parse(&body, |input| {
                    command(Verb::Reduce, &Span { start: at.start, ..body.after.clone() }, input)
                })?)
            }
            "eval" | "ev" | "evq" => {
                self.skip(&at.source);
                return Err(Diagnostic::unsupported(at, "embedded Lisp"));
            }
            verb @ ("red" | "reduce" | "parse" | "norm" | "test") => {
                let (mut body, span) = self.sentence(token, Ending::Command)?;
                if verb == "test" {
                    let start: usize = body.tokens.len().min(1);
                    let end: usize =
                        body.words().position(|word| word == "expect:").unwrap_or(body.tokens.len());
                    body = body.part(start..end.max(start));
                }
                let verb: Verb = match verb {
                    "parse" => Verb::Parse,
                    "norm" => Verb::Norm,
                    _ => Verb::Reduce,
                };
                Item::Command(parse(&body, |input| command(verb, &span, input))?)
            }
            "select" => Item::Select(parse(&self.sentence(token, Ending::Loose)?.0, module_expression)?),
            word @ ("open" | "openr") => Item::Open {
                module: parse(&self.sentence(token, Ending::Loose)?.0, opt(module_expression))?,
                is_kept: word == "openr",
                span: at.clone(),
            },
            "set" => {
                let setting = (word("include"), name("a module"), one_of(&["on", "off"]))
                    .map(|((), module, state)| Item::Set(Setting::Include(module), state == "on"));
                parse(&self.sentence(token, Ending::Loose)?.0, setting).map_err(|_| skipped())?
            }
            word if SKIPPED.contains(&word) || UNSUPPORTED.contains(&word) => {
                self.skip(&at.source);
                return Err(if SKIPPED.contains(&word) {
                    skipped()
                } else {
                    Diagnostic::unsupported(at, format!("`{word}`"))
                });
            }
            word if word == "[" || declarations::keyword(word).is_some() => {
                Item::Addition(self.declaration(token)?, at.clone())
            }
            word => {
                self.skip(&at.source);
                let help = ["fmod", "mod"]
                    .contains(&word)
                    .then(|| "`--language maude` reads the file as Maude".to_owned());
                return Err(unknown_word(at, "a module or a command", [])
                    .or_help(help)
                    .suggesting(word, commands()));
            }
        })
    }

    /// One declaration, with any label before it.
    fn declaration(&mut self, mut token: Token) -> Result<Vec<Declaration>, Diagnostic> {
        let (first, mut label): (Span, Option<Name>) = (self.lexer.span(token), None);
        if first.text() == "[" {
            label = Some(self.up_to(&first, &["]"])?.text(0).into());
            token = self.lexer.next().unwrap_or(token);
        }
        let at: Span = self.lexer.span(token);
        let Some(keyword): Option<Keyword> = declarations::keyword(at.text()) else {
            self.skip(&at.source);
            return Err(unknown_word(
                &at,
                "a declaration",
                KEYWORDS.iter().flat_map(|entry| entry.0).copied().chain(MODULE_CLOSERS),
            ));
        };
        let (body, span) = self.sentence(token, Ending::of(keyword))?;
        let mut all: Vec<Declaration> = parse(&body, |input| {
            declarations::declaration(keyword, &Span { start: first.start, ..span.clone() }, input)
        })?;
        if let Some(Declaration::Statement(statement)) = all.last_mut() {
            statement.label = label;
        }
        Ok(all)
    }

    fn mapping(&mut self, token: Token) -> Result<Vec<Declaration>, Diagnostic> {
        let at: Span = self.lexer.span(token);
        if !OF_VIEWS.contains(&at.text()) {
            self.skip(&at.source);
            return Err(unknown_word(&at, "`sort`, `op` or `var`", OF_VIEWS.into_iter().chain(VIEW_CLOSERS)));
        }
        let (mut body, _) =
            self.sentence(token, if at.text().starts_with("op") { Ending::Term } else { Ending::Loose })?;
        body.tokens.insert(0, token);
        parse(&body, mapping_sentence).map(|mapping| vec![mapping])
    }

    /// The declarations up to the closing word, and whether any could not be read.
    fn body(
        &mut self,
        name: &Named,
        closers: &[&str],
        read: fn(&mut Reader, Token) -> Result<Vec<Declaration>, Diagnostic>,
    ) -> (Vec<Declaration>, bool) {
        let (mut all, reported): (Vec<Declaration>, usize) = (Vec::new(), self.diagnostics.len());
        loop {
            let token: Option<Token> = self.lexer.next();
            match token.map(|token| (token, token.text(&name.span.source))) {
                Some((_, word)) if closers.contains(&word) => break,
                Some((token, "ev" | "evq" | "eval")) if name.span.source.language() == Language::Obj3 => {
                    self.diagnostics.push(Diagnostic::unsupported(&self.lexer.span(token), "embedded Lisp"));
                    self.skip(&name.span.source);
                }
                Some((token, word))
                    if !OPENERS.contains(&word) && !["red", "reduce", "eval", "open"].contains(&word) =>
                {
                    match read(self, token) {
                        Ok(declarations) => all.extend(declarations),
                        Err(fault) => self.diagnostics.push(fault),
                    }
                }
                _ => {
                    token.into_iter().for_each(|token| self.lexer.rewind(token));
                    let unended = || {
                        Diagnostic::error(
                            &name.span,
                            format!("`{}` is never ended by `{}`", name.name, closers[0]),
                        )
                    };
                    self.diagnostics.push(self.lexer.unclosed_comment().unwrap_or_else(unended));
                    break;
                }
            }
        }
        (all, self.diagnostics[reported..].iter().any(Diagnostic::is_error))
    }

    fn module(&mut self, opener: &Span) -> Result<Item, Diagnostic> {
        let header: Header = parse(&self.up_to(opener, &["is"])?, header)?;
        let (declarations, is_damaged) = match opener.text() {
            "make" | "mk" => {
                let body: Bubble = self.up_to(opener, &MAKE_CLOSERS)?;
                (imports(parse(&body, (module_expression, opt(word("."))))?.0, &body.whole()), false)
            }
            _ => self.body(&header.name, &MODULE_CLOSERS, Reader::declaration),
        };
        let text: ModuleText = ModuleText::new(header.name.clone(), declarations);
        Ok(Item::Module(ModuleText {
            header,
            is_theory: opener.text().starts_with("th"),
            is_damaged,
            ..text
        }))
    }

    fn view(&mut self, opener: &Span) -> Result<Item, Diagnostic> {
        let pair = |first: &'static str, second: &'static str| {
            (preceded(word(first), module_expression), preceded(word(second), module_expression))
        };
        let heading: Bubble = self.up_to(opener, &["is"])?;
        let (header, (from, to)) = parse(
            &heading,
            (header, alt((pair("of", "as").map(|(to, from)| (from, to)), pair("from", "to")))),
        )?;
        let (declarations, is_damaged) = self.body(&header.name, &VIEW_CLOSERS, Reader::mapping);
        Ok(Item::View(ViewText { header, from, to, declarations, is_damaged }))
    }
}
