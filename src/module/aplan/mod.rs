//! An APLAN program as a module: its text and the library's, compiled together.

mod code;
mod expressions;
mod routines;
mod statements;

pub use code::{Code, Meaning, Op, PRIMITIVES, Primitive, Routine, Rule, Slot, Test};

use super::{Command, Module, Program, Query, Statement, flatten};
use crate::syntax::aplan::{Include, Mark, NodeId, Owner, Text};
use crate::syntax::{Diagnostic, Source, Span, file_name};
use crate::term::{Name, SymbolId, Term};
use std::rc::Rc;

struct Compiler {
    text: Text,
    code: Code,
    statements: Vec<Statement>,
    /// The statement that new instructions are part of.
    current: u32,
    owner: Owner,
    locals: Vec<Name>,
    nesting: usize,
    /// Statements that will fail if they are reached.
    warnings: Vec<Diagnostic>,
}

impl Compiler {
    fn standard(&mut self, name: &str) -> u32 {
        let symbol: SymbolId = self.text.marks.identifier(name);
        self.text.names[&(Owner::Library, symbol)] as u32
    }

    fn emit(&mut self, op: Op) -> usize {
        self.code.ops.push((op, self.current));
        self.code.ops.len() - 1
    }

    fn here(&self) -> u32 {
        self.code.ops.len() as u32
    }

    /// Makes an earlier instruction jump to the next one.
    fn land(&mut self, jump: usize) {
        let here: u32 = self.here();
        if let Op::Jump(exit)
        | Op::JumpUnless(exit)
        | Op::Test(exit)
        | Op::NextArgument(_, exit)
        | Op::NextMember { exit, .. } = &mut self.code.ops[jump].0
        {
            *exit = here;
        }
    }

    fn span(&self, node: NodeId) -> Span {
        self.text.spans[node as usize].clone()
    }

    fn begin(&mut self, span: &Span) {
        self.current = self.statements.len() as u32;
        self.statements.push(Statement::equation(Term::HOLE, Term::HOLE, span));
    }

    fn fail(&mut self, node: NodeId, message: String) {
        self.warnings
            .push(Diagnostic::warning(&self.span(node), format!("{message}, so it fails if it is reached")));
        self.emit(Op::Fail(message));
    }

    fn meanings(&mut self) {
        let primitives: Vec<(SymbolId, Meaning)> = PRIMITIVES
            .iter()
            .map(|entry| (self.text.marks.identifier(entry.1), Meaning::Primitive(entry.0)))
            .collect();
        let names = |wanted: Owner| {
            self.text
                .names
                .iter()
                .filter(move |name| name.0.0 == wanted)
                .map(|(name, slot)| (name.1, Meaning::Name(*slot as u32)))
        };
        let routines = (0..)
            .zip(&self.text.definitions)
            .map(|(index, definition)| (definition.symbol, Meaning::Routine(index)));
        self.code.meanings = vec![Meaning::None; self.text.marks.signature.symbols.len()];
        for (symbol, meaning) in
            primitives.into_iter().chain(names(Owner::Library)).chain(names(Owner::User)).chain(routines)
        {
            self.code.meanings[symbol.index()] = meaning;
        }
        self.code.user_names = self
            .text
            .names
            .iter()
            .filter(|name| name.0.0 == Owner::User)
            .map(|name| *name.1 as u32)
            .collect();
        self.code.user_names.sort_unstable();
    }
}

/// The module, the command that runs its task, and warnings.
type Loaded = (Rc<Module>, Option<Command>, Vec<Diagnostic>);

/// `typed` takes the place of `task`.
pub fn load(
    files: &[Rc<Source>],
    include: Include<'_>,
    typed: Option<Rc<Source>>,
) -> Result<Loaded, Diagnostic> {
    let mut text: Text = Text::new(flatten::signature(&[], &mut Vec::new()));
    let library = [("strat.ap", include_str!("strat.ap")), ("gen_obj.ap", include_str!("gen_obj.ap"))]
        .map(|(name, text)| Rc::new(Source::built_in(name, text)));
    library.iter().chain(files).try_for_each(|source| text.read(source, include))?;
    let typed: Option<NodeId> = typed.map(|source| text.read_statements(&source)).transpose()?;
    let (code, statements, locals, warnings) = Default::default();
    let mut compiler =
        Compiler { text, code, statements, current: 0, owner: Owner::Library, locals, nesting: 0, warnings };
    let [task, yes, ac_list, extcan, subject] =
        ["task", "yes", "ac_list", "extcan", "_subject"].map(|name| compiler.standard(name));
    let body: NodeId = typed.unwrap_or(compiler.text.values[task as usize]);
    // `mark` gives a number, so that `==` can compare it.
    let (arrays, place) = (
        compiler.text.add(Term::count(Mark::Array.id().index()), compiler.span(body)),
        compiler.standard("mark_ar"),
    );
    compiler.text.values[place as usize] = arrays;
    compiler.meanings();
    let task: u32 = compiler.routines(body)?;
    let (span, has_task): (Span, bool) =
        (compiler.span(body), compiler.text.symbol(body) != Mark::Empty.id());
    let Compiler { text, code, statements, warnings, .. } = compiler;
    let (name, count) =
        (files.last().map_or("APLAN", |file| file_name(file.name())), text.marks.signature.symbols.len());
    let module: Rc<Module> = Rc::new(Module::of_program(Program {
        name: name.into(),
        signature: text.marks.signature,
        statements,
        definitions: vec![Default::default(); count],
        declarations: vec![None; count],
        builds_whole: false,
        reasons: Vec::new(),
        term: None,
        aplan: Some(Rc::new(Code {
            cells: text.cells,
            values: text.values,
            task,
            yes,
            ac_list,
            extcan,
            subject,
            ..code
        })),
    }));
    let term: Term = crate::syntax::aplan::cell(Mark::Empty.id(), &[]);
    let command: Option<Command> =
        has_task.then(|| Command { module: module.clone(), query: Query::Task, term, bound: None, span });
    Ok((module, command, warnings))
}
