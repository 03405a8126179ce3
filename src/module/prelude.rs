//! The built-in modules and views. Only those that a file uses are read.

use crate::syntax::ast::Item;
use crate::syntax::{Language, Reader, Source};
use std::rc::Rc;

const FILES: [(&str, &str); 5] = [
    ("prelude/data.obj", include_str!("prelude/data.obj")),
    ("prelude/tuples.obj", include_str!("prelude/tuples.obj")),
    ("prelude/data.maude", include_str!("prelude/data.maude")),
    ("prelude/theories.maude", include_str!("prelude/theories.maude")),
    ("prelude/containers.maude", include_str!("prelude/containers.maude")),
];

/// Modules of Maude's library that have no counterpart here, with the feature that they belong to.
const UNSUPPORTED: &[(&[&str], &str)] = &[
    (&["LEXICAL", "TERM-ORDER", "META-INTERPRETER"], "reflection"),
    (&["MODEL-CHECKER", "SATISFACTION", "LTL", "LTL-SIMPLIFIER", "SAT-SOLVER"], "the model checker"),
    (&["BOOLEAN", "INTEGER", "REAL", "REAL-INTEGER"], "SMT solving"),
    (
        &["SOCKET", "BUFFERED-SOCKET", "FILE", "STD-STREAM", "DIRECTORY", "PROCESS", "TIME"],
        "external objects",
    ),
    (&["COMMON-MESSAGES", "LOOP-MODE"], "external objects"),
    (&["COUNTER"], "a rewrite with a side effect"),
    (&["MACHINE-INT", "INT-VECTOR", "INT-MATRIX", "DIOPHANTINE"], "Maude's further libraries"),
];

/// Files of Maude's library, which programs load by name.
const UNSUPPORTED_FILES: &[&str] = &[
    "model-checker",
    "socket",
    "file",
    "process",
    "time",
    "smt",
    "metaInterpreter",
    "term-order",
    "machine-int",
    "linear",
    "full-maude",
];

struct Definition {
    name: &'static str,
    is_view: bool,
    source: Rc<Source>,
    offset: usize,
}

thread_local! {
    static DEFINITIONS: Vec<Definition> = FILES.into_iter().flat_map(definitions).collect();
}

/// Each definition starts at the left margin.
fn definitions((file, text): (&'static str, &'static str)) -> impl Iterator<Item = Definition> {
    let source: Rc<Source> = Rc::new(Source::built_in(file, text));
    source.set_language(Language::of_file(file).unwrap_or(Language::Maude));
    let mut offset: usize = 0;
    text.lines().filter_map(move |line| {
        let start: usize = offset;
        offset += line.len() + 1;
        let (keyword, rest) = line
            .split_once(' ')
            .filter(|(keyword, _)| ["fmod", "mod", "fth", "view", "obj", "th"].contains(keyword))?;
        Some(Definition {
            name: rest.split([' ', '{', '[']).next()?,
            is_view: keyword == "view",
            source: source.clone(),
            offset: start,
        })
    })
}

pub fn names<'a>(of_views: bool, is_obj: bool) -> impl Iterator<Item = &'a str> {
    let names: Vec<&str> = DEFINITIONS.with(|all| {
        all.iter()
            .filter(|each| each.is_view == of_views && each.source.language().is_obj() == is_obj)
            .map(|each| each.name)
            .collect()
    });
    names.into_iter()
}

pub fn read(name: &str, is_view: bool, is_obj: bool) -> Option<Item> {
    DEFINITIONS.with(|all| {
        let found: &Definition = all.iter().find(|each| {
            (each.name, each.is_view, each.source.language().is_obj()) == (name, is_view, is_obj)
        })?;
        Reader::new(found.source.clone(), found.offset).next_item(&mut Vec::new())
    })
}

pub fn unsupported(module: &str) -> Option<&'static str> {
    let listed = UNSUPPORTED.iter().find(|entry| entry.0.contains(&module)).map(|entry| entry.1);
    listed.or(module.starts_with("META-").then_some("reflection"))
}

/// The name of the library file that `load` asks for, if it is one.
pub fn library_file(path: &str) -> Option<&str> {
    let name: &str = crate::syntax::file_name(path);
    let stem: &str = name.strip_suffix(".maude").unwrap_or(name);
    (stem == "prelude" || UNSUPPORTED_FILES.contains(&stem)).then_some(stem)
}

#[cfg(test)]
mod tests {
    use super::super::library::Library;
    use super::*;
    use crate::syntax::ast::Named;

    #[test]
    fn every_definition_builds_without_a_diagnostic() {
        let mut library = Library::default();
        DEFINITIONS.with(|all| {
            for definition in all {
                let mut reader = Reader::new(definition.source.clone(), definition.offset);
                let name: Named = match reader.next_item(&mut library.diagnostics) {
                    Some(Item::Module(text)) => text.header.name,
                    Some(Item::View(text)) => text.header.name,
                    _ => panic!("{} cannot be read", definition.name),
                };

                let is_built = match definition.is_view {
                    true => library.view(&name).is_ok(),
                    false => library.module(&name).is_ok_and(|module| module.program().is_ok()),
                };
                let shown: Vec<String> = library.diagnostics.iter().map(ToString::to_string).collect();
                assert!(is_built && shown.is_empty(), "{}: {}", definition.name, shown.join("\n"));
            }
        });
    }
}
