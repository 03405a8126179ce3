//! Reading files in order: their modules, their `load`s and their commands.

use super::library::{Library, Reported};
use super::obj::Opened;
use super::{Command, Module};
use crate::syntax::ast::{CommandText, Declaration, Item, ModuleExpression, Named, Sequel, Setting};
use crate::syntax::{Diagnostic, Language, Severity, Source, Span, systems};
use crate::syntax::{Reader, obj, pasted};
use crate::term::Style;
use rustc_hash::FxHashSet;
use std::rc::Rc;

mod aplan;
mod loads;
mod typed;

pub use loads::Loader;

const NOT_RUN: &str = "not run:";

/// What `run` prints, as the `set` commands left it.
#[derive(Clone, Copy)]
pub struct Echo {
    pub style: Style,
    pub command: bool,
    pub statistics: bool,
    pub print_attribute: bool,
}

#[derive(Clone)]
pub enum Action {
    Command(Command, Echo),
    Sequel(Sequel, Span, Echo),
    /// A command that cannot run.
    Failed,
}

#[derive(Clone, Copy, Default)]
pub struct LoadOptions {
    /// Drops a faulty statement and runs the rest of its module, as Maude does.
    pub keep_going: bool,
    /// That of the files given first, whatever their suffixes.
    pub language: Option<Language>,
}

/// A `load` that succeeded: the loading file, the path as written, and the source's name.
pub type Link = (String, String, String);

/// Everything that some files define and ask.
pub struct Script {
    library: Library,
    pub actions: Vec<Action>,
    /// The files given first, in order, among those that they load.
    pub sources: Vec<Rc<Source>>,
    pub roots: Vec<String>,
    pub links: Vec<Link>,
    selected: Option<ModuleExpression>,
    adopted: Option<Rc<Module>>,
    implicit: Vec<Named>,
    echo: Echo,
    open: Vec<String>,
    has_quit: bool,
    language: Option<Language>,
    /// That of the file that is being read, or was read last.
    latest: Language,
    opened: Option<Opened>,
    /// Whether the files are one APLAN program.
    is_aplan: bool,
}

/// A name that stands in no file.
fn named(origin: &str, name: &str) -> Named {
    Named { name: name.into(), span: Span::of(origin, name) }
}

fn emptiness(source: &Rc<Source>) -> Option<Diagnostic> {
    source
        .text()
        .trim()
        .is_empty()
        .then(|| Diagnostic::warning(&Span { source: source.clone(), start: 0, end: 0 }, "the file is empty"))
}

impl Script {
    pub fn load(sources: Vec<Source>, loader: &mut dyn Loader, options: LoadOptions) -> Script {
        let mut script = Script {
            library: Library::default(),
            actions: Vec::new(),
            sources: Vec::new(),
            roots: sources.iter().map(|source| source.name().to_owned()).collect(),
            links: Vec::new(),
            selected: None,
            adopted: None,
            implicit: vec![named("default", "BOOL")],
            echo: Echo { style: Style::MAUDE, command: true, statistics: true, print_attribute: false },
            open: Vec::new(),
            has_quit: false,
            language: options.language,
            latest: Language::Maude,
            opened: None,
            is_aplan: false,
        };
        script.library.keep_going = options.keep_going;
        if sources
            .iter()
            .any(|source| options.language.or(Language::of_file(source.name())) == Some(Language::Aplan))
        {
            script.read_aplan(sources, loader);
            return script;
        }
        for source in sources {
            script.has_quit = false;
            script.read(source, loader);
        }
        script.point_at_neighbours(loader);
        script
    }

