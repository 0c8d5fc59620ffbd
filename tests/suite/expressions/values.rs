//! What each form of the language means, in memory and in the database alike.

use super::harness::{NULL, results};
use crate::support::json;

/// Runs each expression on one row, in which `other`, `note` and `parent` are null.
async fn assert_results(cases: &[(&str, &str)]) {
    let row = json!({
        "count": 7, "price": "90071992547409.93", "rate": "0.1250", "weight": 2.675, "word": "Émile_50%",
        "flag": true, "day": "2026-01-31", "moment": "2026-03-08T02:00:00Z", "opens": "09:30:00",
        "stage": "IN_PROGRESS", "colours": ["RED"],
    });
    let expressions: Vec<String> = cases.iter().map(|(expression, _)| expression.to_string()).collect();
    let found = results(&expressions, &[row], false).await.concat();
    let wrong: Vec<_> = cases.iter().zip(&found).filter(|((_, expected), found)| expected != found).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn decimal_arithmetic_is_exact() {
    assert_results(&[
        ("1 + count * 2 - -3", "18"),
        ("(1 + count) * 2", "16"),
        ("0.1 + 0.2 = 0.3", "true"),
        ("price + 0.01", "90071992547409.94"),
        ("price * count / 100", "6305039478318.6951"),
        ("price * 1000000 / 1000000 = price", "true"),
        ("rate * rate", "0.01562500"),
        ("price * 100000 > price * count", "true"),
        ("price * weight", "240942580064321.5627500000"),
        ("count / 2", "3.5000000000"),
        ("(count - 5) / 3", "0.6666666667"),
        ("count / (count - 7)", NULL),
        ("weight / 0", NULL),
        ("weight * 2", "5.35"),
        ("count * 1e3", "7000"),
        ("count + other", NULL),
    ])
    .await;
}

#[tokio::test]
async fn halves_round_away_from_zero() {
    assert_results(&[
        ("ROUND(rate, 2)", "0.13"),
        ("ROUND(-rate, 2)", "-0.13"),
        ("ROUND(weight, 2)", "2.68"),
        ("ROUND(count / 2)", "4"),
        ("ROUND(weight - 0.175)", "3"),
        ("ROUND(count * 50, -2)", "400"),
        ("ROUND(-rate / 100, 2)", "0.00"),
        ("FLOOR(-rate)", "-1"),
        ("CEIL(rate)", "1"),
        ("CEIL(-weight)", "-2"),
        ("ABS(0 - price)", "90071992547409.93"),
    ])
    .await;
}

#[tokio::test]
async fn equality_is_never_null_and_the_rest_follows_sql() {
    assert_results(&[
        ("other = 1", "false"),
        ("other != 1", "true"),
        ("other = NULL", "true"),
        ("other == parent.count", "true"),
        ("count === 7 && count !== 8 && count <> 9", "true"),
        ("other < 1", NULL),
        ("NOT other < 1", NULL),
        ("other < 1 OR flag", "true"),
        ("other < 1 || !flag", NULL),
        ("other < 1 and not flag", "false"),
        ("AND(flag, OR(false, NOT(other = 1)))", "true"),
        ("other IN (1, 2)", "false"),
        ("other NOT IN [1, 2]", "true"),
        ("other IN (1, NULL)", "true"),
        ("count IN ()", "false"),
        ("count BETWEEN 7 AND 8 AND count NOT BETWEEN 1 AND 2", "true"),
        ("other BETWEEN 1 AND 2", NULL),
        ("other IS NULL AND count IS NOT NULL", "true"),
        ("IF(other > 1, 'yes', 'no')", "no"),
        ("CASE WHEN count > 9 THEN 'a' WHEN count > 5 THEN 'b' ELSE 'c' END", "b"),
        ("case when other > 1 then 1 end", NULL),
        ("COALESCE(other, count, 0.5)", "7.0"),
        ("ISBLANK(note) AND ISBLANK(' ') AND NOT ISBLANK(word) AND NOT ISBLANK(colours)", "true"),
    ])
    .await;
}

#[tokio::test]
async fn text_and_options() {
    assert_results(&[
        ("CONCATENATE(word, note, ' ', count, ' ', rate, ' ', stage)", "Émile_50% 7 0.1250 In Progress"),
        ("word + \"!\" + note", "Émile_50%!"),
        ("'it''s' + \" \\\"q\\\"\"", "it's \"q\""),
        ("LEN(word)", "9"),
        ("LEN(note)", NULL),
        ("upper(word) + Lower(word)", "ÉMILE_50%émile_50%"),
        ("TRIM('\\t ' + word + '\\n')", "Émile_50%"),
        ("word = 'émile_50%'", "false"),
        ("CONTAINS(word, 'éMILE') AND NOT CONTAINS(word, 'E%')", "true"),
        ("word LIKE 'é%5_%' AND word LIKE '%\\_50\\%' AND word NOT LIKE '%\\_0%'", "true"),
        ("REGEX(word, '\\w+_\\d{2}%')", "true"),
        ("REGEX(word, '^(?i)émile.*$')", "true"),
        ("REGEX(word, '\\d+')", "false"),
        ("REGEX(note, '.*')", NULL),
        ("stage = 'in_progress' AND ISPICKVAL(Stage, 'In Progress')", "true"),
        ("stage = 'no such option'", "false"),
        ("stage NOT IN ('new', 'no such option')", "true"),
        ("stage > 'new' AND stage < 'done'", "true"),
        ("ISPICKVAL(parent.stage, '')", "true"),
        ("INCLUDES(colours, 'Red') AND NOT INCLUDES(colours, 'green')", "true"),
        ("INCLUDES(parent.colours, 'red')", "false"),
        ("$currentUser.email", "owner@example.com"),
        ("created_by = $CurrentUser.Id AND created_by.manager.email IS NULL", "true"),
    ])
    .await;
}

#[tokio::test]
async fn days_begin_in_the_tenants_time_zone() {
    assert_results(&[
        ("TODAY()", "2026-03-07"),
        ("$today + 7", "2026-03-14"),
        ("$now", "2026-03-08T03:30:00Z"),
        ("NOW() + 0.125", "2026-03-08T06:30:00Z"),
        ("moment + 4 HOURS - 30 minutes", "2026-03-08T05:30:00Z"),
        ("moment + 1 MONTH", "2026-04-08T01:00:00Z"),
        ("day + 1 MONTH", "2026-02-28"),
        ("day + count DAYS", "2026-02-07"),
        ("day + 1 HOUR", "2026-01-31T06:00:00Z"),
        ("DATEVALUE(moment)", "2026-03-07"),
        ("DAY(moment) + MONTH(day) + YEAR(day) + QUARTER(day)", "2035"),
        ("DATEDIFF(TODAY(), day)", "35"),
        ("DATEDIFF(TODAY(), CreatedDate)", "0"),
        ("DAYS_BETWEEN(TODAY(), day)", "-35"),
        ("moment - day", "35"),
        ("HOURS_DIFF(moment, NOW())", "1.5"),
        ("HOURS_BETWEEN(day + 36, day + 37)", "23"),
        ("moment < TODAY() + 1 AND moment > TODAY()", "true"),
        ("day > '2026-01-30' AND moment < '2026-03-08' AND opens < '10:00'", "true"),
        ("CURRENT_QUARTER()", "1"),
        ("QUARTER_END(day + 60)", "2026-06-30"),
        ("WEEK_START(moment)", "2026-03-02"),
        ("moment < COALESCE(parent.day, '9999-12-31')", "true"),
    ])
    .await;
}
