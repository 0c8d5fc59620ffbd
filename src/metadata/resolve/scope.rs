//! What names mean in an expression.

use crate::formula::Expr;
use crate::metadata::{Origin, Problems, Registry};
use crate::value::ObjectId;

/// Checks a role's `where`. `about` names it in messages, as in "role `sales_rep`".
pub(super) fn role_condition(
    registry: &Registry,
    object: ObjectId,
    source: &str,
    about: &str,
    origin: &Origin,
    problems: &mut Problems,
) -> Option<Expr> {
    todo!()
}
