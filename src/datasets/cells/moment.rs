//! Dates and times in their common spellings.

use std::sync::LazyLock;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp};
use regex::Regex;

use crate::datasets::DateOrder;

/// English, then German, French and Spanish. Any beginning of three letters or more that fits one month will do.
const MONTHS: [&[&str]; 12] = [
    &["january", "januar", "janvier", "enero"],
    &["february", "februar", "février", "febrero"],
    &["march", "märz", "mrz", "mars", "marzo"],
    &["april", "avril", "abril"],
    &["may", "mai", "mayo"],
    &["june", "juni", "juin", "junio"],
    &["july", "juli", "juillet", "julio"],
    &["august", "août", "agosto"],
    &["september", "septembre", "septiembre"],
    &["october", "oktober", "octobre", "octubre"],
    &["november", "novembre", "noviembre"],
    &["december", "dezember", "décembre", "diciembre"],
];

/// Words that add nothing to a date.
const FILLERS: &[&str] = &["st", "nd", "rd", "th", "of", "at", "de", "t", "年", "月", "日"];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A time of day at the end of a text, with its half of the day and its offset.
static CLOCK: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let time =
        r"([0-9]{1,2})(?::([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]+))?)?\s*(?:([ap])\.?m\.?)?|\s*([ap])\.?m\.?)";
    Regex::new(&format!(r"(?i){time}\s*(z|utc|gmt)?\s*(?:([+-])([0-9]{{1,2}}):?([0-9]{{2}})?)?$")).ok()
});

/// What a date without an offset, and `$today`, are relative to.
#[derive(Clone)]
pub(in crate::datasets) struct Calendar {
    pub zone: TimeZone,
    pub now: Timestamp,
}

impl Calendar {
    /// A time of day is dropped: the date is the one that was written.
    pub(super) fn date(&self, text: &str, order: DateOrder) -> Result<Date, String> {
        let moment = self.relative(text).map(|moment| (moment, None)).or_else(|| parse(text, order));
        moment
            .map(|(moment, _)| moment.date())
            .filter(|date| date.year() > 0)
            .ok_or_else(|| refusal(text, order))
    }

    pub(super) fn instant(&self, text: &str, order: DateOrder) -> Result<Timestamp, String> {
        let moment = self.relative(text).map(|moment| (moment, None)).or_else(|| parse(text, order));
        let instant =
            moment.filter(|(moment, _)| moment.year() > 0).and_then(|(moment, offset)| match offset {
                Some(offset) => offset.to_timestamp(moment).ok(),
                None => self.zone.to_timestamp(moment).ok(),
            });
        let instant = instant.and_then(|instant| Timestamp::from_microsecond(instant.as_microsecond()).ok());
        instant.ok_or_else(|| refusal(text, order))
    }

    /// `$today` or `$now`, with days added or taken away, so that sample rows do not age.
    fn relative(&self, text: &str) -> Option<DateTime> {
        let text = text.strip_prefix('$')?.to_lowercase().replace(' ', "");
        let now = self.zone.to_datetime(self.now);
        let (start, days) = match text.strip_prefix("today") {
            Some(days) => (now.start_of_day(), days),
            None => (now, text.strip_prefix("now")?),
        };
        let days: i64 = if days.is_empty() { 0 } else { days.parse().ok()? };
        start.checked_add(Span::new().try_days(days).ok()?).ok()
    }
}

fn refusal(text: &str, order: DateOrder) -> String {
    match order {
        DateOrder::Dmy if parse(text, DateOrder::Mdy).is_some() => "its column is read with the day first",
        DateOrder::Mdy if parse(text, DateOrder::Dmy).is_some() => "its column is read with the month first",
        _ if text.parse::<f64>().is_ok_and(|days| (10_000.0..100_000.0).contains(&days)) => {
            "it looks like a spreadsheet's count of days; format the column as dates"
        }
        _ => "expected a date that exists, such as 2026-03-14 or 14 March 2026",
    }
    .to_owned()
}

pub(super) fn time(text: &str) -> Result<Time, String> {
    match clock(text) {
        Some(("", Some(time), None)) => Ok(time),
        _ => Err("expected a time such as 09:30 or 2:15 pm".to_owned()),
    }
}

pub(super) fn parse(text: &str, order: DateOrder) -> Option<(DateTime, Option<Offset>)> {
    let (day, time, offset) = clock(text)?;
    Some((date(day, order)?.to_datetime(time.unwrap_or(Time::midnight())), offset))
}

/// Splits a text into what comes before its time of day, that time, and its offset. None if the time is wrong.
fn clock(text: &str) -> Option<(&str, Option<Time>, Option<Offset>)> {
    let found =
        CLOCK.as_ref().filter(|_| text.contains([':', 'm', 'M'])).and_then(|clock| clock.captures(text));
    let Some(found) = found else { return Some((text, None, None)) };
    let part = |group| found.get(group).map(|part| part.as_str());
    let number = |group| part(group).map_or(Some(0), |digits| digits.parse::<i8>().ok());
    let hour = match part(5).or(part(6)) {
        Some(half) => {
            let hour = number(1).filter(|hour| (1..=12).contains(hour))? % 12;
            if half.eq_ignore_ascii_case("p") { hour + 12 } else { hour }
        }
        None => number(1)?,
    };
    let micros: i32 = format!("{:0<6.6}", part(4).unwrap_or("")).parse().ok()?;
    let time = Time::new(hour, number(2)?, number(3)?, micros * 1_000).ok()?;
    let offset = match part(8) {
        Some(sign) => {
            let seconds = i32::from(number(9)?) * 3_600 + i32::from(number(10)?) * 60;
            Some(Offset::from_seconds(if sign == "-" { -seconds } else { seconds }).ok()?)
        }
        None => part(7).map(|_| Offset::UTC),
    };
    Some((text.get(..found.get(0)?.start())?, Some(time), offset))
}

fn date(text: &str, order: DateOrder) -> Option<Date> {
    let numbers: Vec<&str> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let mut named = None;
    for word in
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
    {
        let begins = |name: &&str| word.chars().count() >= 3 && name.starts_with(&word);
        let mut months = (1..).zip(MONTHS).filter(|(_, names)| names.iter().any(begins));
        match (months.next(), months.next()) {
            (Some((month, _)), None) if named.is_none() => named = Some(month),
            _ if FILLERS.contains(&word.as_str()) || WEEKDAYS.iter().any(begins) => {}
            _ => return None,
        }
    }
    let (year, month, day) = match (named, numbers.as_slice()) {
        (Some(month), &[year, day]) if year.len() == 4 => (year, month, day),
        (Some(month), &[day, year]) => (year, month, day),
        (None, &[all]) if all.len() == 8 => (all.get(..4)?, all.get(4..6)?.parse().ok()?, all.get(6..)?),
        (None, &[year, month, day]) if year.len() == 4 => (year, month.parse().ok()?, day),
        (None, &[day, month, year]) if order == DateOrder::Dmy => (year, month.parse().ok()?, day),
        (None, &[month, day, year]) => (year, month.parse().ok()?, day),
        _ => return None,
    };
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ ..50) => year + 2_000,
        (2, year) => year + 1_900,
        _ => return None,
    };
    Date::new(year, month, day.parse().ok()?).ok()
}
