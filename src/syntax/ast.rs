//! Declarations and commands as a front end reads them. Terms are still tokens.

use super::{Bubble, Span};
use crate::term::{Axioms, Builtin, Name, ObjectRole};

#[derive(Clone, Debug)]
pub struct Named {
    pub name: Name,
    pub span: Span,
}

/// A sort, or the kind of the sorts in brackets.
#[derive(Clone, Debug)]
pub struct Type {
    pub sort: Named,
    /// Further sorts that a kind was written with.
    pub others: Vec<Named>,
    pub is_kind: bool,
}

impl Type {
    pub fn sorts(&self) -> impl Iterator<Item = &Named> {
        [&self.sort].into_iter().chain(&self.others)
    }
}

#[derive(Clone, Debug)]
pub struct Profile {
    pub domain: Vec<Type>,
    pub range: Type,
}

#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub axioms: Axioms,
    pub identity: Option<Bubble>,
    pub strategy: Option<Vec<(i32, Span)>>,
    pub precedence: Option<i16>,
    /// The letters `e`, `E` and `&`.
    pub gather: Option<Vec<char>>,
    pub format: Option<Vec<Name>>,
    /// Argument numbers; an empty list freezes all.
    pub frozen: Option<Vec<usize>>,
    pub memo: bool,
    pub is_constructor: bool,
    pub role: Option<ObjectRole>,
    pub ditto: bool,
    /// OBJ's `idr:` and `idem`, which only add equations.
    pub identity_law: Option<Bubble>,
    pub idempotence_law: bool,
    pub builtin: Option<Builtin>,
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub name: Named,
    pub profile: Profile,
    pub attributes: Attributes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    Equation,
    Membership,
    Rule,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub is_conditional: bool,
    pub label: Option<Name>,
    pub owise: bool,
    pub nonexec: bool,
    pub print: Option<Bubble>,
    pub body: Bubble,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Import(ModuleExpression),
    Sorts(Vec<Named>),
    /// Each group lies below the next.
    Subsorts(Vec<Vec<Named>>),
    Operators(Vec<Operator>),
    Variables(Vec<Named>, Type),
    Statement(Statement),
    Class(Named, Vec<(Named, Type)>),
    /// A view's `sort … to …` or `op … to …`.
    Mapping(Mapping),
    /// A view's `op … to term …`.
    TermMapping(Bubble, Bubble),
    /// In OBJ only the modules tell which of those two an `op … to …` is.
    EitherMapping([(Named, Bubble); 2]),
    /// OBJ's `let`, less its equation. Without a sort, the constant gets that of the term.
    Let(Named, Option<Type>, Bubble),
    PrincipalSort(Named),
    VariablesOf(ModuleExpression),
}

#[derive(Clone, Debug)]
pub enum Mapping {
    Sort(Named, Named),
    Label(Named, Named),
    Operator { from: Named, profile: Option<Profile>, to: Named, attributes: Box<Attributes> },
}

#[derive(Clone, Debug)]
pub enum ModuleExpression {
    Named(Named),
    Sum(Vec<ModuleExpression>),
    Renaming(Box<ModuleExpression>, Vec<Mapping>),
    Instance(Box<ModuleExpression>, Vec<ViewExpression>),
    /// OBJ's instance, whose views may be left out or be incomplete.
    Applied(Box<ModuleExpression>, Vec<Actual>),
    /// With its principal sort renamed.
    Defined(Box<ModuleExpression>, Named),
}

/// A view's name, a parameter, a module or a sort, with any mappings that are written in place.
#[derive(Clone, Debug)]
pub struct Actual {
    pub target: ModuleExpression,
    pub mappings: Vec<Declaration>,
}

impl ModuleExpression {
    /// The first module that it names.
    pub fn head(&self) -> &Named {
        match self {
            ModuleExpression::Named(named) => named,
            ModuleExpression::Sum(parts) => parts[0].head(),
            ModuleExpression::Renaming(inner, _)
            | ModuleExpression::Instance(inner, _)
            | ModuleExpression::Applied(inner, _)
            | ModuleExpression::Defined(inner, _) => inner.head(),
        }
    }
}

/// A view or a parameter, with the arguments of each instantiation in turn.
#[derive(Clone, Debug)]
pub struct ViewExpression {
    pub name: Named,
    pub instances: Vec<Vec<ViewExpression>>,
}

#[derive(Clone, Debug)]
pub struct Header {
    pub name: Named,
    pub parameters: Vec<(Named, ModuleExpression)>,
}

#[derive(Clone, Debug)]
pub struct ModuleText {
    pub header: Header,
    pub is_theory: bool,
    pub has_rules: bool,
    pub has_objects: bool,
    pub declarations: Vec<Declaration>,
    /// Some of its text could not be read.
    pub is_damaged: bool,
}

#[derive(Clone, Debug)]
pub struct ViewText {
    pub header: Header,
    pub from: ModuleExpression,
    pub to: ModuleExpression,
    pub declarations: Vec<Declaration>,
    pub is_damaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Reduce,
    Norm,
    Eval,
    Parse,
    Match,
    ExtendedMatch,
    Rewrite,
    FairRewrite,
    Search,
}

/// A command on a term: `verb [bounds] in MODULE : body .`
#[derive(Clone, Debug)]
pub struct CommandText {
    pub verb: Verb,
    pub bounds: [Option<u64>; 2],
    pub module: Option<ModuleExpression>,
    pub body: Bubble,
    pub span: Span,
}

/// A command about the last `rewrite` or `search`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequel {
    Continue(Option<u64>),
    ShowPath { state: usize, labels_only: bool },
    ShowGraph,
}

#[derive(Clone, Debug)]
pub enum Setting {
    Include(Named),
    PrintMixfix,
    PrintParentheses,
    PrintFormat,
    PrintNumber,
    PrintRational,
    PrintAttribute,
    ShowCommand,
    ShowStatistics,
}

#[derive(Clone, Debug)]
pub enum Item {
    Module(ModuleText),
    View(ViewText),
    Command(CommandText),
    Sequel(Sequel, Span),
    Select(ModuleExpression),
    Set(Setting, bool),
    Load {
        path: Named,
        only_once: bool,
    },
    /// A module or view that was reported and cannot be used.
    Unusable {
        name: Named,
        is_view: bool,
    },
    Quit,
    /// OBJ's `open`, or `openr` if what follows is kept.
    Open {
        module: Option<ModuleExpression>,
        is_kept: bool,
        span: Span,
    },
    /// Declarations outside a module.
    Addition(Vec<Declaration>, Span),
    Close(Span),
}

impl ModuleText {
    /// A functional module.
    pub fn new(name: Named, declarations: Vec<Declaration>) -> ModuleText {
        ModuleText {
            header: Header { name, parameters: Vec::new() },
            is_theory: false,
            has_rules: false,
            has_objects: false,
            declarations,
            is_damaged: false,
        }
    }
}

impl Statement {
    pub fn new(kind: StatementKind, is_conditional: bool, body: Bubble, span: &Span) -> Statement {
        Statement {
            kind,
            is_conditional,
            label: None,
            owise: false,
            nonexec: false,
            print: None,
            body,
            span: span.clone(),
        }
    }
}

impl Type {
    pub fn of(sort: Named) -> Type {
        Type { sort, others: Vec::new(), is_kind: false }
    }
}
