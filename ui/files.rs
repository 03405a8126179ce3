//! Reading and writing single files.

use anyhow::{Context, Result, anyhow};
use overline::internal::Source;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// An error's words, without its number.
fn reason(fault: &io::Error) -> String {
    fault.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

pub fn read(path: &Path, name: &str) -> Result<Source, String> {
    const START_BYTES: u64 = 1 << 16;
    match fs::metadata(path).map_err(|fault| reason(&fault))? {
        about if about.is_dir() => return Err("it is a folder".to_owned()),
        about if about.len() > Source::MAX_BYTES as u64 => {
            return Err("it is larger than the limit of 1 GB".to_owned());
        }
        _ => {}
    }
    let (file, mut bytes): (File, Vec<u8>) = (File::open(path).map_err(|fault| reason(&fault))?, Vec::new());
    // The start is enough to refuse a large binary file.
    for most in [START_BYTES, Source::MAX_BYTES as u64] {
        let length: usize = (&file).take(most).read_to_end(&mut bytes).map_err(|fault| reason(&fault))?;
        if length as u64 == START_BYTES {
            Source::decode(name, &bytes)?;
        }
    }
    Source::decode(name, &bytes)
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
