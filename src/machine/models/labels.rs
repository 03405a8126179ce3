//! What each model writes beside a symbol.

use super::Model;
use super::laziness::is_lazy;
use crate::machine::Node;
use crate::term::{Signature, Strategy, Term};

/// Of a longer strategy list, only the ends are shown.
const MAX_INDICES: usize = 12;

/// A node's memory and pending lists, as the paper writes them.
pub fn lists(signature: &Signature, node: &Node) -> [String; 2] {
    fn list(indices: impl Iterator<Item = i32> + Clone) -> String {
        match indices.clone().take(MAX_INDICES + 1).collect::<Vec<i32>>() {
            shown if shown.len() <= MAX_INDICES => Strategy::text(shown),
            shown => format!("({} {} … {})", shown[0], shown[1], indices.last().unwrap_or(0)),
        }
    }
    [list(node.memory(signature)), list(node.pending(signature))]
}

impl Model {
    /// `place` is the node's parent, and its number there.
    pub fn label(self, signature: &Signature, node: &Node, place: Option<(&Term, u32)>) -> String {
        let has = |sign: i32| {
            place.is_none_or(|(parent, index)| {
                signature[parent.symbol()].strategy.has(parent.width(), sign * index as i32)
            })
        };
        let word: &str = match self {
            Model::Ode | Model::Maude => return lists(signature, node).join(" | "),
            Model::Nagaya => return lists(signature, node)[1].clone(),
            Model::NakamuraOgata | Model::OgataFutatsugi => {
                return format!(
                    "{}{}",
                    lists(signature, node)[1],
                    if node.term.is_flagged() { "¹" } else { "⁰" }
                );
            }
            Model::Lazy if place.is_some_and(|(parent, index)| is_lazy(signature, parent, index)) => "lazy",
            Model::Lazy => "eager",
            Model::Aplan if let Some(index) = node.term.label().share_index() => {
                return format!("shared #{}", index + 1);
            }
            Model::Aplan => {
                if node.term.is_flagged() {
                    "shared"
                } else {
                    ""
                }
            }
            Model::Innermost | Model::Outermost => {
                if node.pending == 0 {
                    "normal"
                } else {
                    ""
                }
            }
            _ if has(1) => "replacing",
            _ if has(-1) => "on demand",
            _ => "frozen",
        };
        word.to_owned()
    }

    /// What the labels mean, in a few words.
    pub fn legend(self) -> &'static str {
        match self {
            Model::Ode | Model::Maude => "memory | pending",
            Model::Nagaya => "pending",
            Model::NakamuraOgata | Model::OgataFutatsugi => "pending, ¹ if marked",
            _ => "",
        }
    }
}
