//! A script that is one APLAN program.

use super::{Action, Loader, Script};
use crate::module::{Command, aplan};
use crate::syntax::{Diagnostic, Language, Source, Span};
use std::rc::Rc;

impl Script {
    pub(super) fn read_aplan(&mut self, files: Vec<Source>, loader: &mut dyn Loader) {
        let files: Vec<Rc<Source>> = files.into_iter().map(Rc::new).collect();
        (self.is_aplan, self.sources) = (true, files.clone());
        self.library.diagnostics.extend(files.iter().filter_map(super::emptiness));
        let mut include = |from: &str, path: &str| {
            let source: Source = loader.load(from, path).map_err(|reason| {
                loader
                    .similar(from, path)
                    .map_or(reason, |similar| format!("no such file; did you mean `{similar}`?"))
            })?;
            self.links.push((from.to_owned(), path.to_owned(), source.name().to_owned()));
            let known: Option<Rc<Source>> =
                self.sources.iter().find(|known| known.name() == source.name()).cloned();
            Ok(known.unwrap_or_else(|| self.sources.push_mut(Rc::new(source)).clone()))
        };
        match aplan::load(&files, &mut include, None) {
            Ok((module, command, warnings)) => {
                self.adopted = Some(module);
                self.actions.extend(command.map(|command| Action::Command(command, self.echo)));
                self.library.diagnostics.extend(warnings);
            }
            Err(fault) => _ = self.library.report(fault),
        }
        self.sources.iter().for_each(|source| source.set_language(Language::Aplan));
    }

    /// Statements in place of the task. They are compiled with the program, which is read again.
    pub(super) fn typed_aplan(
        &self,
        origin: &str,
        text: &str,
    ) -> Result<(Command, Vec<Diagnostic>), Diagnostic> {
        let source = |name: &str| self.sources.iter().find(|source| source.name() == name).cloned();
        let mut include = |from: &str, path: &str| {
            self.links
                .iter()
                .find(|link| link.0 == from && link.1 == path)
                .and_then(|link| source(&link.2))
                .ok_or_else(|| "no such file".to_owned())
        };
        let (files, typed): (Vec<Rc<Source>>, Span) =
            (self.roots.iter().filter_map(|name| source(name)).collect(), Span::of(origin, text));
        let (_, command, warnings) = aplan::load(&files, &mut include, Some(typed.source.clone()))?;
        match warnings.iter().find(|warning| Rc::ptr_eq(&warning.span().source, &typed.source)) {
            Some(warning) => Err(Diagnostic::error(warning.span(), warning.message())
                .with_help("in APLAN, give statements, such as `lmt(T, R); prn(T)`")),
            None => command
                .map(|command| (command, Vec::new()))
                .ok_or_else(|| Diagnostic::error(&typed, "expected a statement")),
        }
    }
}
