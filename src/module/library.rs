//! Modules and views by name. Each is built when it is first needed.

use super::prelude;
use super::undeclared::Echoes;
use super::unit::Module;
use super::view::View;
use crate::syntax::ast::{Item, ModuleText, Named, ViewText};
use crate::syntax::{Diagnostic, Span};
use crate::term::Name;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Building a module may first build this many others, one inside the next.
const MAX_NESTING: usize = 200;

/// A failure whose cause is already among the diagnostics.
#[derive(Clone, Copy)]
pub struct Reported;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    name: Name,
    is_view: bool,
    is_built_in: bool,
    /// Each language has a prelude of its own.
    is_obj: bool,
}

#[derive(Clone)]
enum Text {
    /// With the imports that were implicit where it stood.
    Module(Rc<ModuleText>, Vec<Named>),
    View(Rc<ViewText>),
    Unreadable,
}

#[derive(Clone)]
enum Built {
    Module(Rc<Module>),
    View(Rc<View>),
}

struct Entry {
    text: Text,
    /// `None` until it is built, and again once something that it uses is redefined.
    built: Option<Result<Built, Reported>>,
}

#[derive(Default)]
pub struct Library {
    entries: FxHashMap<Key, Entry>,
    /// For each name, the entries that looked it up.
    users: FxHashMap<Key, Vec<Key>>,
    building: Vec<Key>,
    pub diagnostics: Vec<Diagnostic>,
    pub(super) echoes: Echoes,
    pub keep_going: bool,
}

impl Library {
    pub fn report(&mut self, fault: Diagnostic) -> Reported {
        self.diagnostics.push(fault);
        Reported
    }

    pub fn define_module(&mut self, text: ModuleText, implicit: Vec<Named>) -> Result<Rc<Module>, Reported> {
        let name: Named = text.header.name.clone();
        self.define(&name, false, Text::Module(Rc::new(text), implicit));
        self.module(&name)
    }

    pub fn define_view(&mut self, text: ViewText) {
        let name: Named = text.header.name.clone();
        self.define(&name, true, Text::View(Rc::new(text)));
        _ = self.view(&name);
    }

    pub fn define_unreadable(&mut self, name: &Named, is_view: bool) {
        self.define(name, is_view, Text::Unreadable);
    }

    fn define(&mut self, name: &Named, is_view: bool, text: Text) {
        let key = Key { name: name.name.clone(), is_view, is_built_in: false, is_obj: false };
        let mut stale: Vec<Key> = self.users.remove(&key).unwrap_or_default();
        while let Some(user) = stale.pop() {
            self.entries.entry(user.clone()).and_modify(|entry| entry.built = None);
            stale.extend(self.users.remove(&user).unwrap_or_default());
        }
        self.entries.insert(key, Entry { text, built: None });
    }

    pub fn module(&mut self, name: &Named) -> Result<Rc<Module>, Reported> {
        match self.get(name, false)? {
            Built::Module(module) => Ok(module),
            Built::View(_) => Err(Reported),
        }
    }

    pub(super) fn view(&mut self, name: &Named) -> Result<Rc<View>, Reported> {
        match self.get(name, true)? {
            Built::View(view) => Ok(view),
            Built::Module(_) => Err(Reported),
        }
    }

    /// The prelude sees only itself, so a file that redefines NAT does not break LIST.
    fn get(&mut self, name: &Named, is_view: bool) -> Result<Built, Reported> {
        let mut key = Key {
            name: name.name.clone(),
            is_view,
            is_built_in: name.span.source.is_built_in(),
            is_obj: name.span.source.is_built_in() && name.span.is_obj(),
        };
        if let Some(user) = self.building.last().filter(|_| !key.is_built_in) {
            self.users.entry(key.clone()).or_default().push(user.clone());
        }
        let is_circular: bool = self.building.contains(&key);
        if is_circular || !self.entries.contains_key(&key) {
            (key.is_built_in, key.is_obj) = (true, name.span.is_obj());
        }
        if !self.entries.contains_key(&key) {
            let text: Text = match prelude::read(&name.name, is_view, key.is_obj) {
                Some(Item::Module(text)) => Text::Module(Rc::new(text), Vec::new()),
                Some(Item::View(text)) => Text::View(Rc::new(text)),
                _ if is_circular => {
                    return Err(
                        self.report(Diagnostic::error(&name.span, format!("`{}` imports itself", name.name)))
                    );
                }
                _ => return Err(self.missing(name, is_view)),
            };
            self.entries.insert(key.clone(), Entry { text, built: None });
        }
        if let Some(built) = &self.entries[&key].built {
            return built.clone();
        } else if self.building.len() >= MAX_NESTING {
            return Err(self.report(Diagnostic::error(
                &name.span,
                format!("redefined modules import each other more than {MAX_NESTING} deep"),
            )));
        }
        let built: Result<Built, Reported> = self.build(&key);
        self.entries.entry(key).and_modify(|entry| entry.built = Some(built.clone()));
        built
    }

    fn build(&mut self, key: &Key) -> Result<Built, Reported> {
        let outer: Option<Span> = self.echoes.heading.clone();
        self.building.push(key.clone());
        let built: Result<Built, Reported> = match self.entries[key].text.clone() {
            Text::Module(text, implicit) => {
                self.echoes.heading = Some(text.header.name.span.clone());
                self.elaborate(&text, &implicit).map(|module| Built::Module(Rc::new(module)))
            }
            Text::View(text) => {
                self.echoes.heading = Some(text.header.name.span.clone());
                self.elaborate_view(&text).map(|view| Built::View(Rc::new(view)))
            }
            Text::Unreadable => Err(Reported),
        };
        self.building.pop();
        self.echoes.heading = outer;
        built
    }

    pub(super) fn own_names(&self, of_views: bool) -> impl Iterator<Item = &str> {
        self.entries.keys().filter(move |key| key.is_view == of_views).map(|key| &*key.name)
    }

    pub(super) fn has(&self, name: &Named, is_view: bool) -> bool {
        self.entries.contains_key(&Key {
            name: name.name.clone(),
            is_view,
            is_built_in: false,
            is_obj: false,
        }) || prelude::names(is_view, name.span.is_obj()).any(|known| *known == *name.name)
    }

    pub(super) fn text_of(&self, name: &Name) -> Option<&ModuleText> {
        match &self
            .entries
            .get(&Key { name: name.clone(), is_view: false, is_built_in: false, is_obj: false })?
            .text
        {
            Text::Module(text, _) => Some(text),
            _ => None,
        }
    }

    /// The modules that the user's files define, in no order.
    pub fn own_modules(&self) -> impl Iterator<Item = &Named> {
        self.entries.iter().filter(|(key, _)| !key.is_built_in).filter_map(|(_, entry)| match &entry.text {
            Text::Module(text, _) => Some(&text.header.name),
            _ => None,
        })
    }
}
