//! The format of an autonumber.

use jiff::civil::Date;

/// A format such as `INV-{YYYY}-{0000}`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Autonumber {
    format: String,
    before: String,
    width: usize,
    after: String,
}

impl Autonumber {
    pub(in crate::metadata) fn parse(format: &str) -> Result<Self, &'static str> {
        let is_counter =
            |inside: &str| !inside.is_empty() && inside.bytes().all(|byte| b"0#".contains(&byte));
        let counter = format.match_indices('{').find_map(|(at, _)| {
            let (before, rest) = format.split_at_checked(at)?;
            let (inside, after) = rest.strip_prefix('{')?.split_once('}')?;
            is_counter(inside).then_some((before, inside.len(), after))
        });
        let (before, width, after) = counter.ok_or("it has no counter such as `{0000}`")?;
        if format.len() > 200 || format.contains(char::is_control) {
            return Err("it must be one line of at most 200 characters");
        }
        if [before, after].iter().any(|part| dated(part, Date::MAX).contains(['{', '}'])) {
            return Err("besides one counter it may hold only `{YYYY}`, `{YY}`, `{MM}` and `{DD}`");
        }
        Ok(Self { format: format.to_owned(), before: before.to_owned(), width, after: after.to_owned() })
    }

    pub fn format(&self) -> &str {
        &self.format
    }

    pub fn render(&self, number: i64, today: Date) -> String {
        format!(
            "{}{number:0width$}{}",
            dated(&self.before, today),
            dated(&self.after, today),
            width = self.width
        )
    }

    /// The number inside text of this format, so that a counter can pass an imported value.
    pub fn number_in(&self, text: &str) -> Option<i64> {
        // Every date has the same width, so the parts around the counter differ only in their digits.
        let shape = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "0");
        let (before, after) = (shape(&dated(&self.before, Date::MAX)), shape(&dated(&self.after, Date::MAX)));
        let digits = shape(text).strip_prefix(&before)?.strip_suffix(&after)?.len();
        let number = text.get(before.len()..before.len() + digits)?;
        number.parse().ok().filter(|_| number.bytes().all(|byte| byte.is_ascii_digit()))
    }
}

fn dated(part: &str, date: Date) -> String {
    if !part.contains('{') {
        return part.to_owned();
    }
    part.replace("{YYYY}", &format!("{:04}", date.year()))
        .replace("{YY}", &format!("{:02}", date.year() % 100))
        .replace("{MM}", &format!("{:02}", date.month()))
        .replace("{DD}", &format!("{:02}", date.day()))
}
