//! Names that are not declared: the likely fix, and silence where an earlier error is the cause.

use super::library::{Library, Reported};
use super::prelude;
use crate::syntax::ast::{Declaration, Item, Named};
use crate::syntax::mixfix::UNDECLARED;
use crate::syntax::survey::{FOREIGN_IMPORTS, IMPORTS, Survey};
use crate::syntax::{Diagnostic, Span, nearest};
use crate::term::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Earlier errors are looked for among so many diagnostics, and a sentence's start so many lines up.
const LOOK_BACK: usize = 100;

#[derive(Default)]
pub(super) struct Echoes {
    /// The name of the text that is being built.
    pub heading: Option<Span>,
    /// Places of faults that were left out as repeats.
    places: Vec<Span>,
    /// A file that might have defined any module has not been read.
    pub has_lost_file: bool,
    /// Modules and views that have been reported missing, where they were first used.
    pub missing: Vec<Named>,
    surveys: FxHashMap<String, Survey>,
}

/// What the faulty declarations of a text might have declared.
#[derive(Default)]
pub(super) struct Spoilt {
    words: FxHashSet<Name>,
    sorts: FxHashSet<Name>,
    has_lost_import: bool,
}

/// The words of the lines from the last period up to a place.
fn sentence_at(span: &Span) -> Vec<&str> {
    let line = |number: usize| {
        let line: &str = span.source.line(number);
        line[..line.floor_char_boundary(2000)].trim_end()
    };
    let is_open = |number: &usize| {
        !(line(*number).ends_with('.')
            || line(*number).ends_with("is")
            || line(*number).contains("***")
            || line(*number).contains("---"))
    };
    let first: usize =
        (1..span.line()).rev().take(LOOK_BACK / 10).take_while(is_open).last().unwrap_or(span.line());
    (first..=span.line())
        .flat_map(|number| line(number).split(|c: char| c.is_whitespace() || "_():".contains(c)))
        .filter(|word| !word.is_empty())
        .collect()
}

fn import_advice(module: Name) -> String {
    format!("{module} declares it; add `protecting {module} .`")
}

impl Library {
    fn errors_within(&self) -> impl Iterator<Item = &Diagnostic> {
        let is_within = |fault: &&Diagnostic| {
            self.echoes.heading.as_ref().is_some_and(|heading| {
                Rc::ptr_eq(&fault.span().source, &heading.source) && fault.span().start >= heading.start
            })
        };
        self.diagnostics.iter().rev().take(LOOK_BACK).filter(|fault| fault.is_error()).filter(is_within)
    }

    fn spoilt_with(&self, echoes: &[Span]) -> Spoilt {
        let mut spoilt: Spoilt = Spoilt::default();
        let errors =
            self.errors_within().map(|fault| (fault.span(), !fault.message().ends_with("is not declared")));
        for (span, is_unread) in errors.chain(echoes.iter().map(|span| (span, false))) {
            let words: Vec<&str> = sentence_at(span);
            let starts = [""]
                .iter()
                .chain(&words)
                .zip(&words)
                .filter(|pair| matches!(*pair.0, "" | "." | "is"))
                .map(|pair| *pair.1);
            let is_like = |keywords: &[&str]| {
                is_unread
                    && starts.clone().any(|word| {
                        keywords.contains(&word)
                            || word.len() > 2 && nearest(word, keywords.iter().copied()).is_some()
                    })
            };
            spoilt.has_lost_import |= is_like(&IMPORTS) || is_like(&FOREIGN_IMPORTS);
            spoilt.sorts.extend(
                is_like(&["sort", "sorts", "class"])
                    .then_some(&words)
                    .into_iter()
                    .flatten()
                    .map(|word| Name::from(word.trim_end_matches([',', ';']))),
            );
            spoilt.words.extend(words.iter().map(|&word| Name::from(word)));
        }
        spoilt
    }

    /// Once a text's declarations have been taken in.
    pub(super) fn spoilt(&mut self) -> Spoilt {
        let echoes: Vec<Span> = std::mem::take(&mut self.echoes.places);
        self.spoilt_with(&echoes)
    }

