//! As much of a term as fits a given length.

use super::{Printer, Style};
use crate::term::{Signature, Term};
use std::ops::Range;

/// A term cut down to fit, and where one subterm of it stands in the text.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    pub text: String,
    pub marked: Range<usize>,
}

impl Excerpt {
    /// The text with the marked subterm in brackets.
    pub fn bracketed(&self) -> String {
        let Excerpt { text, marked } = self;
        format!("{}[{}]{}", &text[..marked.start], &text[marked.clone()], &text[marked.end..])
    }

    /// The first `length` characters, if the marked subterm starts well within them.
    fn cut(mut self, length: usize) -> Option<Excerpt> {
        let end: usize = self.text.char_indices().nth(length.saturating_sub(1))?.0;
        self.text.truncate(end);
        self.text.push('…');
        let is_inside: bool = (self.marked.start + 1..=end).contains(&self.marked.end);
        self.marked.end = if is_inside { self.marked.end } else { self.text.len() };
        (is_inside || 2 * self.marked.start < end).then_some(self)
    }
}

impl Signature {
    /// As much of the term as fits `length` characters, keeping the subterm at `path` in sight.
    /// The cost depends on `length` and `path`, not on the term.
    pub fn excerpt(&self, term: &Term, path: &[u32], length: usize) -> Excerpt {
        self.excerpt_in(Style::ONE_LINE, term, path, length)
    }

    /// `brief`, with variables by their names alone.
    pub fn brief_pattern(&self, term: &Term, length: usize) -> String {
        self.excerpt_in(Style { variable_sorts: false, ..Style::ONE_LINE }, term, &[], length).text
    }

    fn excerpt_in(&self, style: Style, term: &Term, path: &[u32], length: usize) -> Excerpt {
        let (mut depth, mut fuller): (u32, Option<Excerpt>) = (length as u32, None);
        loop {
            let mut printer: Printer<'_> = Printer::start(self, style, term, path, depth);
            let limit: usize = if depth <= 1 { usize::MAX } else { 4 * length };
            while printer.text.len() <= limit && printer.advance() {}
            let (characters, is_whole): (usize, bool) =
                (printer.text.chars().count(), printer.open.is_empty());
            let excerpt = Excerpt { text: printer.text, marked: printer.marked };
            if depth <= 1 || is_whole && characters <= length {
                // The start of a fuller text says more than an outline that leaves the room unused.
                return fuller
                    .filter(|_| 4 * characters < 3 * length)
                    .and_then(|fuller| fuller.cut(length))
                    .unwrap_or(excerpt);
            }
            (depth, fuller) = (depth * 3 / 4, (is_whole || path.is_empty()).then_some(excerpt));
        }
    }

    pub fn brief(&self, term: &Term, length: usize) -> String {
        self.excerpt(term, &[], length).text
    }
}
