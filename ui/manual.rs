//! The manual page and the shells' completions, made from the command line's own description.

use crate::cli::{Cli, Status};
use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use overline::internal::COMMANDS;
use std::io::{self, Write};

const STATUSES: [(&str, &str); 4] = [
    ("0", "Done."),
    ("1", "A fault in the input."),
    ("2", "Wrong usage."),
    ("3", "Stopped with steps still to go: by a limit, an interrupt or a proven loop."),
];
const ENVIRONMENT: [(&str, &str); 5] = [
    ("MAUDE_LIB", "Further folders in which load looks."),
    ("VISUAL, EDITOR", "The editor that the key v opens."),
    ("NO_COLOR", "Switches colour off."),
    ("XDG_CONFIG_HOME", "Holds overline/config.ron, with your keys and colours."),
    ("XDG_DATA_HOME", "Holds overline/, with your progress in the course."),
];

fn section(title: &str, entries: impl IntoIterator<Item = (String, impl Into<String>)>) -> String {
    let mut roff: Roff = Roff::new();
    roff.control("SH", [title]);
    entries
        .into_iter()
        .for_each(|(term, meaning)| _ = roff.control("TP", []).text([bold(term)]).text([roman(meaning)]));
    roff.to_roff()
}

/// The options that the command has and `known` has not.
fn options(command: &Command, known: &Command) -> Vec<(String, String)> {
    let own = command
        .get_arguments()
        .filter(|option| known.get_arguments().all(|other| other.get_id() != option.get_id()));
    let line = |option: &clap::Arg| {
        let values: Vec<String> =
            option.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
        let values: String =
            if values.is_empty() { String::new() } else { format!(" ({})", values.join(", ")) };
        (
            option.to_string(),
            format!("{}{values}", option.get_help().map(ToString::to_string).unwrap_or_default()),
        )
    };
    own.map(line).collect()
}

pub fn page() -> Result<Status> {
    let (mut command, mut text): (Command, Vec<u8>) =
        (Cli::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let man: Man = Man::new(command.clone());
    for render in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ] {
        render(&man, &mut text)?;
    }
    let modes = command.get_subcommands().flat_map(|mode| {
        let (name, about) = (
            format!("overline {}", mode.get_name()),
            mode.get_about().map(ToString::to_string).unwrap_or_default(),
        );
        [(name.clone(), about)].into_iter().chain(
            options(mode, &command).into_iter().map(move |(option, help)| (format!("{name} {option}"), help)),
        )
    });
    let owned = |(term, meaning): (&str, &'static str)| (term.to_owned(), meaning);
    let sections = [
        section("SUBCOMMANDS", modes),
        section(
            "DEBUGGER COMMANDS",
            COMMANDS.iter().map(|(name, arguments, meaning)| (format!("{name} {arguments}"), *meaning)),
        ),
        section("EXIT STATUS", STATUSES.map(owned)),
        section("ENVIRONMENT", ENVIRONMENT.map(owned)),
    ];
    text.extend(sections.concat().bytes());
    Ok(io::stdout().write_all(&text).map(|()| Status::Done)?)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Status> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut text: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "overline", &mut text);
    Ok(io::stdout().write_all(&text).map(|()| Status::Done)?)
}
