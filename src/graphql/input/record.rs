//! The `input` argument of creates and updates.

use super::{Member, Reader, entries, items, member, unknown, value};
use crate::access::Shape;
use crate::error::{Error, Result};
use crate::graphql::call::record_id;
use crate::metadata::{Action, Field, Lookup, Object};
use crate::records::{Input, LinkInput, ListInput};
use crate::value::{Json, Value, excerpt};

/// Whether an input can have this field at all. Scripts with full rights may set readonly ones.
pub(in crate::graphql) fn is_writable(shape: &Shape, field: &Field) -> bool {
    !field.readonly || (shape.is_system() && field.formula().is_none() && !field.id.is_built_in())
}

impl Reader<'_> {
    pub fn input(&self, object: &Object, json: &Json) -> Result<Input> {
        let mut input = Input::default();
        for (key, json) in entries(json) {
            self.entry(object, key, json, &mut input).map_err(|error| error.at(key))?;
        }
        let mut given: Vec<_> = input.values.iter().map(|(id, _)| *id).collect();
        given.extend(
            input.links.iter().filter(|(_, link)| matches!(link, LinkInput::Create(..))).map(|(id, _)| id),
        );
        given.sort_unstable();
        match given.array_windows().find(|[a, b]| a == b) {
            Some([id, _]) => {
                Err(Error::bad_input(format!("{} is given twice", object.field(*id)?.graphql_name)))
            }
            None => Ok(input),
        }
    }

    fn entry(&self, object: &Object, key: &str, json: &Json, input: &mut Input) -> Result<()> {
        if key == "_values" {
            return self.by_declared_names(object, json, input);
        }
        match member(object, key)? {
            Member::Field(field) => input.values.push((field.id, value(json, &field.ty)?)),
            Member::Lookup(field, _) if json.is_null() => input.values.push((field.id, Value::Null)),
            Member::Lookup(field, lookup) => {
                input.links.extend(self.link(lookup, json)?.map(|link| (field.id, link)))
            }
            Member::Relation(_) if json.is_null() => {}
            Member::Relation(relation) => {
                input.lists.push((relation.clone(), self.related(self.object(relation.target)?, json)?));
            }
        }
        Ok(())
    }

    fn by_declared_names(&self, object: &Object, json: &Json, input: &mut Input) -> Result<()> {
        if !json.is_object() && !json.is_null() {
            return Err(Error::bad_input(format!("expected an object, found {}", excerpt(json))));
        }
        for (name, json) in entries(json) {
            // The schema cannot check these keys, so here a hidden field is made to look like a missing one.
            let may = |field: &Field, action| self.shape.allows_field(object.id, field.id, action);
            let writes = |field: &Field| may(field, Action::Create) || may(field, Action::Update);
            let field = object.field_named(name).filter(|field| may(field, Action::Read) || writes(field));
            let field = field.ok_or_else(|| unknown(object, name))?;
            if !is_writable(self.shape, field) || !writes(field) {
                return Err(Error::forbidden(format!("{name} is read-only")));
            }
            input.values.push((field.id, Value::from_json(json, &field.ty).map_err(|error| error.at(name))?));
        }
        Ok(())
    }

    fn link(&self, lookup: &Lookup, json: &Json) -> Result<Option<LinkInput>> {
        let target = self.target(lookup)?;
        match (&json["create"], &json["update"]) {
            (Json::Null, Json::Null) => Ok(None),
            (create, Json::Null) => Ok(Some(LinkInput::Create(target.id, self.input(target, create)?))),
            (Json::Null, update) => Ok(Some(LinkInput::Update(self.input(target, update)?))),
            _ => Err(Error::bad_input("give `create` or `update`, not both")),
        }
    }

    fn related(&self, target: &Object, json: &Json) -> Result<ListInput> {
        let ids = |key: &str| items(&json[key]).iter().map(record_id).collect();
        let update = |item: &Json| Ok((record_id(&item["id"]), self.input(target, &item["input"])?));
        Ok(ListInput {
            create: items(&json["create"])
                .iter()
                .map(|item| self.input(target, item))
                .collect::<Result<_>>()?,
            update: items(&json["update"]).iter().map(update).collect::<Result<_>>()?,
            delete: ids("delete"),
            connect: ids("connect"),
            disconnect: ids("disconnect"),
        })
    }
}
