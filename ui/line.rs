//! Line mode: a command in, its answer out, as text or as one line of JSON.

use crate::ascii::Spelling;
use crate::batch;
use crate::cli::Status;
use crate::completion::Vocabulary;
use crate::host::Host;
use crate::progress::Reporter;
use anyhow::Result;
use overline::internal::{Effect, Reply, Severity, printable};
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
        Ok(Vocabulary::complete(self, &line[..cursor]))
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
            Err(ReadlineError::Eof) => return Ok(None),
            line => return Ok(Some(line?)),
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
    if !is_json {
        let greeting: &str = if host.has_program() {
            ""
        } else {
            "\n`example` lists the built-in programs, and `help` the commands"
        };
        writeln!(out, "{}{greeting}", printable(&host.debugger.summary()))?;
    }
    loop {
        out.flush()?;
        let Some(line) = read(&mut editor, host)? else { return Ok(status) };
        reporter.begin();
        let outcome: Result<Reply, String> = host.execute(&line, &|progress| reporter.report(progress));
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