    pub(super) fn undeclared_sort<'a>(
        &mut self,
        sort: &Named,
        known: impl Iterator<Item = &'a str>,
    ) -> Reported {
        let message: String = format!("the sort `{}` is not declared", sort.name);
        let is_lost = |spoilt: Spoilt| spoilt.has_lost_import || spoilt.sorts.contains(&sort.name);
        if self.errors_within().any(|earlier| earlier.message() == message) || is_lost(self.spoilt_with(&[]))
        {
            self.echoes.places.push(sort.span.clone());
            return Reported;
        }
        let import: Option<String> = self.declarer_of(&sort.name, sort.span.is_obj()).map(import_advice);
        self.report(
            Diagnostic::error(&sort.span, message)
                .or_help(import)
                .or_help(
                    matches!(&*sort.name, "x" | "×" | "*").then(|| "only spaces go between sorts".to_owned()),
                )
                .suggesting(&sort.name, known)
                .with_help(format!("declare it with `sort {} .`", sort.name)),
        )
    }

    /// A word that failed once is bound to fail wherever it is used.
    pub(super) fn report_in_statement(&mut self, mut fault: Diagnostic, spoilt: &Spoilt) {
        let (word, is_undeclared): (&str, bool) =
            (fault.span().text(), fault.message().ends_with(UNDECLARED));
        let is_repeat = || self.errors_within().any(|earlier| earlier.message() == fault.message());
        if spoilt.words.contains(word) || is_undeclared && (spoilt.has_lost_import || is_repeat()) {
            return;
        }
        self.declarer_of_word(&fault).map(import_advice).into_iter().for_each(|help| fault.prefer_help(help));
        self.diagnostics.push(fault);
    }

    pub(super) fn report_in_command(&mut self, mut fault: Diagnostic) -> Reported {
        let advice = |module: Name| format!("{module} declares it; write `in {module} :` before the term");
        self.declarer_of_word(&fault).map(advice).into_iter().for_each(|help| fault.prefer_help(help));
        self.report(fault)
    }

    /// If the fault is an undeclared operator, and no slip in its name is likely.
    fn declarer_of_word(&self, fault: &Diagnostic) -> Option<Name> {
        let declares = |each: &Declaration| matches!(each, Declaration::Operators(all) if all.iter().any(|known| known.name.name.trim_matches('_') == fault.span().text()));
        // Reading the prelude for each of a flood of errors would be slow.
        let is_wanted: bool = self.diagnostics.len() < LOOK_BACK
            && fault.help().is_some_and(|help| help.starts_with("declare it with `op"));
        is_wanted.then(|| self.declarer(fault.span().is_obj(), declares))?
    }

    pub(super) fn declarer_of(&self, sort: &str, is_obj: bool) -> Option<Name> {
        self.declarer(is_obj, |each| matches!(each, Declaration::Sorts(sorts) if sorts.iter().any(|known| *known.name == *sort)))
    }

    /// Another module that has such a declaration.
    fn declarer(&self, is_obj: bool, is_wanted: impl Fn(&Declaration) -> bool) -> Option<Name> {
        let others = self.own_modules().filter(|name| Some(&name.span) != self.echoes.heading.as_ref());
        let own = others.filter(|name| {
            self.text_of(&name.name).is_some_and(|text| text.declarations.iter().any(&is_wanted))
        });
        let built_in = || {
            prelude::names(false, is_obj).find(|name| matches!(prelude::read(name, false, is_obj), Some(Item::Module(text)) if text.declarations.iter().any(&is_wanted)))
        };
        own.map(|name| &*name.name).min().or_else(built_in).map(Name::from)
    }

    pub(super) fn missing(&mut self, name: &Named, is_view: bool) -> Reported {
        if let Some(feature) = prelude::unsupported(&name.name).filter(|_| !is_view) {
            return self.report(Diagnostic::unsupported(
                &name.span,
                format!("the module `{}` ({feature})", name.name),
            ));
        }
        let (source, is_in_text) = (&name.span.source, self.echoes.heading.is_some());
        let definition: Option<Span> = self
            .echoes
            .surveys
            .entry(source.name().to_owned())
            .or_insert_with(|| Survey::of(source))
            .definition(&name.name)
            .filter(|span| Rc::ptr_eq(&span.source, source))
            .cloned();
        // A definition that has been passed and is not known was lost to an error.
        let is_lost: bool = self.echoes.has_lost_file
            || definition
                .as_ref()
                .is_some_and(|span| span.start < name.span.start && !self.has(name, !is_view));
        let is_repeat: bool =
            self.echoes.missing.iter().rev().take(LOOK_BACK).any(|earlier| earlier.name == name.name);
        if is_in_text && (is_lost || is_repeat) && self.diagnostics.iter().any(Diagnostic::is_error) {
            return Reported;
        }
        self.echoes.missing.push(name.clone());
        let later: Option<String> = definition
            .filter(|span| span.start > name.span.start)
            .map(|span| format!("it is defined only at line {}; move that above its first use", span.line()));
        let fault = Diagnostic::error(
            &name.span,
            format!("there is no {} `{}`", if is_view { "view" } else { "module" }, name.name),
        )
        .or_help(later)
        .suggesting(&name.name, self.own_names(is_view).chain(prelude::names(is_view, name.span.is_obj())));
        self.report(fault.with_help(format!(
            "define it before this line, or `{}` the file that does",
            name.span.load_keyword()
        )))
    }
}
