//! The lessons in `sessions/`, built into the binary, and how far the user has got in each.

use crate::{files, folders};
use anyhow::{Result, anyhow, ensure};
use overline::internal::{Debugger, Item, Session};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

macro_rules! lessons {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../sessions/", $name, ".ron")))),*] };
}

const LESSONS: &[(&str, &str)] = lessons!(
    "01-terms" "02-order" "03-annotations" "04-lazy-lists" "05-norm-and-eval" "06-demand"
    "07-memory" "08-overlines" "09-index-order" "10-older-models" "11-axioms" "12-obj" "13-aplan"
);
const VERSION: u32 = 1;

/// Notes count from 1.
#[derive(Clone, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub struct Mark {
    pub note: usize,
    solved: BTreeSet<usize>,
    exercises: usize,
    pub is_finished: bool,
}

#[derive(Default, Deserialize, Serialize)]
struct Record {
    version: u32,
    lessons: BTreeMap<String, Mark>,
}

fn path() -> Result<PathBuf> {
    Ok(folders::data()
        .ok_or_else(|| anyhow!("there is no data folder; set XDG_DATA_HOME"))?
        .join("progress.ron"))
}

/// An error keeps a damaged or newer record from being replaced.
fn record() -> Result<Record> {
    let record: Record = files::read_ron(&path()?)?;
    ensure!(record.version <= VERSION, "{} is from a newer overline", path()?.display());
    Ok(record)
}

/// By number, or by name with or without the number.
pub fn find(wanted: &str) -> Option<(&'static str, &'static str)> {
    let numbered = wanted.parse::<usize>().ok().and_then(|number| LESSONS.get(number.checked_sub(1)?));
    numbered
        .or(LESSONS.iter().find(|lesson| {
            lesson.0 == wanted || lesson.0.split_once('-').is_some_and(|parts| parts.1 == wanted)
        }))
        .copied()
}

/// The one to take is marked: that after `current`, or else the first that is not finished.
pub fn items(current: Option<&str>) -> Vec<Item> {
    let marks: BTreeMap<String, Mark> = record().unwrap_or_default().lessons;
    let following: Option<usize> = LESSONS
        .iter()
        .position(|lesson| Some(lesson.0) == current)
        .map(|index| index + 1)
        .filter(|&index| index < LESSONS.len());
    let next: Option<usize> = following
        .or(LESSONS.iter().position(|lesson| marks.get(lesson.0).is_none_or(|mark| !mark.is_finished)));
    let item = |(index, (name, text)): (usize, &(&str, &str))| {
        let title: String = Session::parse(name, text)
            .ok()
            .and_then(|session| session.title().map(str::to_owned))
            .unwrap_or_default();
        let state: String = marks
            .get(*name)
            .map(|mark| {
                format!(
                    "{}, {} of {} solved",
                    if mark.is_finished { "read" } else { "begun" },
                    mark.solved.len(),
                    mark.exercises
                )
            })
            .unwrap_or_default();
        let line: String =
            format!("{} {:>2}  {title:<46} {state}", if next == Some(index) { "➤" } else { " " }, index + 1);
        Item::leading_to(line.trim_end().to_owned(), format!("learn {}", index + 1))
    };
    LESSONS.iter().enumerate().map(item).collect()
}

/// A session that is being taken as a lesson.
pub struct Lesson {
    pub name: String,
    pub mark: Mark,
}

impl Lesson {
    /// Gives the debugger what has been solved before.
    pub fn begin(name: &str, debugger: &mut Debugger) -> Lesson {
        let mark: Mark = record().ok().and_then(|mut record| record.lessons.remove(name)).unwrap_or_default();
        debugger.guide.solved = (1..)
            .zip(debugger.all_notes())
            .filter(|note| mark.solved.contains(&note.0))
            .map(|note| note.1.0)
            .collect();
        Lesson { name: name.to_owned(), mark }
    }

    /// Writes only what has changed, so a failure is reported once for each change.
    pub fn keep(&mut self, debugger: &Debugger, has_finished: bool) -> Result<()> {
        let numbered = || (1..).zip(debugger.all_notes().map(|note| note.0));
        let mark = Mark {
            note: numbered()
                .find(|note| Some(note.1) == debugger.guide.place && !has_finished)
                .map_or(1, |note| note.0),
            solved: numbered()
                .filter(|note| debugger.guide.solved.contains(&note.1))
                .map(|note| note.0)
                .collect(),
            exercises: debugger.exercises().1,
            is_finished: self.mark.is_finished || has_finished,
        };
        if std::mem::replace(&mut self.mark, mark.clone()) == mark {
            return Ok(());
        }
        let mut lessons: BTreeMap<String, Mark> = record()?.lessons;
        lessons.insert(self.name.clone(), mark);
        files::write_ron(&path()?, &Record { version: VERSION, lessons })
    }
}
