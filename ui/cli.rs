//! The command line.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use overline::internal::{self, Edit, Language, Limits, Model, Selection, Setup};
use std::path::PathBuf;
use sysinfo::System;

const MAX_DEFAULT_MEMORY: u64 = 8 << 30;

/// The exit status. Wrong usage is 2.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Fault = 1,
    Stopped = 3,
}

/// A stepping debugger for term rewriting.
///
/// Opens the debugger on the files' first command. If they have none it asks for a term, and
/// without a file it offers the built-in examples and lessons.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub mode: Option<Mode>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub interface: Interface,
}

#[derive(Subcommand)]
pub enum Mode {
    /// Run every command and print the answers as Maude does
    #[command(mut_arg("files", |files| files.required_unless_present("term")))]
    Run {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        options: Options,
    },
    /// Print each state of the first command
    #[command(mut_arg("files", |files| files.required_unless_present("term")))]
    Trace {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        options: Options,
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
        #[command(flatten)]
        range: Range,
    },
    /// Report faults and advice without running anything
    #[command(mut_arg("files", |files| files.required(true)))]
    Check {
        #[command(flatten)]
        input: Input,
        /// Print annotations under which results are head-normal forms
        #[arg(long)]
        suggest: bool,
    },
    /// Run each command under several models or annotations
    #[command(mut_arg("files", |files| files.required_unless_present("term")))]
    Compare {
        #[command(flatten)]
        input: Input,
        /// For APLAN: the rewriting system to apply to --term
        #[arg(long, value_name = "NAME", requires = "term")]
        system: Option<String>,
        /// For APLAN: the strategies to run it under [default: eleven of the library's]
        #[arg(long, value_name = "NAME", value_delimiter = ',', requires = "system")]
        strategy: Vec<String>,
        #[command(flatten)]
        options: Options,
    },
    /// Print a transformed module, for overline or Maude
    #[command(mut_arg("files", |files| files.required(true)))]
    Transform {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        transformation: Transformation,
    },
    /// Print the module as a context-sensitive system, for a termination prover
    #[command(mut_arg("files", |files| files.required(true)))]
    Export {
        #[command(flatten)]
        input: Input,
        #[arg(long, value_enum, default_value = "ari")]
        format: SystemFormat,
    },
    /// Take the course on evaluation strategies
    Learn {
        /// A lesson's number or name, or a teacher's session [default: choose from a list]
        lesson: Option<String>,
        #[command(flatten)]
        options: Options,
        #[command(flatten)]
        interface: Interface,
    },
    /// Open a saved session
    Replay {
        session: PathBuf,
        /// Re-run it without a screen and verify it
        #[arg(long)]
        check: bool,
        /// Play it from its first note, at so many steps a second
        #[arg(long, value_name = "SPEED", num_args = 0..=1, require_equals = true, default_missing_value = "2", conflicts_with = "check")]
        play: Option<f64>,
        #[command(flatten)]
        options: Options,
        #[command(flatten)]
        interface: Interface,
    },
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args, Clone, Default)]
pub struct Input {
    /// Programs, loaded in order. A folder is loaded in the order of its imports
    pub files: Vec<PathBuf>,
    /// The module to read --term in [default: the last one]
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// A term or a whole command, in place of the files' commands
    #[arg(long, allow_hyphen_values = true)]
    pub term: Option<String>,
    /// Drop faulty statements and run the rest of their modules, as Maude does
    #[arg(long)]
    pub keep_going: bool,
    /// The language of the files [default: by their suffix]
    #[arg(long, value_parser = languages())]
    pub language: Option<Language>,
    /// Annotations in place of the file's, such as 'f=(1 -2 0)'. For compare, each --strat is a run of its own
    #[arg(long, value_name = "OP=(…)", value_parser = Edit::list, allow_hyphen_values = true)]
    pub strat: Vec<std::vec::Vec<Edit>>,
}

