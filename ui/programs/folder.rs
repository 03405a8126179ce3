//! A folder as a project.

use super::{find, language};
use crate::files::read;
use overline::internal::{Language, Source, Survey};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Files and subfolders that are looked at, in a project or for a suggestion.
const MAX_ENTRIES: usize = 10_000;
/// A larger neighbour is not searched for a missing module.
const MAX_NEIGHBOUR_BYTES: u64 = 4 << 20;

/// In the order of their names, less the hidden ones.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing =
        std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten().take(MAX_ENTRIES + 1);
    let mut all: Vec<PathBuf> = listing
        .map(|entry| entry.file_name())
        .filter(|name| !name.as_encoded_bytes().starts_with(b"."))
        .map(|name| folder.join(name))
        .collect();
    all.sort();
    all
}

/// The files in a folder and below it, the shallow ones first. `None` if there are too many.
pub fn files_under(folder: &Path) -> Option<Vec<PathBuf>> {
    let (mut all, mut next): (Vec<PathBuf>, usize) = (entries(folder), 0);
    while let Some(path) = all.get(next).filter(|_| all.len() <= MAX_ENTRIES) {
        if path.is_dir() && !path.is_symlink() {
            all.extend(entries(path));
        }
        next += 1;
    }
    (all.len() <= MAX_ENTRIES).then(|| all.into_iter().filter(|path| path.is_file()).collect())
}

pub fn neighbours(of: &Path) -> Vec<Source> {
    let is_alike = |path: &PathBuf| {
        path.file_name() != of.file_name() && language(path) == language(of).or(Some(Language::Maude))
    };
    let is_small = |path: &PathBuf| {
        path.metadata().is_ok_and(|about| about.is_file() && about.len() <= MAX_NEIGHBOUR_BYTES)
    };
    entries(&of.with_file_name(""))
        .into_iter()
        .filter(is_alike)
        .filter(is_small)
        .filter_map(|path| read(&path, &path.display().to_string()).ok())
        .collect()
}

/// The files to load, each after those whose modules it uses. One that another loads is left to that.
pub fn in_order(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let all: Vec<PathBuf> = files_under(folder)
        .ok_or_else(|| format!("the folder has more than {MAX_ENTRIES} files; name a smaller one"))?;
    let of = |wanted: Language| {
        all.iter().filter(|path| language(path) == Some(wanted)).cloned().collect::<Vec<PathBuf>>()
    };
    let mut groups = [Language::Maude, Language::Obj3, Language::Aplan, Language::Ari, Language::Trs]
        .map(of)
        .into_iter()
        .enumerate();
    match groups.find(|group| !group.1.is_empty()) {
        None => Err("the folder has no .maude, .obj, .ap, .ari or .trs file".to_owned()),
        Some((0 | 1, paths)) => {
            Ok(by_dependency(&paths).into_iter().map(|index| paths[index].clone()).collect())
        }
        Some((_, paths)) if paths.len() == 1 => Ok(paths),
        Some((_, paths)) => {
            Err(format!("the folder has several programs; name one, such as {}", paths[0].display()))
        }
    }
}

fn by_dependency(paths: &[PathBuf]) -> Vec<usize> {
    // A file that cannot be read is reported when its turn comes.
    let surveys: Vec<Survey> = paths
        .iter()
        .map(|path| read(path, &path.display().to_string()).map(Survey::of_file).unwrap_or_default())
        .collect();
    let numbers: BTreeMap<PathBuf, usize> =
        (0..paths.len()).filter_map(|index| Some((paths[index].canonicalize().ok()?, index))).collect();
    let loaded = |index: usize| {
        surveys[index]
            .loaded
            .iter()
            .filter_map(|path| numbers.get(&find(&paths[index], path)?.canonicalize().ok()?).copied())
            .collect::<Vec<usize>>()
    };
    let loads: Vec<Vec<usize>> = (0..paths.len()).map(loaded).collect();
    let mut definers: BTreeMap<&str, usize> = BTreeMap::new();
    for (index, survey) in surveys.iter().enumerate().rev() {
        definers.extend(survey.defined.iter().map(|defined| (&*defined.name, index)));
    }

    // Each file with all that it loads.
    let family = |root: usize| {
        let (mut members, mut next): (Vec<usize>, usize) = (vec![root], 0);
        while let Some(&member) = members.get(next) {
            let new: Vec<usize> =
                loads[member].iter().copied().filter(|index| !members.contains(index)).collect();
            members.extend(new);
            next += 1;
        }
        members
    };
    let mut root_of: Vec<Option<usize>> = vec![None; paths.len()];
    // Files that load one another in a ring get a root too, so that the ring is reported.
    let unloaded = (0..paths.len()).filter(|index| !loads.iter().any(|loaded| loaded.contains(index)));
    for root in unloaded.chain(0..paths.len()) {
        if root_of[root].is_none() {
            family(root).into_iter().for_each(|member| _ = root_of[member].get_or_insert(root));
        }
    }
    let needs = |root: usize| {
        let members: Vec<usize> = family(root);
        let used = members
            .iter()
            .flat_map(|&member| &surveys[member].used)
            .filter(|name| members.iter().all(|&member| surveys[member].definition(name).is_none()));
        used.filter_map(|name| root_of[*definers.get(&**name)?]).collect::<Vec<usize>>()
    };
    let (mut order, mut is_seen): (Vec<usize>, Vec<bool>) = (Vec::new(), vec![false; paths.len()]);
    let mut todo: Vec<(usize, bool)> = (0..paths.len())
        .rev()
        .filter(|&index| root_of[index] == Some(index))
        .map(|root| (root, false))
        .collect();
    while let Some((root, is_ready)) = todo.pop() {
        if is_ready {
            order.push(root);
        } else if !std::mem::replace(&mut is_seen[root], true) {
            todo.push((root, true));
            todo.extend(needs(root).into_iter().rev().map(|needed| (needed, false)));
        }
    }
    order
}
