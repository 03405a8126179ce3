//! The file that a wrong path was probably meant for.

use super::{SUFFIXES, folder, library};
use overline::internal::nearest;
use std::path::{Path, PathBuf};

/// As `load` would take it in the file `from`. Letter case, the kind of slash and folders of another
/// machine are forgiven, and failing that a slip in the name.
pub fn path(from: &Path, written: &str) -> Option<String> {
    let written: String = written.to_lowercase();
    let parts: Vec<&str> = written.split(['/', '\\']).collect();
    let name: &str = parts.last()?;
    let is_named = |path: &PathBuf| {
        path.file_name().is_some_and(|own| {
            SUFFIXES.iter().any(|suffix| own.to_string_lossy().to_lowercase() == format!("{name}{suffix}"))
        })
    };
    // How many folders at the end of the path agree.
    let likeness = |path: &PathBuf| {
        path.iter()
            .rev()
            .zip(parts.iter().rev())
            .skip(1)
            .take_while(|(own, part)| own.to_string_lossy().to_lowercase() == **part)
            .count()
    };
    let home: PathBuf = from.with_file_name("");
    let up: PathBuf = home.join(parts.iter().take_while(|part| **part == "..").collect::<PathBuf>());
    let places = [(home.clone(), home.clone()), (up, home.clone())]
        .into_iter()
        .chain(library().into_iter().map(|folder| (folder.clone(), folder)));
    let found = places
        .filter_map(|(place, base)| {
            let files: Vec<PathBuf> = folder::files_under(&place).unwrap_or_else(|| folder::entries(&place));
            let best: PathBuf =
                files.into_iter().rev().filter(is_named).filter(|path| path != from).max_by_key(likeness)?;
            Some(best.strip_prefix(base).ok()?.display().to_string())
        })
        .next();
    found.or_else(|| {
        let names: Vec<String> = folder::entries(&home)
            .iter()
            .filter(|path| *path != from)
            .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()))
            .collect();
        let stem = |name: &str| name.rsplit_once('.').map_or(name, |parts| parts.0).to_owned();
        let stems: Vec<String> = names.iter().map(|name| stem(name)).collect();
        let near: &str = nearest(&stem(name), stems.iter().map(String::as_str))?;
        names.iter().find(|name| stem(name) == near).cloned()
    })
}
