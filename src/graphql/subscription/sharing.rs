//! Which subscribers get the same bytes for a change, so that those are made once.

use crate::access::{Caller, Rule, Shape};
use crate::formula::{Expr, Kind};
use crate::graphql::Request;
use crate::graphql::plan::{Children, Prepared, Step, Work};
use crate::graphql::schema::Resolver;
use crate::metadata::{Action, Object};
use crate::value::{Fingerprint, Json};

/// Equal for the same operation under the same grants; and for the same user, if the answer may depend on that.
pub(super) fn key(
    caller: &Caller,
    personal_shape: bool,
    prepared: &Prepared,
    request: &Request,
) -> Fingerprint {
    let personal = personal_shape || may_read_user(&prepared.plan.root.steps);
    let user = caller.user.filter(|_| personal).map(|user| user.0).unwrap_or_default();
    let variables = Json::Object(prepared.variables.clone()).to_string();
    let parts: [&[u8]; 6] = [
        &caller.tenant.id.0.to_le_bytes(),
        &caller.shape.fingerprint().0,
        user.as_bytes(),
        request.query.as_bytes(),
        request.operation_name.as_deref().unwrap_or_default().as_bytes(),
        variables.as_bytes(),
    ];
    Fingerprint::of(parts)
}

/// A view may filter by `$currentUser`, and a resolver function may do anything.
fn may_read_user(steps: &[Step]) -> bool {
    steps.iter().any(|step| {
        matches!(step.work, Work::Resolve(Resolver::Function(..)))
            || step.args.has("view")
            || match &step.children {
                Children::Leaf => false,
                Children::Object(selection) => may_read_user(&selection.steps),
                Children::Connection(fetch) => may_read_user(&fetch.selection.steps),
                Children::Records(fetches) => {
                    fetches.iter().any(|fetch| may_read_user(&fetch.selection.steps))
                }
            }
    })
}

/// Whether two users with this shape can be shown different things.
pub(super) fn is_personal(shape: &Shape) -> bool {
    let personal = |object: &Object| {
        Action::ALL.iter().any(|action| names_user(shape.rows(object.id, *action)))
            || object.fields.values().any(|field| {
                names_user(shape.cells(object.id, field.id, Action::Read))
                    || field.formula().is_some_and(|formula| reads_user(formula))
            })
    };
    shape.registry().objects().any(|object| personal(object))
}

fn names_user(rule: &Rule) -> bool {
    match rule {
        Rule::Never | Rule::Always => false,
        Rule::OwnUser => true,
        Rule::When(condition) => reads_user(condition),
        Rule::Any(rules) | Rule::All(rules) => rules.iter().any(names_user),
    }
}

fn reads_user(expr: &Expr) -> bool {
    expr.contains(&|node| matches!(node.kind, Kind::Actor(_)))
}
