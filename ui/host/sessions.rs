//! Opening and saving sessions, and taking one as a lesson.

use super::Host;
use crate::cli::{Input, Options};
use crate::course::{self, Lesson};
use crate::files;
use crate::origins::Origins;
use crate::progress::Reporter;
use anyhow::{Result, anyhow};
use overline::internal::{self, Debugger, Item, LoadOptions, Monitor, Reply, Session, count, file_name};
use std::path::Path;

fn read(path: &Path) -> Result<Session, String> {
    let name: String = path.display().to_string();
    Session::parse(
        &name,
        files::read(path, &name).map_err(|reason| format!("cannot read {name}: {reason}"))?.text(),
    )
}

impl Host {
    fn of_session(
        name: &str,
        session: Session,
        origins: Origins,
        options: internal::Options,
        monitor: Monitor<'_>,
    ) -> Result<Host, String> {
        let debugger: Debugger =
            session.open(options, monitor).map_err(|fault| format!("{name}: {fault}"))?;
        Ok(Host { replayed: Some((session, origins)), ..Host::without_files(debugger) })
    }

    pub fn replay(path: &Path, options: &Options) -> Result<Host> {
        let (origins, reporter): (Origins, Reporter) = (Origins::recall(path), Reporter::new()?);
        let opened = read(path).and_then(|session| {
            Host::of_session(
                &path.display().to_string(),
                session,
                origins.clone(),
                options.for_debugger(),
                &|progress| reporter.report(progress),
            )
        });
        reporter.clear();
        let mut host: Host = opened.map_err(|fault| anyhow!(fault))?;
        host.notice =
            match (origins.changed(&host.debugger.script).join(", "), host.debugger.all_notes().count()) {
                (changed, _) if !changed.is_empty() => Some(Reply::list(
                    "Two versions",
                    vec![
                        Item::plain(format!("Changed on disk since this session was saved: {changed}")),
                        Item::leading_to(
                            "`revert`  the saved version, which is open now".to_owned(),
                            "revert".to_owned(),
                        ),
                        Item::leading_to(
                            "`reload`  the version on disk, with the notes at the same steps".to_owned(),
                            "reload".to_owned(),
                        ),
                    ],
                )),
                (_, 0) => None,
                (_, notes) => Some(Reply::text(format!(
                    "The session has {}; `next-note` (]) goes to the first.",
                    count(notes as u64, "note")
                ))),
            };
        Ok(host)
    }

    /// The files that the open session was made from.
    pub(super) fn replayed_input(&self) -> Result<Option<Input>, String> {
        let Some((session, origins)) = &self.replayed else { return Ok(None) };
        let LoadOptions { keep_going, language } = session.load_options()?;
        Ok(Some(Input { files: origins.files(), keep_going, language, ..Input::default() }))
    }

    pub(super) fn revert(&mut self, monitor: Monitor<'_>) -> Result<Reply, String> {
        let debugger: Debugger =
            self.replayed.as_ref().ok_or("no session is open")?.0.open(self.debugger.options, monitor)?;
        let replayed: Option<(Session, Origins)> = self.replayed.take();
        self.become_other(Host { replayed, ..Host::without_files(debugger) });
        Ok(Reply {
            message: "This is the session as it was saved.".to_owned(),
            ..self.debugger.execute("state", monitor)?
        })
    }

    /// A built-in lesson, or a teacher's file, at the note where it was left.
    pub fn learn(&mut self, wanted: &str, monitor: Monitor<'_>) -> Result<Reply, String> {
        let (name, session): (&str, Session) = match course::find(wanted) {
            Some((name, text)) => (name, Session::parse(name, text)?),
            None if Path::new(wanted).exists() => (file_name(wanted), read(Path::new(wanted))?),
            None => return Err(format!("there is no lesson or file `{wanted}`; `learn` lists the lessons")),
        };
        let mut host: Host =
            Host::of_session(name, session, Origins::default(), self.debugger.options, monitor)?;
        let lesson: Lesson = Lesson::begin(name, &mut host.debugger);
        let note: usize = Some(lesson.mark.note)
            .filter(|&note| (1..=host.debugger.all_notes().count()).contains(&note))
            .unwrap_or(1);
        let reply: Reply = host
            .debugger
            .execute(&format!("resume {note}"), monitor)
            .map_err(|_| format!("{name} has no notes; `overline replay` opens it"))?;
        self.become_other(Host { lesson: Some(lesson), ..host });
        Ok(reply)
    }

    pub(super) fn save(&mut self, path: &Path, contents: &str) -> Result<()> {
        self.write(path, contents)?;
        self.debugger.has_unsaved_notes = false;
        match &self.replayed {
            _ if self.has_files() => Origins::of(&self.debugger.script),
            Some((_, origins)) => origins.clone(),
            None => Origins::default(),
        }
        .keep(path);
        Ok(())
    }
}