#[derive(Args, Clone)]
pub struct Options {
    /// The evaluation model [default: ode]. compare takes several, and by default all
    #[arg(long, alias = "models", value_name = "NAME", value_parser = models(), value_delimiter = ',')]
    pub model: Vec<Model>,
    /// Evaluate the equal subterms of a right-hand side once [default: on for run, else off]
    #[arg(long, value_enum)]
    pub sharing: Option<Switch>,
    /// Stop when an evaluation is proved never to end
    #[arg(long, value_enum, default_value = "on")]
    pub loops: Switch,
    /// Stop a command after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop at this much memory, such as 512M [default: half of the machine's, at most 8G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
    /// Memory for the debugger's history, beyond the live term
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "256M")]
    pub history: u64,
    /// Draw with ASCII characters only
    #[arg(long)]
    pub ascii: bool,
}

#[derive(Args)]
pub struct Interface {
    /// Set a breakpoint, such as 'op fib' or 'rule my.maude:12'
    #[arg(long = "break", value_name = "SPEC")]
    pub breakpoints: Vec<String>,
    /// Read commands line by line, without the screen
    #[arg(long)]
    pub line: bool,
    /// Line mode with one JSON object for each command
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SystemFormat {
    /// The present format of the termination competition
    Ari,
    /// Its older one
    Trs,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Transformation {
    /// Replace the negative indices by equations
    #[arg(long)]
    pub no_negative: bool,
    /// Add `quote` and `unquote`, with which this operator's calls are evaluated in full
    #[arg(long, value_name = "OP")]
    pub quote: Option<String>,
}

fn models() -> impl TypedValueParser<Value = Model> {
    PossibleValuesParser::new(
        Model::all().map(|model| PossibleValue::new(model.name()).help(model.summary())),
    )
    .try_map(|name| name.parse::<Model>())
}

fn languages() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::names()).try_map(|name| name.parse::<Language>())
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// The paper's notation
    Text,
    /// One JSON object for each state
    Jsonl,
    /// A document for pdflatex
    Latex,
    /// One Graphviz tree for each state
    Dot,
}

#[derive(Args)]
pub struct Range {
    /// The first step to print
    #[arg(long, value_name = "N", default_value = "0")]
    from: u64,
    /// The last step to print
    #[arg(long, value_name = "N")]
    to: Option<u64>,
    /// Print this step alone
    #[arg(long, value_name = "N", conflicts_with_all = ["from", "to"])]
    at: Option<u64>,
    /// After the first state, print only those that a rewrite produced
    #[arg(long)]
    rewrites: bool,
}

impl Range {
    pub fn selection(&self) -> Selection {
        Selection {
            first: self.at.unwrap_or(self.from),
            last: self.at.or(self.to).unwrap_or(u64::MAX),
            has_rewrites_only: self.rewrites,
        }
    }
}

fn size(text: &str) -> Result<u64, String> {
    parse_size::Config::new()
        .with_binary()
        .parse_size(text)
        .map_err(|_| "expected a size such as 512M or 2G".to_owned())
}

fn default_memory() -> u64 {
    let mut system: System = System::new();
    system.refresh_memory();
    let total: u64 =
        system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory).min(system.total_memory());
    if total == 0 { MAX_DEFAULT_MEMORY } else { (total / 2).min(MAX_DEFAULT_MEMORY) }
}

impl Options {
    pub fn setup(&self, input: &Input) -> Setup {
        if self.model.len() > 1 {
            <Cli as clap::CommandFactory>::command()
                .error(clap::error::ErrorKind::TooManyValues, "only `overline compare` takes several models")
                .exit();
        }
        Setup { model: self.model.first().copied().unwrap_or_default(), edits: input.strat.concat() }
    }

    pub fn limits(&self) -> Limits {
        Limits {
            max_steps: self.max_steps,
            max_memory: Some(self.max_memory.unwrap_or_else(default_memory) as usize),
        }
    }

    pub fn for_debugger(&self) -> internal::Options {
        let limits: Limits = self.limits();
        internal::Options {
            sharing: self.sharing == Some(Switch::On),
            // The history must not be what reaches the limit on memory.
            history_budget: (self.history as usize).min(limits.max_memory.unwrap_or(usize::MAX) / 2),
            finds_loops: self.loops == Switch::On,
            limits,
            ..internal::Options::default()
        }
    }
}
