//! Commands and module names that are typed, and so stand in no file.

use super::{Script, named};
use crate::module::library::Reported;
use crate::module::{Command, Module};
use crate::syntax::ast::{CommandText, ModuleExpression, Named};
use crate::syntax::maude::read_command;
use crate::syntax::{Diagnostic, Source, Span, obj};
use std::rc::Rc;

impl Script {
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
}
