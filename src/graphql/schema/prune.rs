//! Drops what a shape cannot use: empty types, the fields that need them, and types that nothing reaches.

use apollo_compiler::collections::HashSet;

use super::Types;
use super::builder::{FieldDef, Kind};

pub(super) const ROOTS: [&str; 3] = ["Query", "Mutation", "Subscription"];
const BUILT_IN: [&str; 5] = ["ID", "String", "Int", "Float", "Boolean"];

pub(super) fn prune(types: &mut Types) {
    loop {
        let known: HashSet<String> = types.keys().cloned().chain(BUILT_IN.map(String::from)).collect();
        let before = types.len();
        types.retain(|_, ty| {
            ty.related.retain(|name| known.contains(name));
            if ty.kind != Kind::Enum {
                ty.fields.retain_mut(|field| keep(field, &known));
            }
            match ty.kind {
                Kind::Scalar => true,
                Kind::Union => !ty.related.is_empty(),
                _ => !ty.fields.is_empty(),
            }
        });
        if types.len() == before {
            break;
        }
    }
    let mut reached = reachable(types).into_iter();
    types.retain(|_, _| reached.next().unwrap_or(true));
}

fn keep(field: &mut FieldDef, known: &HashSet<String>) -> bool {
    let exists = |field: &FieldDef| known.contains(field.named_type());
    field.args.retain(|arg| exists(arg) || arg.ty.ends_with('!'));
    exists(field) && field.args.iter().all(exists)
}

fn reachable(types: &Types) -> Vec<bool> {
    let mut reached = vec![false; types.len()];
    let mut pending = ROOTS.to_vec();
    while let Some(name) = pending.pop() {
        let Some((index, _, ty)) = types.get_full(name) else { continue };
        if std::mem::replace(&mut reached[index], true) {
            continue;
        }
        pending.extend(ty.related.iter().map(String::as_str));
        for field in &ty.fields {
            pending.push(field.named_type());
            pending.extend(field.args.iter().map(FieldDef::named_type));
        }
    }
    reached
}
