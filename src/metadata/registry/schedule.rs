//! When a scheduled workflow runs. Every frequency is turned into cron patterns.

use croner::Cron;
use croner::parser::{CronParser, FixedTimeRule};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::metadata::{Frequency, ScheduleDef};

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Debug)]
pub(crate) struct Schedule {
    /// It runs whenever one of these matches.
    patterns: Vec<Cron>,
    /// None stands for each tenant's own.
    zone: Option<TimeZone>,
}

/// The spellings of the key at fault, and what is wrong with it.
type Fault = (&'static str, String);

impl Schedule {
    pub(in crate::metadata) fn new(def: &ScheduleDef) -> Result<Self, Fault> {
        let zone = def.timezone.as_deref().map(|name| {
            TimeZone::get(name.trim())
                .map_err(|_| ("timezone", format!("`{name}` is not a time zone such as America/New_York")))
        });
        let patterns = match (&def.cron, def.frequency) {
            (Some(cron), None) => vec![cron.clone()],
            (None, Some(frequency)) => patterns(def, frequency)?,
            _ => return Err(("cron", "a schedule has either a `frequency` or a `cron`".to_owned())),
        };
        // Any list of times of day then runs once each when the clocks change, not only a single time.
        let parser = CronParser::builder().fixed_time_rule(FixedTimeRule::NoWildcard).build();
        let parse = |pattern: &String| {
            parser
                .parse(pattern)
                .map_err(|error| ("cron", format!("`{pattern}` is not a cron pattern: {error}")))
        };
        let schedule =
            Self { patterns: patterns.iter().map(parse).collect::<Result<_, _>>()?, zone: zone.transpose()? };
        match schedule.next_after(Timestamp::UNIX_EPOCH, &TimeZone::UTC) {
            Some(_) => Ok(schedule),
            None => Err(("cron", "the schedule names a day that never comes".to_owned())),
        }
    }

    /// A time of day that the clocks skip runs when they land; one that they repeat runs the first time.
    pub fn next_after(&self, instant: Timestamp, tenant_zone: &TimeZone) -> Option<Timestamp> {
        let whole = Timestamp::from_second(instant.as_second()).ok()?;
        let start = whole.to_zoned_datetime(self.zone.as_ref().unwrap_or(tenant_zone).clone());
        let ticks =
            self.patterns.iter().filter_map(|pattern| pattern.find_next_occurrence(&start, false).ok());
        ticks.map(|tick| tick.timestamp()).min()
    }

    /// Such as `30 1 * * * America/New_York`. Equal texts tick at equal times.
    pub fn describe(&self, tenant_zone: &TimeZone) -> String {
        let patterns: Vec<&str> = self.patterns.iter().map(Cron::as_str).collect();
        let zone = self.zone.as_ref().unwrap_or(tenant_zone);
        format!("{} {}", patterns.join("; "), zone.iana_name().unwrap_or("UTC"))
    }
}

fn patterns(def: &ScheduleDef, frequency: Frequency) -> Result<Vec<String>, Fault> {
    let time = def.time.as_deref().unwrap_or("00:00");
    let (hour, minute) =
        time_of_day(time).ok_or_else(|| ("time", format!("`{time}` is not a time such as 09:30")))?;
    let on = |days: &str| format!("{minute} {hour} {days}");
    let months = match frequency {
        Frequency::Hourly => return Ok(vec![format!("{minute} * * * *")]),
        Frequency::Daily => return Ok(vec![on("* * *")]),
        Frequency::Weekly => return Ok(vec![on(&format!("* * {}", weekday(def)?))]),
        Frequency::Monthly => "*",
        Frequency::Quarterly => "1,4,7,10",
    };
    // `day` is read as a weekday's key, but beside a monthly frequency it can only mean this.
    let written = def.day_of_week.as_deref().map(|day| day.trim().parse().unwrap_or(0));
    match def.day_of_month.or(written).unwrap_or(1) {
        31 => Ok(vec![on(&format!("L {months} *"))]),
        day @ (29 | 30) if frequency == Frequency::Monthly => {
            Ok(vec![on(&format!("{day} * *")), on("L 2 *")])
        }
        day @ 1..=30 => Ok(vec![on(&format!("{day} {months} *"))]),
        _ => Err(("dayOfMonth|day", "a day of the month is from 1 to 31".to_owned())),
    }
}

fn time_of_day(text: &str) -> Option<(u8, u8)> {
    let (hour, rest) = text.trim().split_once(':')?;
    let minute = if rest.len() == 2 { rest } else { rest.strip_suffix(":00")? };
    Some((hour.parse().ok().filter(|hour| *hour < 24)?, minute.parse().ok().filter(|minute| *minute < 60)?))
}

/// As cron counts them, with Sunday as 0.
fn weekday(def: &ScheduleDef) -> Result<usize, Fault> {
    let day = def.day_of_week.as_deref().unwrap_or("monday").trim().to_lowercase();
    let named =
        WEEKDAYS.iter().position(|name| day.len() >= 3 && name.starts_with(&day)).map(|index| index + 1);
    let number = named.or_else(|| day.parse().ok().filter(|number| *number <= 7));
    number
        .map(|number| number % 7)
        .ok_or_else(|| ("dayOfWeek|day", format!("`{day}` is not a day of the week")))
}