    /// What was found wrong since the last call, each thing once, in the order of the text.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut seen: FxHashSet<(String, String)> = FxHashSet::default();
        let mut all: Vec<Diagnostic> = std::mem::take(&mut self.library.diagnostics);
        all.retain(|each| seen.insert((format!("{:?}", each.span()), each.message().to_owned())));
        let mut not_run: FxHashSet<String> = FxHashSet::default();
        all.retain(|each| !each.message().starts_with(NOT_RUN) || not_run.insert(each.message().to_owned()));
        for run in all.chunk_by_mut(|a, b| Rc::ptr_eq(&a.span().source, &b.span().source)) {
            run.sort_by_key(|each| each.span().start);
        }
        all
    }

    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.actions.iter().filter_map(|action| match action {
            Action::Command(command, _) => Some(command),
            _ => None,
        })
    }

    pub fn echo(&self) -> Echo {
        self.echo
    }

    fn read(&mut self, source: Source, loader: &mut dyn Loader) {
        let known = self.sources.iter().find(|known| known.name() == source.name()).cloned();
        let source: Rc<Source> = known.unwrap_or_else(|| {
            self.sources.push(Rc::new(source));
            self.sources[self.sources.len() - 1].clone()
        });
        let (outer, language): (Language, Language) = (self.latest, self.language_of(&source));
        source.set_language(language);
        self.latest = language;
        if let Some(warning) = emptiness(&source) {
            return self.library.diagnostics.push(warning);
        }
        if matches!(language, Language::Ari | Language::Trs) {
            let text = systems::read(&source, language, &mut self.library.diagnostics);
            self.selected = Some(ModuleExpression::Named(text.header.name.clone()));
            _ = self.library.define_module(text, Vec::new());
            return;
        }
        self.library.diagnostics.extend(pasted::odd_space(&source));
        self.open.push(source.name().to_owned());
        let mut reader = Reader::new(source, 0);
        while !self.has_quit {
            let Some(item) = reader.next_item(&mut self.library.diagnostics) else { break };
            self.take(item, loader);
        }
        self.open.pop();
        self.latest = if self.open.is_empty() { language } else { outer };
        self.define_opened(loader);
    }

    /// A file that is loaded is in the language of the one that loads it.
    fn language_of(&mut self, source: &Rc<Source>) -> Language {
        let by_suffix: Language = Language::of_file(source.name()).unwrap_or(Language::Maude);
        match (self.language, if self.open.is_empty() { by_suffix } else { self.latest }) {
            (Some(given), _) => given,
            (None, language) if language.is_obj() => {
                let (dialect, note) = obj::dialect(source);
                self.library.diagnostics.push(note);
                dialect
            }
            (None, language) => language,
        }
    }

    /// A name that stands in no file, to be looked up in the present language.
    fn named(&self, origin: &str, name: &str) -> Named {
        let named: Named = named(origin, name);
        named.span.source.set_language(self.latest);
        named
    }

    fn define_opened(&mut self, loader: &mut dyn Loader) {
        if let Some(opened) = self.opened.as_mut().filter(|opened| opened.is_stale) {
            opened.is_stale = false;
            let text = opened.text.clone();
            self.take(Item::Module(text), loader);
        }
    }

    /// A declaration outside any module goes into the open one, or else into the selected one for good.
    fn add(&mut self, declarations: Vec<Declaration>, at: &Span, loader: &mut dyn Loader) {
        match (&mut self.opened, &declarations[..], &self.selected) {
            (Some(opened), ..) => {
                (opened.is_stale, _) = (true, opened.text.declarations.extend(declarations))
            }
            (None, [Declaration::Let(..), ..], Some(module)) => {
                let mut text = Opened::new(&self.library, module.clone(), true, at).text;
                text.declarations.extend(declarations);
                self.take(Item::Module(text), loader);
            }
            _ => {
                _ = self.library.report(
                    Diagnostic::error(at, "a declaration needs a module")
                        .with_help("put it between `obj` and `endo`, or after `open`"),
                )
            }
        }
    }

    fn take(&mut self, item: Item, loader: &mut dyn Loader) {
        match item {
            Item::Module(text) => {
                let name: Named = text.header.name.clone();
                let at_heading = |module: &str| Named { name: module.into(), span: name.span.clone() };
                let wanted = self
                    .implicit
                    .iter()
                    .map(|module| &*module.name)
                    .filter(|_| !text.is_theory || text.has_objects || name.span.is_obj());
                let implicit = wanted
                    .chain(text.has_objects.then_some("CONFIGURATION"))
                    .filter(|module| **module != *name.name);
                let implicit: Vec<Named> = implicit.map(at_heading).collect();
                _ = self.library.define_module(text, implicit);
                self.selected = Some(ModuleExpression::Named(name));
            }
            Item::View(text) => self.library.define_view(text),
            Item::Unusable { name, is_view } => {
                self.library.define_unreadable(&name, is_view);
                self.selected =
                    if is_view { self.selected.take() } else { Some(ModuleExpression::Named(name)) };
            }
            Item::Open { module, is_kept, span } => {
                self.define_opened(loader);
                let open: Option<ModuleExpression> = self.opened.take().map(|opened| opened.original);
                match module.or(open).or(self.selected.clone()) {
                    Some(module) => self.opened = Some(Opened::new(&self.library, module, is_kept, &span)),
                    None => _ = self.library.report(Diagnostic::error(&span, "there is no module to open")),
                }
            }
            Item::Addition(declarations, span) => self.add(declarations, &span, loader),
            Item::Close(span) => {
                self.define_opened(loader);
                match self.opened.take() {
                    Some(opened) => self.selected = Some(opened.original),
                    None => self.library.diagnostics.push(Diagnostic::warning(&span, "no module is open")),
                }
            }
            Item::Command(text) => {
                self.define_opened(loader);
                let command: Result<Command, Reported> = self.command(&text);
                self.selected = text.module.or(self.selected.take());
                self.actions
                    .push(command.map_or(Action::Failed, |command| Action::Command(command, self.echo)));
            }
            Item::Sequel(sequel, span) => self.actions.push(Action::Sequel(sequel, span, self.echo)),
            Item::Select(module) => {
                _ = self.library.evaluate(&module, &[]);
                self.selected = Some(module);
            }
            Item::Set(setting, is_on) => self.set(setting, is_on),
            Item::Load { path, only_once } => {
                if let Err(fault) = self.follow(&path, only_once, loader) {
                    self.library.report(fault);
                }
            }
            Item::Quit => self.has_quit = true,
        }
    }

    fn set(&mut self, setting: Setting, is_on: bool) {
        match setting {
            Setting::Include(module) => {
                self.implicit.retain(|known| known.name != module.name);
                self.implicit.extend(is_on.then_some(module));
            }
            Setting::PrintMixfix => self.echo.style.mixfix = is_on,
            Setting::PrintParentheses => self.echo.style.all_parentheses = is_on,
            Setting::PrintFormat => self.echo.style.format = is_on,
            Setting::PrintNumber => self.echo.style.numerals = is_on,
            Setting::PrintRational => self.echo.style.rationals = is_on,
            Setting::PrintAttribute => self.echo.print_attribute = is_on,
            Setting::ShowCommand => self.echo.command = is_on,
            Setting::ShowStatistics => self.echo.statistics = is_on,
        }
    }

    fn module(&mut self, written: Option<&ModuleExpression>, at: &Span) -> Result<Rc<Module>, Reported> {
        if let Some(module) = self.adopted.as_ref().filter(|_| written.is_none()) {
            return Ok(module.clone());
        }
        if self.is_aplan {
            return Err(Reported);
        }
        let reported: usize = self.library.diagnostics.len();
        let default = || {
            ModuleExpression::Named(
                self.named("default", if self.latest.is_obj() { "RAT" } else { "CONVERSION" }),
            )
        };
        let expression: ModuleExpression =
            written.or(self.selected.as_ref()).cloned().unwrap_or_else(default);
        let module: Result<Rc<Module>, Reported> = self.library.evaluate(&expression, &[]);
        if module.is_err() && self.library.diagnostics.len() == reported {
            let message: String = format!("{NOT_RUN} the module `{}` has errors", expression.head().name);
            self.library.report(Diagnostic::new(Severity::Note, at, message));
        }
        module
    }

    fn command(&mut self, text: &CommandText) -> Result<Command, Reported> {
        let module: Rc<Module> = self.module(text.module.as_ref(), &text.span)?;
        Command::parse(text, module, &mut self.library.diagnostics)
            .map_err(|fault| self.library.report_in_command(fault))
    }

    pub fn is_aplan(&self) -> bool {
        self.is_aplan
    }

    pub fn options(&self) -> LoadOptions {
        LoadOptions { keep_going: self.library.keep_going, language: self.language }
    }

    /// Builds each of the files' modules for running, and returns the faults and advice that gives.
    pub fn review(&mut self) -> Vec<Diagnostic> {
        let names: Vec<Named> = self.library.own_modules().cloned().collect();
        for name in names {
            match self.library.evaluate(&ModuleExpression::Named(name), &[]).map(|module| module.program()) {
                Ok(Ok(program)) => self.library.diagnostics.extend(program.advice()),
                Ok(Err(fault)) => self.library.diagnostics.push(fault),
                Err(Reported) => {}
            }
        }
        self.take_diagnostics()
    }

    /// The names of the modules that the files define, in the order of the text.
    pub fn module_names(&self) -> Vec<String> {
        let mut all: Vec<&Named> = self.library.own_modules().collect();
        all.sort_by_key(|name| {
            (self.sources.iter().position(|source| Rc::ptr_eq(source, &name.span.source)), name.span.start)
        });
        all.into_iter().map(|name| name.name.to_string()).collect()
    }
}
