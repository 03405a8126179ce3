//! Reading programs and writing results.

use crate::cli::Input;
use anyhow::{Context, Result, anyhow, bail};
use overline::internal::{Language, LoadOptions, Loader, Script, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// What Maude tries after the name as it stands.
const SUFFIXES: [&str; 4] = ["", ".maude", ".fm", ".obj"];

/// Gives each file one name, however it is reached.
#[derive(Default)]
struct Disk {
    names: HashMap<PathBuf, String>,
}

/// An error's words, without its number.
fn reason(fault: &io::Error) -> String {
    fault.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

pub fn read(path: &Path, name: &str) -> Result<Source, String> {
    let mut bytes: Vec<u8> = Vec::new();
    File::open(path)
        .and_then(|file| file.take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|fault| reason(&fault))?;
    Source::decode(name, &bytes)
}

impl Disk {
    fn read(&mut self, path: &Path) -> Result<Source, String> {
        let real: PathBuf = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        read(path, self.names.entry(real).or_insert_with(|| path.display().to_string()))
    }
}

impl Loader for Disk {
    fn load(&mut self, from: &str, path: &str) -> Result<Source, String> {
        let library: Vec<PathBuf> = std::env::var_os("MAUDE_LIB")
            .map(|list| std::env::split_paths(&list).collect())
            .unwrap_or_default();
        let home: Option<PathBuf> =
            path.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        let beside: PathBuf = home.unwrap_or_else(|| Path::new(from).with_file_name("").join(path));
        // OBJ3 looks in the current folder, and for its own suffix alone.
        let is_obj: bool = Language::of_file(from).is_some_and(Language::is_obj);
        let suffixes: &[&str] = if is_obj { &[".obj", ""] } else { &SUFFIXES };
        let places = [beside]
            .into_iter()
            .chain(is_obj.then(|| PathBuf::from(path)))
            .chain(library.into_iter().map(|folder| folder.join(path)));
        let mut candidates = places.flat_map(|place| {
            suffixes.iter().map(move |suffix| PathBuf::from(format!("{}{suffix}", place.display())))
        });
        self.read(&candidates.find(|candidate| candidate.is_file()).ok_or("no such file")?)
    }
}

pub fn load(input: &Input) -> Result<Script> {
    let (mut disk, mut sources): (Disk, Vec<Source>) = (Disk::default(), Vec::new());
    for path in &input.files {
        match path
            .extension()
            .filter(|_| input.language.is_none())
            .map(|suffix| suffix.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("ron") => {
                bail!("{0} looks like a session; open it with `overline replay {0}`", path.display())
            }

            _ => sources
                .push(disk.read(path).map_err(|reason| anyhow!("cannot read {}: {reason}", path.display()))?),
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

/// Either the whole new text is there afterwards, or the old one.
pub fn write_atomically(path: &Path, contents: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        let path: PathBuf = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder: &Path =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |temporary| File::create_new(temporary))?;
        if let Ok(old) = fs::metadata(&path) {
            if !old.is_file() {
                return Err(io::Error::other("it is not a plain file"));
            }
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(contents.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|fault| fault.error)
    };
    write()
        .map_err(|fault| anyhow!(reason(&fault)))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// The default, if there is no such file.
pub fn read_ron<T: DeserializeOwned + Default>(path: &Path) -> Result<T> {
    if !path.exists() {
        return Ok(T::default());
    }
    let name: String = path.display().to_string();
    let source: Source = read(path, &name).map_err(|reason| anyhow!("cannot read {name}: {reason}"))?;
    ron::from_str(source.text()).map_err(|fault| {
        anyhow!("{name}:{}:{}: error: {}", fault.span.start.line, fault.span.start.col, fault.code)
    })
}

/// Makes the folder if need be.
pub fn write_ron(path: &Path, value: &impl Serialize) -> Result<()> {
    // A failure shows in the write.
    _ = path.parent().map(fs::create_dir_all);
    write_atomically(path, &ron::ser::to_string_pretty(value, Default::default())?)
}
