//! Source texts, decoded, and places in them.

use super::Language;
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::fmt;
use std::rc::Rc;

/// A program's text, with the name that diagnostics call it by.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    is_built_in: bool,
    language: Cell<Language>,
    /// What the lexer reads in place of the text, byte for byte.
    reading: OnceCell<String>,
    line_starts: OnceCell<Vec<u32>>,
}

impl Source {
    /// The longest file that `decode` accepts, in bytes.
    pub const MAX_BYTES: usize = 1 << 30;

    /// A source from text, with any line ends.
    pub fn new(name: &str, text: &str) -> Source {
        let text: &str = text.strip_prefix('\u{feff}').unwrap_or(text);
        let text: String = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n"),
            false => text.to_owned(),
        };
        Source {
            name: name.to_owned(),
            text,
            is_built_in: false,
            language: Cell::new(Language::Maude),
            reading: OnceCell::new(),
            line_starts: OnceCell::new(),
        }
    }

    pub(crate) fn built_in(name: &str, text: &str) -> Source {
        Source { is_built_in: true, ..Source::new(name, text) }
    }

    /// A source from a file's bytes: UTF-8 or UTF-16, UTF-32 with a byte-order mark, or else
    /// Windows-1252. The error says why the bytes are no program.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, String> {
        if bytes.len() > Source::MAX_BYTES {
            return Err("it is larger than the limit of 1 GB".to_owned());
        }
        Ok(Source::new(name, &super::encoding::decode(bytes)?))
    }

    /// The name that diagnostics use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text, with `\n` line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    #[doc(hidden)]
    pub fn is_built_in(&self) -> bool {
        self.is_built_in
    }

    #[doc(hidden)]
    pub fn language(&self) -> Language {
        self.language.get()
    }

    pub(crate) fn set_language(&self, language: Language) {
        self.language.set(language);
    }

    #[inline]
    pub(crate) fn reading(&self) -> &str {
        self.reading.get().unwrap_or(&self.text)
    }

    pub(crate) fn has_reading(&self) -> bool {
        self.reading.get().is_some()
    }

    pub(crate) fn read_as(&self, text: String) {
        _ = self.reading.set(text);
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }

    #[doc(hidden)]
    pub fn line_count(&self) -> usize {
        self.line_starts().len() - usize::from(self.text.ends_with('\n'))
    }

    /// Lines count from 1.
    #[doc(hidden)]
    pub fn line(&self, number: usize) -> &str {
        let starts: &[u32] = self.line_starts();
        let Some(&start) = number.checked_sub(1).and_then(|index| starts.get(index)) else { return "" };
        &self.text[start as usize..starts.get(number).map_or(self.text.len(), |&next| next as usize - 1)]
    }

    fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }
}

/// A source's name without its folders. A session may come from a system with the other separator.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The text with its control characters made visible, so that none can act on a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_hidden = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    match text.contains(is_hidden) {
        true => text.replace(is_hidden, "\u{fffd}").into(),
        false => text.into(),
    }
}

/// A range of bytes in a source that the context knows.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub start: u32,
    pub end: u32,
}

impl Token {
    #[inline]
    pub fn text(self, source: &Source) -> &str {
        &source.reading()[self.start as usize..self.end as usize]
    }

    pub fn is_first_on_line(self, source: &Source) -> bool {
        let before: &str = source.reading()[..self.start as usize].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }
}

#[derive(Clone)]
pub struct Span {
    pub source: Rc<Source>,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// All of a text that stands in no file. `origin` says where it was given.
    pub fn of(origin: &str, text: &str) -> Span {
        let source: Source = Source::new(origin, text);
        Span { start: 0, end: source.text.len() as u32, source: Rc::new(source) }
    }

    pub fn new(source: &Rc<Source>, first: Token, last: Token) -> Span {
        Span { source: source.clone(), start: first.start, end: last.end }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.start as usize..self.end as usize]
    }

    pub fn load_keyword(&self) -> &'static str {
        if self.is_obj() { "in" } else { "load" }
    }

    pub fn is_obj(&self) -> bool {
        self.source.language().is_obj()
    }

    pub fn line(&self) -> usize {
        self.source.line_of(self.start)
    }

    pub fn lines(&self) -> std::ops::RangeInclusive<usize> {
        self.line()..=self.source.line_of(self.end.saturating_sub(1).max(self.start))
    }

    /// The text of its first line that comes before it.
    pub fn line_prefix(&self) -> &str {
        &self.source.text[self.source.line_starts()[self.line() - 1] as usize..self.start as usize]
    }

    pub fn column(&self) -> usize {
        self.line_prefix().chars().count() + 1
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Span) -> bool {
        Rc::ptr_eq(&self.source, &other.source) && (self.start, self.end) == (other.start, other.end)
    }
}

/// `FILE:LINE`.
impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.source.name, self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self}:{}", self.column())
    }
}

/// Tokens that wait for a module's grammar to be parsed as terms.
#[derive(Clone, Debug)]
pub struct Bubble {
    pub tokens: Vec<Token>,
    /// What follows the tokens; errors at the end point here.
    pub after: Span,
}

impl Bubble {
    pub fn text(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| token.text(&self.after.source))
    }

    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        match self.tokens.get(range) {
            Some(tokens @ [first, ..]) => Span::new(&self.after.source, *first, tokens[tokens.len() - 1]),
            _ => self.after.clone(),
        }
    }

    pub fn at(&self, index: usize) -> Span {
        self.span(index..index + 1)
    }

    pub fn whole(&self) -> Span {
        self.span(0..self.tokens.len())
    }

    pub fn part(&self, range: std::ops::Range<usize>) -> Bubble {
        Bubble { after: self.at(range.end), tokens: self.tokens[range].to_vec() }
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        self.tokens.iter().map(|token| token.text(&self.after.source))
    }
}
