//! Reading files in order: their modules, their `load`s and their commands.

use super::library::{Library, Reported};
use super::obj::Opened;
use super::{Command, Module, prelude};
use crate::syntax::ast::{CommandText, Declaration, Item, ModuleExpression, Named, Sequel, Setting};
use crate::syntax::maude::read_command;
use crate::syntax::{Diagnostic, Language, Severity, Source, Span, systems};
use crate::syntax::{Reader, obj};
use crate::term::Style;
use rustc_hash::FxHashSet;
use std::rc::Rc;

mod aplan;

const MAX_LOAD_DEPTH: usize = 100;
/// Files that each load the next one twice would take exponential time.
const MAX_LOADS: usize = 10_000;

/// Finds the files that `load`, `in` and `sload` name.
pub trait Loader {
    /// The source that `path` means in the source named `from`, or the reason why there is none.
    /// A file must get the same name each time.
    fn load(&mut self, from: &str, path: &str) -> Result<Source, String>;
}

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
        script
    }

    /// What was found wrong since the last call, each thing once, in the order of the text.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut seen: FxHashSet<(String, String)> = FxHashSet::default();
        let mut all: Vec<Diagnostic> = std::mem::take(&mut self.library.diagnostics);
        all.retain(|each| seen.insert((format!("{:?}", each.span()), each.message().to_owned())));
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
        if matches!(language, Language::Ari | Language::Trs) {
            let text = systems::read(&source, language, &mut self.library.diagnostics);
            self.selected = Some(ModuleExpression::Named(text.header.name.clone()));
            _ = self.library.define_module(text, Vec::new());
            return;
        }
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

    fn follow(&mut self, path: &Named, only_once: bool, loader: &mut dyn Loader) -> Result<(), Diagnostic> {
        let from: &str = path.span.source.name();
        let fault = |message: String| Err(Diagnostic::error(&path.span, message));
        let source: Source = match (loader.load(from, &path.name), prelude::library_file(&path.name)) {
            (_, Some("prelude")) => {
                return Err(Diagnostic::new(Severity::Note, &path.span, "skipped: the prelude is built in"));
            }
            (_, Some("full-maude")) => {
                return Err(Diagnostic::new(
                    Severity::Note,
                    &path.span,
                    "skipped: Full Maude's input is read as it stands",
                ));
            }
            (Ok(source), _) => source,
            (Err(_), Some(file)) => {
                return Err(Diagnostic::unsupported(&path.span, format!("Maude's library `{file}`")));
            }
            (Err(reason), None) => return fault(format!("cannot load `{}`: {reason}", path.name)),
        };
        self.links.push((from.to_owned(), path.name.to_string(), source.name().to_owned()));
        if only_once && self.sources.iter().any(|known| known.name() == source.name()) {
            return Ok(());
        } else if self.open.iter().any(|open| open == source.name()) {
            return fault(format!(
                "`{}` is already being loaded, so it would load itself for ever",
                source.name()
            ));
        } else if self.open.len() >= MAX_LOAD_DEPTH || self.links.len() > MAX_LOADS {
            self.has_quit = true;
            return fault(format!(
                "too many loads: the limits are {MAX_LOAD_DEPTH} deep and {MAX_LOADS} in all"
            ));
        }
        self.read(source, loader);
        Ok(())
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
            let message: String = format!("not run: the module `{}` has errors", expression.head().name);
            self.library.report(Diagnostic::new(Severity::Note, at, message));
        }
        module
    }

    fn command(&mut self, text: &CommandText) -> Result<Command, Reported> {
        let module: Rc<Module> = self.module(text.module.as_ref(), &text.span)?;
        Command::parse(text, module, &mut self.library.diagnostics)
            .map_err(|fault| self.library.report(fault))
    }

    /// Makes a module the one that typed commands are read in. `origin` says where the name was given.
    pub fn select(&mut self, origin: &str, name: &str) -> Result<Rc<Module>, Diagnostic> {
        if let Some(module) = self.adopted.as_ref().filter(|_| self.is_aplan) {
            return Ok(module.clone());
        }
        let (written, at) =
            match read_command(Rc::new(Source::new(origin, &format!("in {name} : _")))).remove(0) {
                _ if self.latest.is_obj() => {
                    let span: Span = Span::of(origin, name);
                    (obj::read_module_expression(&span)?, span)
                }
                Ok(CommandText { module: Some(module @ ModuleExpression::Named(_)), .. }) => {
                    let name: Named = named(origin, &module.head().name);
                    (ModuleExpression::Named(name.clone()), name.span)
                }
                Ok(CommandText { module: Some(module), span, .. }) => (module, span),
                _ => return Err(Diagnostic::error(&named(origin, name).span, "expected a module's name")),
            };
        let module: Rc<Module> = self.apart(|script| script.module(Some(&written), &at))?.0;
        (self.selected, self.adopted) = (Some(written), None);
        Ok(module)
    }

    /// Reads typed commands in this very module, even if a later one has taken its name.
    pub fn adopt(&mut self, module: Rc<Module>) {
        self.adopted = Some(module);
    }

    pub fn is_aplan(&self) -> bool {
        self.is_aplan
    }

    pub fn options(&self) -> LoadOptions {
        LoadOptions { keep_going: self.library.keep_going, language: self.language }
    }

    pub fn selected(&mut self) -> Option<Rc<Module>> {
        self.apart(|script| script.module(None, &named("default", "").span)).ok().map(|found| found.0)
    }

    /// A command as typed at a prompt, with any warnings about it.
    pub fn typed(&mut self, origin: &str, text: &str) -> Result<(Command, Vec<Diagnostic>), Diagnostic> {
        if self.is_aplan {
            return self.typed_aplan(origin, text);
        }
        let mut first_fault: Option<Diagnostic> = None;
        for reading in read_command(self.named(origin, text).span.source) {
            match reading.and_then(|text| self.apart(|script| script.command(&text))) {
                Ok(found) => return Ok(found),
                Err(fault) => _ = first_fault.get_or_insert(fault),
            }
        }
        Err(first_fault.unwrap_or_else(|| Diagnostic::error(&named(origin, text).span, "expected a term")))
    }

    /// `typed`, in this very module.
    pub fn typed_in(&mut self, module: Rc<Module>, origin: &str, text: &str) -> Result<Command, Diagnostic> {
        let adopted: Option<Rc<Module>> = self.adopted.replace(module);
        let typed = self.typed(origin, text);
        self.adopted = adopted;
        typed.map(|found| found.0)
    }

    /// Keeps the diagnostics of `work` apart from those of the files.
    fn apart<T>(
        &mut self,
        work: impl FnOnce(&mut Script) -> Result<T, Reported>,
    ) -> Result<(T, Vec<Diagnostic>), Diagnostic> {
        let reported: usize = self.library.diagnostics.len();
        let outcome: Result<T, Reported> = work(self);
        let mut new: Vec<Diagnostic> = self.library.diagnostics.split_off(reported);
        match outcome {
            Ok(value) => Ok((value, new)),
            Err(Reported) => {
                let last: Diagnostic = new.pop().unwrap_or_else(|| {
                    Diagnostic::error(&named("default", "").span, "the module has errors")
                });
                Err(Diagnostic::error(last.span(), last.message()).or_help(last.help().map(str::to_owned)))
            }
        }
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
