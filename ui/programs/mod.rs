//! Finding the files of a program.

mod folder;
mod similar;

use crate::cli::Input;
use crate::files::read;
use anyhow::{Result, anyhow, bail};
use overline::internal::{Language, LoadOptions, Loader, Script, Source};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// What Maude tries after the name as it stands.
const SUFFIXES: [&str; 4] = ["", ".maude", ".fm", ".obj"];

/// Gives each file one name, however it is reached.
#[derive(Default)]
struct Disk {
    names: HashMap<PathBuf, String>,
}

impl Disk {
    fn read(&mut self, path: &Path) -> Result<Source, String> {
        let real: PathBuf = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        read(path, self.names.entry(real).or_insert_with(|| path.display().to_string()))
    }
}

fn library() -> Vec<PathBuf> {
    std::env::var_os("MAUDE_LIB").map(|list| std::env::split_paths(&list).collect()).unwrap_or_default()
}

/// The file that `load PATH` means in the file `from`.
fn find(from: &Path, path: &str) -> Option<PathBuf> {
    let home: Option<PathBuf> =
        path.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    let beside: PathBuf = home.unwrap_or_else(|| from.with_file_name("").join(path));
    // OBJ3 looks in the current folder, and for its own suffix alone.
    let is_obj: bool = language(from).is_some_and(Language::is_obj);
    let suffixes: &[&str] = if is_obj { &[".obj", ""] } else { &SUFFIXES };
    let places = [beside]
        .into_iter()
        .chain(is_obj.then(|| PathBuf::from(path)))
        .chain(library().into_iter().map(|folder| folder.join(path)));
    let with = |place: &Path, suffix: &str| {
        let mut name = place.as_os_str().to_owned();
        name.push(suffix);
        PathBuf::from(name)
    };
    places
        .flat_map(|place| suffixes.iter().map(move |suffix| with(&place, suffix)))
        .find(|candidate| candidate.is_file())
}

fn language(path: &Path) -> Option<Language> {
    let name = path.to_string_lossy();
    Language::of_file(&name).or(name.ends_with(".fm").then_some(Language::Maude))
}

impl Loader for Disk {
    fn load(&mut self, from: &str, path: &str) -> Result<Source, String> {
        let places: &str = if library().is_empty() {
            "beside this one, and MAUDE_LIB is not set"
        } else {
            "beside this one or in MAUDE_LIB"
        };
        self.read(&find(Path::new(from), path).ok_or_else(|| format!("no such file {places}"))?)
    }

    fn similar(&mut self, from: &str, path: &str) -> Option<String> {
        similar::path(Path::new(from), path)
    }

    fn neighbours(&mut self, of: &str) -> Vec<Source> {
        folder::neighbours(Path::new(of))
    }
}

pub fn load(input: &Input) -> Result<Script> {
    let (mut disk, mut sources): (Disk, Vec<Source>) = (Disk::default(), Vec::new());
    for given in &input.files {
        let cannot_read = |path: &Path, reason: String| {
            let near: Option<String> =
                (!path.exists()).then(|| similar::path(path, path.file_name()?.to_str()?)).flatten();
            anyhow!(
                "cannot read {}: {reason}{}",
                path.display(),
                near.map(|near| format!("; did you mean {}?", path.with_file_name(near).display()))
                    .unwrap_or_default()
            )
        };
        if input.language.is_none()
            && given.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("ron"))
        {
            bail!("{0} looks like a session; open it with `overline replay {0}`", given.display());
        }
        let paths: Vec<PathBuf> = if given.is_dir() {
            folder::in_order(given).map_err(|reason| cannot_read(given, reason))?
        } else {
            vec![given.clone()]
        };
        for path in paths {
            sources.push(disk.read(&path).map_err(|reason| cannot_read(&path, reason))?);
        }
    }
    Ok(script(sources, &mut disk, input))
}

pub fn built_in(source: Source) -> Script {
    script(vec![source], &mut Disk::default(), &Input::default())
}

fn script(sources: Vec<Source>, disk: &mut Disk, input: &Input) -> Script {
    Script::load(sources, disk, LoadOptions { keep_going: input.keep_going, language: input.language })
}
