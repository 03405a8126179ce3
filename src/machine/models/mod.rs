//! The evaluation models. Four are Definition 3 on other annotations, and the rest have step functions here.

mod labels;
mod laziness;
mod marks;
mod redexes;
mod refusal;
mod relation;

pub use labels::lists;
pub use redexes::{Move, Possibility};
pub(super) use relation::{Place, Window};

use super::Case;
use crate::module::{Annotations, Edit, Variant};
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    #[default]
    Ode,
    Nagaya,
    NakamuraOgata,
    OgataFutatsugi,
    Lazy,
    OnDemandRewriting,
    ContextSensitive,
    Maude,
    Innermost,
    Outermost,
    /// That of every APLAN program, and of no other.
    Aplan,
}

/// Which step function a model uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Definition 3, in `cases`.
    Lists,
    /// Definition 2, in `marks`.
    Marks,
    /// One redex after another, in `relation`.
    Relation,
}

/// A case's name and gloss, where they are not those of Definition 3.
type Cases = &'static [(Case, &'static str, &'static str)];

struct Entry {
    model: Model,
    name: &'static str,
    summary: &'static str,
    family: Family,
    annotations: Annotations,
    cases: Cases,
}

const OF_DEFINITION_1: Cases = &[(Case::DropZero, "3", "drop the 0")];
const OF_DEFINITION_2: Cases = &[
    (Case::Defer, "3", "mark"),
    (Case::Rewrite, "4a", "rewrite"),
    (Case::DropZero, "4b", "drop the 0"),
    (Case::Demand, "demand", "start a derivation"),
    (Case::GiveUp, "4c", "still demanded"),
    (Case::Resume, "4d", "try again"),
];
const OF_OGATA_FUTATSUGI: Cases = &[
    (Case::Defer, "3", "mark"),
    (Case::Rewrite, "rewrite", "rewrite"),
    (Case::DropZero, "drop", "drop the 0"),
    (Case::Demand, "demand", "start a derivation"),
];
const OF_INNERMOST: Cases = &[
    (Case::Return, "up", "return"),
    (Case::Descend, "down", "enter"),
    (Case::Rewrite, "rewrite", "rewrite"),
    (Case::DropZero, "normal", "no redex"),
];
const OF_RELATIONS: Cases = &[(Case::Rewrite, "rewrite", "rewrite")];

const fn entry(
    model: Model,
    name: &'static str,
    family: Family,
    annotations: Annotations,
    cases: Cases,
    summary: &'static str,
) -> Entry {
    Entry { model, name, summary, family, annotations, cases }
}

#[rustfmt::skip]
const MODELS: [Entry; 11] = {
    use {Annotations::*, Family::*, Model::*};
    [
        entry(Ode, "ode", Lists, AsWritten, &[], "on-demand evaluation, Definition 3"),
        entry(Nagaya, "nagaya", Lists, NegativesDropped, OF_DEFINITION_1, "Definition 1; negative indices are dropped"),
        entry(NakamuraOgata, "nakamura-ogata", Marks, AsWritten, OF_DEFINITION_2, "Definition 2, with demand marks"),
        entry(OgataFutatsugi, "ogata-futatsugi", Marks, AsWritten, OF_OGATA_FUTATSUGI, "demand marks, one equation after another"),
        entry(Lazy, "lazy", Relation, NegativesDropped, OF_RELATIONS, "lazy rewriting, with activation"),
        entry(OnDemandRewriting, "on-demand-rewriting", Relation, AsWritten, OF_RELATIONS, "Definition 6, with two replacement maps"),
        entry(ContextSensitive, "context-sensitive", Relation, NegativesDropped, OF_RELATIONS, "redexes at positive positions only"),
        entry(Maude, "maude", Lists, NegativesAsPositive, &[], "what Maude does: -i is read as i"),
        entry(Innermost, "innermost", Lists, Ignored, OF_INNERMOST, "leftmost-innermost, without annotations"),
        entry(Outermost, "outermost", Relation, Ignored, OF_RELATIONS, "leftmost-outermost, without annotations"),
        entry(Aplan, "aplan", Lists, AsWritten, OF_RELATIONS, "strategies that are procedures"),
    ]
};

impl Model {
    pub fn all() -> impl Iterator<Item = Model> {
        MODELS.iter().map(|entry| entry.model).filter(|&model| model != Model::Aplan)
    }

    fn entry(self) -> &'static Entry {
        &MODELS[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.entry().name
    }

    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    #[inline]
    pub fn family(self) -> Family {
        self.entry().family
    }

    /// The case's name, which is the paper's number if it has one, and what it does.
    pub fn case(self, case: Case) -> (&'static str, &'static str) {
        let own = self.entry().cases.iter().find(|own| own.0 == case).unwrap_or(&Case::NAMES[case as usize]);
        (own.1, own.2)
    }

    /// The cases that it can take.
    pub fn cases(self) -> impl Iterator<Item = Case> {
        Case::NAMES.iter().map(|entry| entry.0).filter(move |case| match case {
            Case::Rewrite | Case::Enter | Case::Fail => true,
            _ if (self == Model::Aplan) != (*case as u8 >= Case::Statement as u8) => false,
            Case::Return | Case::Descend | Case::DropZero => self.family() != Family::Relation,
            Case::Defer | Case::Demand => self == Model::Ode || self.family() == Family::Marks,
            Case::Unmark => self == Model::Ode,
            Case::Resume => self.family() == Family::Marks,
            Case::GiveUp => self == Model::NakamuraOgata,
            Case::Activate => self == Model::Lazy,
            Case::Normal => self.family() == Family::Relation,
            _ => true,
        })
    }
}

impl FromStr for Model {
    type Err = String;

    fn from_str(name: &str) -> Result<Model, String> {
        let names = || Model::all().map(Model::name).collect::<Vec<&str>>().join(", ");
        Model::all()
            .find(|model| model.name() == name)
            .ok_or_else(|| format!("there is no model `{name}`; the models are {}", names()))
    }
}

/// How to run a program: the model, and the annotations that the user has changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Setup {
    pub model: Model,
    pub edits: Vec<Edit>,
}

impl Setup {
    pub fn variant(&self) -> Variant<'_> {
        Variant {
            annotations: self.model.entry().annotations,
            edits: &self.edits,
            is_plain: self.model.family() != Family::Lists,
        }
    }

    /// This setup with the changes in `[MODEL] [OP=(…)]…`.
    pub fn changed(&self, text: &str) -> Result<Setup, String> {
        let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
        let has_model: bool = !word.is_empty() && !word.contains('=') && !rest.starts_with('=');
        let (model, edits): (Model, Vec<Edit>) =
            if has_model { (word.parse()?, Edit::list(rest)?) } else { (self.model, Edit::list(text)?) };
        let kept = self.edits.iter().filter(|old| edits.iter().all(|new| new.operator != old.operator));
        Ok(Setup { model, edits: kept.chain(&edits).cloned().collect() })
    }
}

/// As `changed` reads it.
impl fmt::Display for Setup {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.model.name())?;
        self.edits.iter().try_for_each(|edit| write!(out, " {edit}"))
    }
}
