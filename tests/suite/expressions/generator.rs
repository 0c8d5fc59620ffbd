//! Random well-typed expressions, and rows to run them on.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::{Json, json};

/// For each type: its letter, its leaves, and forms in which `§` and a letter stand for another expression.
#[rustfmt::skip]
const GRAMMAR: [(char, &[&str], &[&str]); 6] = [
    (
        'n',
        &["count", "other", "price", "rate", "weight", "parent.price", "0", "3", "-7", "0.5", "2.675", "100"],
        &[
            "§n + §n", "§n - §n", "§n * §n", "§n / §n", "-§n", "ROUND(§n)", "ROUND(§n, 1)", "ROUND(§n, 2)",
            "ROUND(§n, -1)", "ABS(§n)", "FLOOR(§n)", "CEIL(§n)", "IF(§b, §n, §n)", "IF(§b, §n, NULL)",
            "COALESCE(§n, §n)", "LEN(§t)", "DATEDIFF(§d, §m)", "DAYS_BETWEEN(§d, §d)", "HOURS_DIFF(§m, §d) / 100",
            "MONTH(§m)", "DAY(§d)", "QUARTER(§d)", "YEAR(§m) - 2000", "COUNT(sample WHERE §b)",
            "SUM(sample.price * §n WHERE §b)", "SUM(sample.weight WHERE id != _id)", "AVG(sample.count WHERE §b)",
            "MAX(sample.rate WHERE count < $count)", "MIN(sample.price / 3 WHERE §b)",
        ],
    ),
    (
        't',
        &["word", "note", "parent.word", "''", "'É'", "' a_b '", "'50%'", "'straße'", "'ΟΔΟΣ'"],
        &[
            "CONCAT(§t, §n)", "CONCAT(§d, ' ', §m)", "CONCAT(§b, §s, opens)", "§t + §t", "UPPER(§t)", "LOWER(§t)",
            "TRIM(§t)", "COALESCE(§t, §t)", "CASE WHEN §b THEN §t WHEN §b THEN §t END", "TEXT(§s)",
            "CASE §s WHEN 'new' THEN §t ELSE §t END", "MAX(sample.word WHERE §b)",
        ],
    ),
    (
        'b',
        &["flag", "true", "false", "parent.flag", "INCLUDES(colours, 'red')", "ISBLANK(colours)", "(opens > '12:00')"],
        &[
            "§n = §n", "§n != §n", "§n < §n", "§n >= §n", "§n BETWEEN §n AND §n", "§n IN (0, 3, 0.5)",
            "§n NOT IN (§n, NULL)", "§t = §t", "§t != §t", "§t <= §t", "§t IN ('É', 'a')", "§t LIKE §t",
            "§t LIKE '%a\\_%'", "CONTAINS(§t, §t)", "REGEX(§t, '(?i)\\w+|\\s.*\\d?')", "REGEX(§t, '[^a-z]{1,3}|(a|é)_?.*%?$')", "ISBLANK(§t)", "§d = §d",
            "§d < §m", "§m >= §m", "§s = §s", "§s > 'new'", "§s IN ('new', 'done')", "ISPICKVAL(§s, 'done')",
            "§b AND §b", "§b OR §b", "NOT §b", "§b = §b", "§n IS NULL", "§d IS NOT NULL", "IF(§b, §b, §b)",
            "EXISTS(sample WHERE parent_id = _id AND §b)", "EXISTS(SELECT Id FROM sample WHERE word = $word)",
        ],
    ),
    (
        'd',
        &["day", "TODAY()", "parent.day"],
        &[
            "§d + count", "§d - 30", "§d + price", "§d + other MONTHS", "§d - 1 YEAR", "DATEVALUE(§m)",
            "QUARTER_END(§d)", "WEEK_START(§m)", "MONTH_START(§d)", "YEAR_START(§d)", "COALESCE(§d, §d)",
            "MIN(sample.day WHERE §b)",
        ],
    ),
    (
        'm',
        &["moment", "NOW()", "parent.moment"],
        &["§m + rate", "§m - weight", "§m + count HOURS", "§d + 90 MINUTES", "§m + other MONTHS", "IF(§b, §m, §d)"],
    ),
    ('s', &["stage", "parent.stage"], &["COALESCE(§s, 'done')", "IF(§b, §s, §s)"]),
];

pub struct Generator(StdRng);

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self(StdRng::seed_from_u64(seed))
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items.choose(&mut self.0).unwrap().clone()
    }

    pub fn expression(&mut self, letter: char, depth: u32) -> String {
        let (_, leaves, forms) = GRAMMAR.iter().find(|(known, ..)| *known == letter).unwrap();
        if depth == 0 || depth < 3 && self.0.random_bool(0.3) {
            return self.pick(leaves).to_owned();
        }
        let mut parts = self.pick(forms).split('§');
        let mut text = format!("({}", parts.next().unwrap());
        for part in parts {
            let (letter, rest) = part.split_at(1);
            text += &(self.expression(letter.parse().unwrap(), depth - 1) + rest);
        }
        text + ")"
    }

    /// Values are chosen to meet: halves for rounding, zeros for division, and days when the clocks change.
    pub fn row(&mut self) -> Json {
        let columns = json!({
            "count": [0, 3, -7, 12, 1],
            "other": [0, 3, -1, 8],
            "price": ["0.50", "-2.50", "19.99", "0.00", "3.00", "-0.05"],
            "rate": ["0.1250", "2.6750", "-0.0050", "1.0000", "0.3333"],
            "weight": [0.1, 2.5, -0.5, 0, 2.675, 3, 17.25],
            "word": ["a", "É", "é", "a_b", "50%", "Straße", "οδος", "x\\", "技能", "İx"],
            "note": ["a", "%", "_", "É", "\\", "a%b", "B 2"],
            "flag": [true, false],
            "day": ["2026-03-08", "2026-11-01", "2024-02-29", "2026-01-31", "1969-12-31"],
            "moment": ["2026-03-08T06:59:59.5Z", "2026-11-01T05:30:00Z", "2026-02-08T07:30:00Z", "2026-01-01T03:00:00Z"],
            "opens": ["09:30:00", "23:59:59.25"],
            "stage": ["NEW", "IN_PROGRESS", "DONE"],
            "colours": [["RED"], ["GREEN", "RED"], ["GREEN"], []],
        });
        let mut row = json!({});
        for (name, values) in columns.as_object().unwrap() {
            if self.0.random_bool(0.8) {
                row[name] = self.pick(values.as_array().unwrap());
            }
        }
        row
    }
}
