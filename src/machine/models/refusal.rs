//! What each model leaves undefined.

use super::{Family, Model};
use crate::module::{Command, Program, Query, Statement};
use crate::syntax::Diagnostic;
use crate::syntax::ast::StatementKind;

impl Model {
    /// The first of the user's statements that the command can reach and the model does not define.
    pub(in crate::machine) fn refusal(self, program: &Program, command: &Command) -> Option<Diagnostic> {
        let refuse = |span, what: &str| {
            Diagnostic::error(span, format!("the model `{}` does not define {what}", self.name()))
                .with_help("ode, nagaya, maude and innermost run every program")
        };
        if self.family() == Family::Lists {
            return None;
        } else if matches!(command.query, Query::Rewrite | Query::FairRewrite { .. } | Query::Search { .. }) {
            return Some(refuse(&command.span, "rules"));
        }
        let (is_demanding, is_syntactic): (bool, bool) =
            (matches!(self, Model::Lazy | Model::OnDemandRewriting), self.family() == Family::Marks);
        let undefined = |statement: &Statement| {
            let mut axioms = statement.left.subterms().map(|term| program.signature[term.symbol()].axioms);
            let features = [
                (statement.kind == StatementKind::Membership, "memberships"),
                (is_demanding && !statement.condition.is_empty(), "conditional equations"),
                (is_demanding && statement.owise, "`owise`"),
                (
                    is_demanding && statement.repeated_variable().is_some(),
                    "a left-hand side with a repeated variable",
                ),
                (
                    (is_demanding || is_syntactic) && axioms.any(|axioms| !axioms.is_free() && !axioms.iter),
                    "demand modulo axioms",
                ),
            ];
            features.into_iter().find(|feature| feature.0).map(|feature| feature.1)
        };
        let statements =
            program.reachable([&command.term]).into_iter().map(|index| &program.statements[index as usize]);
        statements
            .filter(|statement| !statement.span.source.is_built_in())
            .find_map(|statement| Some(refuse(&statement.span, undefined(statement)?)))
    }
}
