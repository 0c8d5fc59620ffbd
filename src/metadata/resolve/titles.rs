//! Reads an object's label expression.

use super::Draft;
use crate::metadata::{Object, ObjectDef, Origin, PIPES, Title, TitlePart};
use crate::value::{FieldId, ObjectId, Type, same_name};

pub(super) fn resolve(draft: &mut Draft, id: ObjectId, def: &ObjectDef) {
    let Some(object) = draft.object(id) else { return };
    let origin = def.origin.key("labelExpression");
    let written = def.label_expression.as_deref().and_then(|text| parse(draft, &object, text, &origin));
    let title = written.unwrap_or_else(|| default(&object));
    drop(object);
    if let Some(object) = draft.object_mut(id) {
        object.title = title;
    }
}

fn default(object: &Object) -> Title {
    // A user who was made for a key or a token has no name yet.
    if object.id == ObjectId::USER {
        return Title(vec![
            TitlePart::Field(FieldId::USER_NAME, Vec::new()),
            TitlePart::Otherwise(FieldId::USER_EMAIL),
        ]);
    }
    // What a tenant adds to a declared object does not change its title.
    let own = || object.fields.values().filter(|field| field.system || !object.system);
    let named =
        ["name", "title", "subject"].iter().find_map(|name| own().find(|field| same_name(&field.name, name)));
    let field = named.or_else(|| own().find(|field| field.ty == Type::Text));
    Title::of(field.map_or(FieldId::ID, |field| field.id))
}

fn parse(draft: &mut Draft, object: &Object, text: &str, origin: &Origin) -> Option<Title> {
    let about = format!("the label expression of `{}`", object.name);
    let (mut parts, mut rest) = (Vec::new(), text);
    while let Some((literal, opened)) = rest.split_once("{{") {
        let Some((inside, after)) = opened.split_once("}}") else {
            draft.problems.warning(origin, format!("{about} has a `{{{{` that is never closed"));
            return None;
        };
        let mut words = inside.split('|').map(str::trim);
        let field = draft.find_field(object, words.next().unwrap_or_default(), &about, origin)?;
        let pipes = words.map(|word| {
            let found = PIPES.iter().find(|(name, _)| same_name(name, word));
            if found.is_none() {
                let names: Vec<_> = PIPES.iter().map(|(name, _)| *name).collect();
                let problem =
                    draft.problems.warning(origin, format!("{about} has the unknown pipe `{word}`"));
                problem.hint(format!("use one of: {}", names.join(", ")));
            }
            found.map(|(_, pipe)| *pipe)
        });
        parts.extend([
            TitlePart::Text(literal.to_owned()),
            TitlePart::Field(field.id, pipes.flatten().collect()),
        ]);
        rest = after;
    }
    if parts.is_empty() {
        draft.problems.warning(origin, format!("{about} names no field")).hint("write one as `{{ name }}`");
        return None;
    }
    parts.push(TitlePart::Text(rest.to_owned()));
    Some(Title(parts))
}
