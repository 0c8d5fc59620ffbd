//! Works out the values that actions write and send.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use crate::automation::escape::{self, text_of};
use crate::automation::load;
use crate::automation::run::Run;
use crate::error::{Error, Result};
use crate::identity::user_by_email;
use crate::metadata::{Document, Field, Source};
use crate::records::Piece;
use crate::store::select::RowLock;
use crate::value::{Json, JsonMap, ObjectId, Record, RecordId, Type, Value, round};

impl Run<'_> {
    pub(super) async fn value_for(&self, field: &Field, source: &Source) -> Result<Value> {
        let template = match source {
            Source::Literal(value) => return Ok(value.clone()),
            Source::Template(template) => template,
        };
        let (value, ty) = single(&self.render(template).await?);
        let takes_user = field.lookup.as_ref().is_some_and(|lookup| lookup.targets.contains(&ObjectId::USER));
        let converted = match text_of(&value, &ty) {
            address if takes_user && address.contains('@') => {
                self.user(&value, &ty).await?.map(|user| Value::Id(user.id))
            }
            _ => self.convert(value, &ty, &field.ty),
        };
        // The value is not quoted: it may come from `env`, or from a field that the caller cannot read.
        converted.ok_or_else(|| {
            let wanted = if takes_user { "a user" } else { field.ty.describe() };
            Error::bad_input(format!(
                "The workflow {} gave `{}` a value that is not {wanted}",
                self.heading.name, field.name
            ))
        })
    }

    fn convert(&self, value: Value, from: &Type, to: &Type) -> Option<Value> {
        let zone = &self.session.caller.tenant.time_zone;
        let json = match (value, to) {
            (Value::Null, _) => return Some(Value::Null),
            (value, _) if from == to => return Some(value),
            (Value::DateTime(instant), Type::Date) => {
                return Some(Value::Date(zone.to_datetime(instant).date()));
            }
            (Value::Date(day), Type::DateTime) => {
                return Some(Value::DateTime(zone.to_timestamp(day.into()).ok()?));
            }
            (value, Type::Text) => return Some(Value::Text(text_of(&value, from))),
            (value, _) => value.to_json(from),
        };
        match (&json, to) {
            (Json::String(text), _) if text.is_empty() && *to != Type::Json => Some(Value::Null),
            (Json::String(text), Type::Bool | Type::Float) => {
                Value::from_json(&text.trim().parse().ok()?, to).ok()
            }
            (_, Type::Int) => match Value::from_json(&json, &Type::Decimal { scale: 0 }).ok()? {
                Value::Decimal(number) => i64::try_from(round(number, 0)).ok().map(Value::Int),
                other => Some(other),
            },
            _ => Value::from_json(&json, to).ok(),
        }
    }

    /// The user whom a value names, by id or by address.
    pub(in crate::automation) async fn user(&self, value: &Value, ty: &Type) -> Result<Option<Record>> {
        let text = text_of(value, ty);
        let id = match text.contains('@') {
            true => user_by_email(&self.session, text.trim()).await?,
            false => RecordId::parse(&text),
        };
        let Some(id) = id else { return Ok(None) };
        load(&self.session, self.session.caller.registry().object(ObjectId::USER)?, id, RowLock::None).await
    }

    /// Adds to `unset` the names in `env` that left a part of it empty.
    pub(super) fn fill<'a>(
        &'a self,
        document: &'a Document,
        unset: &'a mut Vec<String>,
    ) -> BoxFuture<'a, Result<Json>> {
        async move {
            Ok(match document {
                Document::Literal(json) => json.clone(),
                Document::Text(template) => escape::json(&note_unset(self.render(template).await?, unset)),
                Document::List(items) => {
                    let mut list = Vec::new();
                    for item in items {
                        list.push(self.fill(item, unset).await?);
                    }
                    list.into()
                }
                Document::Map(entries) => {
                    let mut map = JsonMap::new();
                    for (key, item) in entries {
                        map.insert(key.clone(), self.fill(item, unset).await?);
                    }
                    map.into()
                }
            })
        }
        .boxed()
    }
}

/// A rendered template as one value with its type.
pub(in crate::automation) fn single(pieces: &[Piece<'_>]) -> (Value, Type) {
    match pieces {
        [Piece::Value(value, expr)] => (value.clone(), expr.ty.clone()),
        _ => (Value::Text(escape::plain(pieces)), Type::Text),
    }
}

pub(super) fn note_unset<'t>(pieces: Vec<Piece<'t>>, unset: &mut Vec<String>) -> Vec<Piece<'t>> {
    for piece in &pieces {
        if let Piece::Value(Value::Null, expr) = piece {
            unset.extend(expr.reads().env.into_iter().map(|name| format!("env.{name}")));
        }
    }
    pieces
}
