//! `open`, `openr` and `close`: a module whose text grows from one command to the next.

use crate::module::library::Library;
use crate::syntax::Span;
use crate::syntax::ast::{Declaration, ModuleExpression, ModuleText, Named};

pub struct Opened {
    pub text: ModuleText,
    /// It has grown since it was last defined.
    pub is_stale: bool,
    /// What is selected after `close`.
    pub original: ModuleExpression,
}

impl Opened {
    /// What is kept goes into the module's own text. Anything else goes into a new module, `%NAME`.
    pub fn new(library: &Library, module: ModuleExpression, is_kept: bool, at: &Span) -> Opened {
        let own: Option<&ModuleText> = library
            .text_of(&module.head().name)
            .filter(|_| is_kept && matches!(module, ModuleExpression::Named(_)));
        let (name, declarations) = (
            format!("%{}", module.head().name),
            vec![Declaration::Import(module.clone()), Declaration::VariablesOf(module.clone())],
        );
        let text: ModuleText = own
            .cloned()
            .unwrap_or_else(|| ModuleText::new(Named { name: name.into(), span: at.clone() }, declarations));
        Opened { text, is_stale: true, original: module }
    }
}
