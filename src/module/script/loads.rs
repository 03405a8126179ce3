//! Following `load`, and pointing at the file that was not loaded.

use super::Script;
use crate::module::prelude;
use crate::syntax::ast::Named;
use crate::syntax::survey::Survey;
use crate::syntax::{Diagnostic, Severity, Source, file_name};
use std::collections::BTreeSet;

const MAX_LOAD_DEPTH: usize = 100;
/// Files that each load the next one twice would take exponential time.
const MAX_LOADS: usize = 10_000;

/// Finds the files that `load`, `in` and `sload` name.
pub trait Loader {
    /// The source that `path` means in the source named `from`, or the reason why there is none.
    /// A file must get the same name each time.
    fn load(&mut self, from: &str, path: &str) -> Result<Source, String>;

    /// For a path that `load` does not find: one that it would, and that was probably meant.
    fn similar(&mut self, _from: &str, _path: &str) -> Option<String> {
        None
    }

    /// The other programs in a source's folder.
    fn neighbours(&mut self, _of: &str) -> Vec<Source> {
        Vec::new()
    }
}

impl Script {
    pub(super) fn follow(
        &mut self,
        path: &Named,
        only_once: bool,
        loader: &mut dyn Loader,
    ) -> Result<(), Diagnostic> {
        let from: &str = path.span.source.name();
        let fault = |message: String| Err(Diagnostic::error(&path.span, message));
        let source: Source = match (loader.load(from, &path.name), prelude::library_file(&path.name)) {
            (_, Some("prelude")) => {
                return Err(Diagnostic::new(Severity::Note, &path.span, "skipped: the prelude is built in"));
            }
            (_, Some("full-maude")) => {
                return Err(Diagnostic::new(
                    Severity::Note,
                    &path.span,
                    "skipped: Full Maude's input is read as it stands",
                ));
            }
            (Ok(source), _) => source,
            (Err(_), Some(file)) => {
                return Err(Diagnostic::unsupported(&path.span, format!("Maude's library `{file}`")));
            }
            (Err(reason), None) => {
                self.library.echoes.has_lost_file = true;
                let similar: Option<String> = loader
                    .similar(from, &path.name)
                    .map(|similar| format!("did you mean `{} {similar}`?", path.span.load_keyword()));
                return fault(format!("cannot load `{}`: {reason}", path.name))
                    .map_err(|fault: Diagnostic| fault.or_help(similar));
            }
        };
        self.links.push((from.to_owned(), path.name.to_string(), source.name().to_owned()));
        if only_once && self.sources.iter().any(|known| known.name() == source.name()) {
            return Ok(());
        } else if self.open.iter().any(|open| open == source.name()) {
            return fault(format!(
                "`{}` is already being loaded, so it would load itself for ever",
                source.name()
            ));
        } else if self.open.len() >= MAX_LOAD_DEPTH || self.links.len() > MAX_LOADS {
            self.has_quit = true;
            return fault(format!(
                "too many loads: the limits are {MAX_LOAD_DEPTH} deep and {MAX_LOADS} in all"
            ));
        }
        self.read(source, loader);
        Ok(())
    }

    /// Names the neighbouring file that defines each missing module, once for each file.
    pub(super) fn point_at_neighbours(&mut self, loader: &mut dyn Loader) {
        let (missing, mut named): (Vec<Named>, BTreeSet<String>) =
            (std::mem::take(&mut self.library.echoes.missing), BTreeSet::new());
        for uses in missing.chunk_by(|a, b| a.span.source.name() == b.span.source.name()) {
            let surveys: Vec<Survey> =
                loader.neighbours(uses[0].span.source.name()).into_iter().map(Survey::of_file).collect();
            for Named { name, span } in uses {
                let diagnostics: &mut Vec<Diagnostic> = &mut self.library.diagnostics;
                let file: Option<&str> = surveys
                    .iter()
                    .find_map(|survey| survey.definition(name))
                    .map(|definition| definition.source.name());
                match file.zip(diagnostics.iter().position(|fault| fault.span() == span && fault.is_error())) {
Some((file, index)) if named.insert(file.to_owned()) => diagnostics[index].prefer_help(format!("{0} in the same folder defines it; add `{1} {0}` at the top, or give overline the folder", file_name(file), span.load_keyword())),
Some((_, index)) => _ = diagnostics.remove(index),
None => {}
}
            }
        }
    }
}
