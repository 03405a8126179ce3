//! Located messages about a program.

use super::{Span, printable};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;

/// Of a longer line, only this many bytes on each side of the place are shown.
const CONTEXT_BYTES: usize = 160;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Something that only `overline check` reports.
    Advice,
    /// Something was skipped.
    Note,
    /// The program runs, with the meaning that Maude gives it.
    Warning,
    /// The module or command does not run.
    Error,
}

/// A message about a place in a program. It prints as `FILE:LINE:COLUMN`, the cause, the source
/// line and any suggestion.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    span: Span,
    message: String,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, span: span.clone(), message: message.into(), help: None }
    }

    pub(crate) fn error(span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, span, message)
    }

    pub(crate) fn warning(span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, span, message)
    }

    pub(crate) fn unsupported(span: &Span, feature: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(span, format!("{feature} is not supported"))
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Diagnostic {
        self.or_help(Some(help.into()))
    }

    /// Adds the help unless there is some already.
    pub(crate) fn or_help(self, help: Option<String>) -> Diagnostic {
        Diagnostic { help: self.help.or(help), ..self }
    }

    /// For a help that is better than any so far.
    pub(crate) fn prefer_help(&mut self, help: String) {
        self.help = Some(help);
    }

    pub(crate) fn suggesting<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        self.or_help(super::pasted::retyping(word))
            .or_help(nearest(word, known).map(|near| format!("did you mean `{near}`?")))
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The cause, without place or suggestion.
    pub fn message(&self) -> &str {
        &self.message
    }

    #[doc(hidden)]
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    #[doc(hidden)]
    pub fn span(&self) -> &Span {
        &self.span
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (level, word) = match self.severity {
            Severity::Error => (Level::ERROR, "error"),
            Severity::Warning => (Level::WARNING, "warning"),
            Severity::Note => (Level::NOTE, "note"),
            Severity::Advice => (Level::NOTE, "advice"),
        };
        writeln!(out, "{}", printable(&format!("{:?}: {word}: {}", self.span, self.message)))?;
        let (line, start) = (self.span.source.line(self.span.line()), self.span.line_prefix().len());
        let end: usize = line.floor_char_boundary(start + self.span.text().len().min(CONTEXT_BYTES));
        let from: usize = line.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
        let shown: &str = &line[from..line.floor_char_boundary(end + CONTEXT_BYTES)];
        let snippet = Snippet::source(shown)
            .line_start(self.span.line())
            .annotation(AnnotationKind::Primary.span(start - from..end - from));
        let help = self.help.iter().map(|help| Level::HELP.message(help.as_str()));
        let group: Group<'_> = Group::with_level(level).element(snippet).elements(help);
        out.write_str(&printable(&Renderer::plain().render(&[group])))
    }
}

impl std::error::Error for Diagnostic {}

/// The known word that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 80;
    let lower: String = word.to_lowercase();
    let allowed: usize = (word.chars().count() / 3).min(3);
    known
        .into_iter()
        .filter(|&other| other != word && word.len() <= LONGEST && other.len().abs_diff(word.len()) <= 4)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
