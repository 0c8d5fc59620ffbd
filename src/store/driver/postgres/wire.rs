//! Parameters and cells in PostgreSQL's binary format.

use std::fmt;

use bytes::{BufMut, BytesMut};
use jiff::civil::{Date, Time, date};
use jiff::{SignedDuration, Timestamp};
use rust_decimal::Decimal;
use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};
use uuid::Uuid;

use crate::store::driver::{Cell, Param, SqlType};

type Fault = Box<dyn std::error::Error + Send + Sync>;

/// PostgreSQL counts days and microseconds from the start of 2000.
const EPOCH: Date = date(2000, 1, 1);
const EPOCH_MICROS: i64 = 946_684_800_000_000;

#[derive(Debug, thiserror::Error)]
#[error("a value is out of range")]
pub(super) struct OutOfRange;

pub(super) fn type_of(param: &Param) -> Type {
    let scalar = match param {
        Param::Array(item, _) => return types(*item).1,
        Param::Null(ty) => *ty,
        Param::Bool(_) => SqlType::Bool,
        Param::Int(_) => SqlType::Int,
        Param::Float(_) => SqlType::Float,
        Param::Numeric(_) => SqlType::Numeric,
        Param::Text(_) => SqlType::Text,
        Param::Date(_) => SqlType::Date,
        Param::Time(_) => SqlType::Time,
        Param::Timestamp(_) => SqlType::Timestamp,
        Param::Uuid(_) => SqlType::Uuid,
        Param::Jsonb(_) => SqlType::Jsonb,
        Param::Bytes(_) => SqlType::Bytes,
    };
    types(scalar).0
}

/// The type of a value, and of an array of them.
fn types(ty: SqlType) -> (Type, Type) {
    match ty {
        SqlType::Bool => (Type::BOOL, Type::BOOL_ARRAY),
        SqlType::Int => (Type::INT8, Type::INT8_ARRAY),
        SqlType::Float => (Type::FLOAT8, Type::FLOAT8_ARRAY),
        SqlType::Numeric => (Type::NUMERIC, Type::NUMERIC_ARRAY),
        SqlType::Text => (Type::TEXT, Type::TEXT_ARRAY),
        SqlType::Date => (Type::DATE, Type::DATE_ARRAY),
        SqlType::Time => (Type::TIME, Type::TIME_ARRAY),
        SqlType::Timestamp => (Type::TIMESTAMPTZ, Type::TIMESTAMPTZ_ARRAY),
        SqlType::Uuid => (Type::UUID, Type::UUID_ARRAY),
        SqlType::Jsonb => (Type::JSONB, Type::JSONB_ARRAY),
        SqlType::Bytes => (Type::BYTEA, Type::BYTEA_ARRAY),
    }
}

pub(super) struct Bound<'a>(pub &'a Param);

/// tokio-postgres logs its parameters, so this shows only the type.
impl fmt::Debug for Bound<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(type_of(self.0).name())
    }
}

impl ToSql for Bound<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, Fault> {
        encode(self.0, out)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

fn encode(param: &Param, out: &mut BytesMut) -> Result<IsNull, Fault> {
    match param {
        Param::Null(_) => return Ok(IsNull::Yes),
        Param::Bool(flag) => out.put_u8(u8::from(*flag)),
        Param::Int(number) => out.put_i64(*number),
        Param::Float(number) => out.put_f64(*number),
        Param::Numeric(number) => return number.to_sql(&Type::NUMERIC, out),
        Param::Text(text) => out.put_slice(text.as_bytes()),
        Param::Date(day) => out.put_i32((day.duration_since(EPOCH).as_hours() / 24).try_into()?),
        Param::Time(time) => out.put_i64(time.duration_since(Time::midnight()).as_micros().try_into()?),
        Param::Timestamp(instant) => out.put_i64(instant.as_microsecond() - EPOCH_MICROS),
        Param::Uuid(id) => out.put_slice(id.as_bytes()),
        Param::Jsonb(json) => {
            out.put_u8(1);
            out.put_slice(json.as_bytes());
        }
        Param::Bytes(bytes) => out.put_slice(bytes),
        Param::Array(item, items) => encode_array(&types(*item).0, items, out)?,
    }
    Ok(IsNull::No)
}

fn encode_array(ty: &Type, items: &[Param], out: &mut BytesMut) -> Result<(), Fault> {
    // One dimension, which may hold nulls and counts from 1.
    out.put_i32(1);
    out.put_i32(1);
    out.put_u32(ty.oid());
    out.put_i32(items.len().try_into()?);
    out.put_i32(1);
    for item in items {
        let start = out.len();
        out.put_i32(-1);
        if let IsNull::No = encode(item, out)? {
            if type_of(item) != *ty {
                return Err(format!("an array of {ty} holds a {}", type_of(item)).into());
            }
            let length = i32::try_from(out.len() - start - 4)?;
            out[start..start + 4].copy_from_slice(&length.to_be_bytes());
        }
    }
    Ok(())
}

pub(super) struct Decoded<'a>(pub Cell<'a>);

