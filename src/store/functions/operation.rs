//! `plinth_op(signature, zone, arguments…)`: any operation of the expression language, run by its evaluator.

use jiff::tz::TimeZone;
use rusqlite::functions::Context;
use rusqlite::types::ValueRef;
use serde::Deserialize;
use serde::de::value::{Error as Unknown, StrDeserializer};

use super::read;
use crate::error::Result;
use crate::formula::Op;
use crate::value::{Type, Value};

/// A decimal is named by its places instead. Options are held as their ids, and so pass as texts.
const TYPES: [(&str, Type); 9] = [
    ("text", Type::Text),
    ("bool", Type::Bool),
    ("int", Type::Int),
    ("float", Type::Float),
    ("date", Type::Date),
    ("time", Type::Time),
    ("datetime", Type::DateTime),
    ("id", Type::Id),
    ("list", Type::Tags),
];

/// The operation, the type of its result, then those of its arguments, as in `Multiply 2 2 int`.
pub(in crate::store) fn signature(op: Op, arguments: &[&Type], result: &Type) -> String {
    let name = |ty: &Type| match ty {
        Type::Decimal { scale } => scale.to_string(),
        Type::MultiSelect(_) => "list".to_owned(),
        _ => TYPES.iter().find(|(_, known)| known == ty).map_or("text", |(name, _)| name).to_owned(),
    };
    arguments.iter().fold(format!("{op:?} {}", name(result)), |text, ty| text + " " + &name(ty))
}

struct Signature {
    op: Op,
    result: Type,
    arguments: Vec<Type>,
}

impl Signature {
    fn parse(text: &str) -> Option<Self> {
        let mut words = text.split(' ');
        let op = Op::deserialize(StrDeserializer::<Unknown>::new(words.next()?)).ok()?;
        let mut types = words.map(|word| match word.parse() {
            Ok(scale) => Some(Type::Decimal { scale }),
            Err(_) => TYPES.into_iter().find(|(name, _)| *name == word).map(|(_, ty)| ty),
        });
        Some(Self { op, result: types.next()??, arguments: types.collect::<Option<_>>()? })
    }
}

/// The inner error is an overflow.
pub(super) fn call(call: &Context<'_>) -> rusqlite::Result<Result<Value>> {
    let parse = |text: ValueRef<'_>| text.as_str().ok().and_then(Signature::parse).ok_or("not a signature");
    let signature = call.get_or_create_aux(0, parse)?;
    let zone = call.get_or_create_aux(1, |name| name.as_str().map_or(Ok(TimeZone::UTC), TimeZone::get))?;
    let arguments =
        (2..call.len()).zip(&signature.arguments).map(|(index, ty)| read(call.get_raw(index), ty));
    let arguments = arguments.collect::<rusqlite::Result<Vec<_>>>()?;
    Ok(signature.op.apply(&arguments, &signature.result, &zone))
}
