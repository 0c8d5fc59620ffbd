//! Operations on dates and datetimes. `None` is a result outside the years 1 to 9999.

use jiff::civil::{Date, DateTime, Time, date};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};

use super::Op;
use crate::value::Value;

/// The first and last days whose midnight is a valid datetime in every time zone.
const DAYS: [Date; 2] = [date(1, 1, 2), date(9999, 12, 29)];

/// From 0001-01-01 to 9999-12-30, in microseconds since 1970.
const MICROS: std::ops::RangeInclusive<i64> = -62_135_596_800_000_000..=253_402_128_000_000_000;

pub(super) fn apply(op: Op, arguments: &[Value], zone: &TimeZone) -> Option<Value> {
    match (op, arguments) {
        (Op::Convert, [Value::Date(day)]) => {
            local((*day).clamp(DAYS[0], DAYS[1]).to_datetime(Time::midnight()), zone)
        }
        (Op::Convert, [Value::DateTime(instant)]) => Some(Value::Date(zone.to_datetime(*instant).date())),
        (Op::AddDays, [Value::Date(day), Value::Int(days)]) => {
            shifted(*day, Span::new().try_days(*days).ok()?)
        }
        (Op::AddMonths, [Value::Date(day), Value::Int(months)]) => {
            shifted(*day, Span::new().try_months(*months).ok()?)
        }
        (Op::AddMonths, [Value::DateTime(instant), Value::Int(months)]) => {
            local(zone.to_datetime(*instant).checked_add(Span::new().try_months(*months).ok()?).ok()?, zone)
        }
        (Op::AddMicros, [Value::DateTime(start), Value::Int(micros)]) => {
            instant(start.as_microsecond().checked_add(*micros)?)
        }
        (Op::DaysApart, [Value::Date(later), Value::Date(earlier)]) => {
            Some(Value::Int(later.duration_since(*earlier).as_secs() / 86_400))
        }
        (Op::Micros, [Value::DateTime(instant)]) => Some(Value::Int(instant.as_microsecond())),
        (_, [Value::Date(day)]) => part(op, *day),
        _ => None,
    }
}

fn part(op: Op, day: Date) -> Option<Value> {
    let quarter = (day.month() - 1) / 3;
    Some(match op {
        Op::Year => Value::Int(day.year().into()),
        Op::Quarter => Value::Int((quarter + 1).into()),
        Op::Month => Value::Int(day.month().into()),
        Op::Day => Value::Int(day.day().into()),
        // Not `shifted`: west of UTC, the first hours of the year 1 fall in a week of the year before.
        Op::StartOfWeek => {
            Value::Date(day.checked_sub(Span::new().days(day.weekday().to_monday_zero_offset())).ok()?)
        }
        Op::StartOfMonth => Value::Date(day.first_of_month()),
        Op::StartOfQuarter => Value::Date(Date::new(day.year(), quarter * 3 + 1, 1).ok()?),
        Op::StartOfYear => Value::Date(day.first_of_year()),
        _ => return None,
    })
}

fn shifted(day: Date, span: Span) -> Option<Value> {
    day.checked_add(span).ok().filter(|day| day.year() >= 1).map(Value::Date)
}

/// A time that a daylight-saving change skips or repeats means the later instant, as it does in PostgreSQL.
fn local(time: DateTime, zone: &TimeZone) -> Option<Value> {
    instant(zone.to_ambiguous_timestamp(time).later().ok()?.as_microsecond())
}

fn instant(micros: i64) -> Option<Value> {
    Timestamp::from_microsecond(micros).ok().filter(|_| MICROS.contains(&micros)).map(Value::DateTime)
}
