//! An expression that does not compile is reported at its place, and no text can crash the checker.

use super::generator::Generator;
use crate::support::{App, Json, Output, Site};

const FIELDS: &str = "name: deal
fields:
  amount: { type: currency }
  title: { type: text }
  stage: { type: select, options: [open, closed_lost] }
  closes: { type: date }
  parent_id: { type: lookup, referenceTo: deal }
";

/// What `plinth check` says about the object with these lines added, and whether it passed.
async fn check(lines: &str, flags: &[&str]) -> (bool, String) {
    let site = Site::new(&[("deal.object.yml", &format!("{FIELDS}{lines}"))]).await;
    let Output { status, stderr: report, .. } = site.cli(&[&["check"], flags].concat()).await;
    assert!(status.code().is_some() && !report.contains("panicked"), "{report}");
    (status.success(), report)
}

fn formulas<'a>(sources: impl IntoIterator<Item = &'a str>) -> String {
    let line = |(index, source)| format!("  f{index}: {{ formula: {} }}\n", Json::from(source));
    sources.into_iter().enumerate().map(line).collect()
}

#[tokio::test]
async fn a_typo_is_shown_at_its_place_with_a_suggestion() {
    let (passed, report) = check("  double:\n    formula: 2 * parent.amont\n", &[]).await;
    assert!(!passed);
    for part in
        ["deal.object.yml:9:25", "formula `deal.double`: deal has no field `amont`", "did you mean `amount`?"]
    {
        assert!(report.contains(part), "{part}\n{report}");
    }
}

#[tokio::test]
async fn every_broken_formula_is_reported_with_its_cause() {
    let (nested, sum) =
        (format!("{}1{}", "(".repeat(1_500), ")".repeat(1_500)), "amount + ".repeat(500) + "1");
    let (endless, far) = ("NOT ".repeat(20_000), "parent.".repeat(20) + "title");
    let cases = [
        ("amount +", "expected a value, found the end of the expression"),
        ("amount title", "expected an operator, found `title`"),
        ("CONCAT(title, 'x)", "this ' is never closed"),
        ("title & title", "or CONCAT(…) to join texts"),
        ("CASE WHEN true THEN 1", "expected `END`"),
        ("ROUDN(amount)", "did you mean `ROUND`?"),
        ("ROUND()", "ROUND takes 1 to 2 arguments, not 0"),
        ("ROUND(amount, amount)", "expected the places as a whole number"),
        ("amount * closes", "expected a number, but this is a date"),
        ("amount > '5'", "write it without quotes"),
        ("IF(amount, 1, 2)", "expected true or false, but this is a number"),
        ("IF(true, closes, 1)", "expected a date, but this is a number"),
        ("closes > '31/01/2026'", "expected a date such as"),
        ("amount + 4 HOURS", "a duration can only follow a date"),
        ("title.length", "what comes before it is not a lookup"),
        ("COUNT(dael WHERE true)", "did you mean `deal`?"),
        ("SUM(deal.amount)", "SUM needs an object and a WHERE"),
        ("SUM(deal WHERE true)", "no field to measure"),
        ("REGEX(title, '(a')", "the pattern is invalid: unclosed group"),
        ("$curentUser", "did you mean `$currentUser`?"),
        ("ISNEW()", "only validation rules and workflows"),
        ("env.SECRET", "`env` works only in a workflow's actions"),
        ("1e999", "this number is out of range"),
        (&nested, "nests more than 64 levels deep"),
        (&sum, "nests more than 64 levels deep"),
        (&endless, "longer than 4000 tokens"),
        (&far, "nests too deeply"),
    ];
    let (passed, report) = check(&formulas(cases.map(|(source, _)| source)), &[]).await;
    assert!(!passed);
    for (index, (_, cause)) in cases.iter().enumerate() {
        let about = format!("formula `deal.f{index}`");
        let problem = report.split("error:\n").find(|problem| problem.contains(&about));
        assert!(problem.is_some_and(|problem| problem.contains(cause)), "{cause}: {problem:?}");
    }
}

#[tokio::test]
async fn a_cycle_is_reported_once_with_its_members() {
    let (passed, report) = check(&formulas(["f1 + 1", "parent.f2", "SUM(deal.f1 WHERE true)"]), &[]).await;
    assert!(!passed && report.contains("formulas form a cycle: deal.f1 → deal.f2 → deal.f1"), "{report}");
    assert_eq!(report.matches("formula `").count(), 1, "{report}");
}

#[tokio::test]
async fn formulas_that_double_at_each_step_are_refused() {
    let steps: Vec<String> =
        (1..40).map(|next| format!("f{next} + f{next}")).chain(["amount".to_owned()]).collect();
    let (passed, report) = check(&formulas(steps.iter().map(String::as_str)), &[]).await;
    assert!(!passed && report.contains("the expression is too large"), "{report}");
}

#[tokio::test]
async fn an_unknown_option_is_a_warning_except_in_a_role() {
    let (passed, report) = check(&formulas(["stage != 'closed_lots'"]), &[]).await;
    assert!(passed && report.contains("\"closed_lots\" is not one of the options"), "{report}");
    assert!(report.contains("did you mean `closed_lost`?"), "{report}");

    let role =
        "{ name: rep, permissions: [{ object: deal, actions: [read], where: stage != 'closed_lots' }] }";
    let refusal =
        App::builder().files(&[("deal.object.yml", FIELDS), ("rep.role.yml", role)]).refusal().await;
    assert!(refusal.contains("is not one of the options"), "{refusal}");
}

#[tokio::test]
async fn lenient_turns_off_what_does_not_compile() {
    let lines =
        formulas(["amont", "f0 + 1", "amount"]) + "validationRules: [{ name: broken, formula: amount > }]\n";
    let (passed, report) = check(&lines, &["--lenient"]).await;
    assert!(passed, "{report}");
    for name in ["formula `deal.f0`", "formula `deal.f1`", "rule `broken` of deal"] {
        assert!(report.contains(&format!("{name} is turned off")), "{name}\n{report}");
    }
    assert!(!report.contains("deal.f2"), "{report}");
}

#[tokio::test]
async fn no_text_makes_the_parser_or_the_checker_panic() {
    const PIECES: &str = "( ) ( ) [ ] , , . $ ${ } ' \" ` \\ + - * / = != < && || ! 0 1.5 1e .5 99999999999999999999 \
        9223372036854775807 -9223372036854775808 é 技 \u{0} AND OR NOT IN IS NULL BETWEEN LIKE CASE WHEN THEN ELSE \
        END WHERE SELECT FROM IF( ROUND( COUNT( SUM( REGEX( amount title stage closes parent deal _id HOURS 'open'";
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    let mut generator = Generator::new(4);
    let mut sources = Vec::new();
    for round in 0..600 {
        let mut text: Vec<char> = match round % 2 {
            0 => (0..round % 9).flat_map(|_| [generator.pick(&pieces), " "]).collect::<String>(),
            _ => generator.expression('b', 3),
        }
        .chars()
        .collect();
        let places: Vec<usize> = (0..=text.len()).collect();
        let (from, length) = (generator.pick(&places), generator.pick(&[0, 1, 4]));
        text.splice(from..text.len().min(from + length), generator.pick(&pieces).chars());
        sources.push(
            String::from_iter(text)
                .replace("price", "amount")
                .replace("word", "title")
                .replace("sample", "deal"),
        );
    }
    let (passed, report) = check(&formulas(sources.iter().map(String::as_str)), &[]).await;
    assert!(!passed && report.matches("formula `deal.f").count() > 300, "{report}");
}