impl<'a> FromSql<'a> for Decoded<'a> {
    fn from_sql(ty: &Type, raw: &'a [u8]) -> Result<Self, Fault> {
        let long = || raw.try_into().map(i64::from_be_bytes);
        Ok(Self(match *ty {
            Type::TEXT | Type::VARCHAR | Type::NAME | Type::JSON => Cell::Text(str::from_utf8(raw)?),
            Type::UUID => Cell::Uuid(Uuid::from_slice(raw)?),
            Type::INT8 => Cell::Int(long()?),
            Type::INT4 => Cell::Int(i32::from_sql(ty, raw)?.into()),
            Type::INT2 => Cell::Int(i16::from_sql(ty, raw)?.into()),
            Type::BOOL => Cell::Bool(raw == [1]),
            Type::FLOAT8 => Cell::Float(f64::from_sql(ty, raw)?),
            Type::FLOAT4 => Cell::Float(f32::from_sql(ty, raw)?.into()),
            Type::NUMERIC => Cell::Numeric(
                short_numeric(raw).or_else(|| Decimal::from_sql(ty, raw).ok()).ok_or(OutOfRange)?,
            ),
            Type::DATE => {
                let since = SignedDuration::from_hours(i64::from(i32::from_sql(ty, raw)?) * 24);
                Cell::Date(EPOCH.checked_add(since).map_err(|_| OutOfRange)?)
            }
            Type::TIME => Cell::Time(Time::midnight().wrapping_add(SignedDuration::from_micros(long()?))),
            Type::TIMESTAMPTZ | Type::TIMESTAMP => {
                let micros = long()?.saturating_add(EPOCH_MICROS);
                Cell::Timestamp(Timestamp::from_microsecond(micros).map_err(|_| OutOfRange)?)
            }
            // The first byte is the format's version.
            Type::JSONB => Cell::Text(str::from_utf8(raw.get(1..).unwrap_or_default())?),
            Type::BYTEA => Cell::Bytes(raw),
            Type::VOID => Cell::Null,
            _ => return Err(format!("a result has the unsupported type {ty}").into()),
        }))
    }

    fn from_sql_null(_: &Type) -> Result<Self, Fault> {
        Ok(Self(Cell::Null))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

/// Decodes, without allocating, a number that needs no rounding. Its digits are in base 10,000.
fn short_numeric(raw: &[u8]) -> Option<Decimal> {
    let mut words = raw.as_chunks::<2>().0.iter().map(|word| i16::from_be_bytes(*word));
    let (count, weight, sign, scale) = (words.next()?, words.next()?, words.next()?, words.next()?);
    let digits = words.try_fold(0_i128, |sum, digit| sum.checked_mul(10_000)?.checked_add(digit.into()))?;
    let shift = (i32::from(weight) - i32::from(count) + 1) * 4 + i32::from(scale);
    let power = 10_i128.checked_pow(shift.unsigned_abs())?;
    let magnitude = if shift < 0 { digits / power } else { digits.checked_mul(power)? };
    let mantissa = match sign {
        0 => magnitude,
        0x4000 => -magnitude,
        _ => return None,
    };
    Decimal::try_from_i128_with_scale(mantissa, scale.try_into().ok()?).ok()
}
