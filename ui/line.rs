//! Line mode: a command in, its answer out, as text or as one line of JSON.

use crate::ascii::Spelling;
use crate::batch;
use crate::cli::Status;
use crate::completion::Vocabulary;
use crate::host::Host;
use crate::player::Player;
use crate::progress::Reporter;
use anyhow::Result;
use overline::internal::{Effect, Reply, Severity, Stop, printable};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Editor};
use std::io::{self, BufRead, BufWriter, IsTerminal, Write};

impl rustyline::completion::Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let (start, candidates) = Vocabulary::complete(self, &line[..cursor]);
        Ok((start, candidates.iter().map(|word| printable(word).into_owned()).collect()))
    }
}

impl rustyline::hint::Hinter for Vocabulary {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Vocabulary {}
impl rustyline::validate::Validator for Vocabulary {}
impl rustyline::Helper for Vocabulary {}

type LineEditor = Editor<Vocabulary, MemHistory>;

/// `None` at the end of the input.
fn read(editor: &mut Option<LineEditor>, host: &mut Host) -> Result<Option<String>> {
    let Some(editor) = editor else {
        let mut bytes: Vec<u8> = Vec::new();
        let length: usize = io::stdin().lock().read_until(b'\n', &mut bytes)?;
        return Ok(
            (length > 0).then(|| String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
        );
    };
    editor.set_helper(Some(Vocabulary::of(&mut host.debugger)));
    loop {
        match editor.readline("(overline) ") {
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => return Ok(Some("quit".to_owned())),
            line => return Ok(Some(line?)),
        }
    }
}

/// Shows each state but the last, which is the reply. Ctrl-C stops it.
fn play(
    host: &mut Host,
    player: Player,
    reporter: &Reporter,
    show: &mut dyn FnMut(&str) -> io::Result<()>,
) -> Result<Reply, String> {
    loop {
        let reply: Reply = host.execute("advance", &|progress| reporter.report(progress))?;
        let Some(pause) = player
            .pause(&host.debugger)
            .filter(|_| !matches!(reply.stop, Some(Stop::Interrupt | Stop::Limit)))
        else {
            return Ok(reply);
        };
        show(&reply.full_text(&host.debugger)).map_err(|fault| fault.to_string())?;
        if reporter.wait(pause) {
            return Ok(Reply { stop: Some(Stop::Interrupt), ..Reply::text("Paused.".to_owned()) });
        }
    }
}

pub fn run(host: &mut Host, is_json: bool, is_ascii: bool) -> Result<Status> {
    let mut status: Status = batch::report(&host.diagnostics, Severity::Note);
    let config: Config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor: Option<LineEditor> = (io::stdin().is_terminal() && !is_json)
        .then(|| Editor::with_history(config, MemHistory::new()))
        .transpose()?;
    let reporter: Reporter = Reporter::new()?;
    let mut out = Spelling(BufWriter::new(&reporter), is_ascii && !is_json);
    host.is_attended = editor.is_some();
    let notice: Option<String> =
        host.notice.take().map(|notice| notice.full_text(&host.debugger)).filter(|text| !text.is_empty());
    if !is_json && !host.has_program() {
        let greeting: &str = "`reduce TERM` starts a term, `example` lists the built-in programs, `learn` the lessons and `help` the commands";
        writeln!(
            out,
            "{}",
            notice.map_or(greeting.to_owned(), |lessons| lessons
                + "\n`learn N` opens one, and `next-note` turns its pages.")
        )?;
    } else {
        notice.iter().for_each(|notice| _ = writeln!(io::stderr(), "{}", printable(notice)));
        if !is_json {
            writeln!(out, "{}", printable(&host.debugger.summary()))?;
        }
    }
    loop {
        out.flush()?;
        let Some(line) =
            host.opening.take().map_or_else(|| read(&mut editor, host), |line| Ok(Some(line)))?
        else {
            return Ok(status);
        };
        reporter.begin();
        let mut outcome: Result<Reply, String> = host.execute(&line, &|progress| reporter.report(progress));
        if let Ok(Reply { effect: Some(Effect::Play(speed)), .. }) = outcome {
            outcome = play(host, Player { speed }, &reporter, &mut |text| {
                if is_json { Ok(()) } else { writeln!(out, "{}", printable(text)).and_then(|()| out.flush()) }
            });
        }
        reporter.clear();
        match (&outcome, is_json) {
            (Ok(reply), true) => {
                writeln!(out, "{}", serde_json::to_string(&overline::Reply::of(&host.debugger, reply))?)?
            }
            (Err(fault), true) => writeln!(out, "{}", serde_json::json!({ "error": fault }))?,
            (Ok(reply), false) => Some(reply.full_text(&host.debugger))
                .filter(|text| !text.is_empty())
                .map_or(Ok(()), |text| writeln!(out, "{}", printable(&text)))?,
            (Err(fault), false) => {
                _ = writeln!(
                    io::stderr(),
                    "{}{}",
                    if fault.contains(": error: ") { "" } else { "error: " },
                    printable(fault)
                );
                // A script with a faulty command should not pass for a good one.
                status = if editor.is_none() { Status::Fault } else { status };
            }
        }
        if matches!(outcome, Ok(Reply { effect: Some(Effect::Quit), .. })) {
            return Ok(out.flush().map(|()| status)?);
        }
    }
}
