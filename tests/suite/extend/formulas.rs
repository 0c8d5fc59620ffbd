//! A tenant's formula cannot break the reads of others.

use super::*;

const SAMPLE: &str = "
name: sample
fields:
  count: { type: integer }
  price: { type: currency }
  size: { type: number }
  day: { type: date }
  moment: { type: datetime }
";

fn formula(name: &str, source: &str) -> Json {
    json!({ "name": name, "type": "formula", "formula": source })
}

#[tokio::test]
async fn a_step_that_is_out_of_range_is_null_on_that_record_alone() {
    let app = App::start(&[("sample.object.yml", SAMPLE)]).await;
    let owner = app.owner();
    let rows = json!([
        { "count": 2, "price": "1.50", "size": 2, "day": "2026-03-14", "moment": "2026-03-14T12:00:00Z" },
        { "count": 2_000_000_000, "price": "90000000000000000", "size": 1.5e308, "day": "9999-12-31", "moment": "0001-01-01T00:00:00Z" },
    ]);
    create(&owner, "Sample", rows).await;
    let cases = [
        ("count * count * count", json!(8)),
        ("9223372036854775000 + count - 9223372036854775000", json!(2)),
        ("ABS(-9223372034854775808 - count) - 9223372034854775808", json!(2)),
        ("price * price", json!("2.2500")),
        ("price + price", json!("3.00")),
        ("price / 0.0000000003", json!("5000000000.000000")),
        ("size + size", json!(4.0)),
        ("-size - size", json!(-4.0)),
        ("size * size", json!(4.0)),
        ("1 / size / size", json!(0.25)),
        ("size / 0.5", json!(4.0)),
        ("size * price", json!("3.000000")),
        ("ROUND(size)", json!(2)),
        ("FLOOR(size)", json!(2)),
        ("CEIL(price * 1000)", json!(1500)),
        ("day + 1", json!("2026-03-15")),
        ("day - count", json!("2026-03-12")),
        ("day + (count * count) MONTHS", json!("2026-07-14")),
        ("moment - 1 SECONDS", json!("2026-03-14T11:59:59Z")),
        ("moment - count HOURS", json!("2026-03-14T10:00:00Z")),
        ("moment - count MONTHS", json!("2026-01-14T12:00:00Z")),
        ("moment - 1 MONTHS", json!("2026-02-14T12:00:00Z")),
        ("MAX(sample.price * price WHERE id = _id)", json!("2.2500")),
        ("AVG(sample.price * 1000000 WHERE id = _id)", json!("1500000.000000")),
        ("ROUND(SUM(sample.count * $count * 2 WHERE true) * 2 / 8000000008)", json!(2)),
    ];
    for (index, (source, ordinary)) in cases.iter().enumerate() {
        let name = format!("f{index}");
        add(&owner, "sample", formula(&name, source)).await;
        let list = format!("samples(orderBy: {{ {name}: DESC }})");
        assert_eq!(column(&owner, &list, &name).await, json!([ordinary, null]), "{source}");
        let list = format!("samples(filter: {{ {name}: {{ isNull: true }} }})");
        assert_eq!(column(&owner, &list, "count").await, json!([2_000_000_000]), "{source}");
    }
    let values = column(&owner, "samples", "_values").await;
    assert_eq!((&values[0]["f0"], &values[1]["f0"]), (&json!(8), &Json::Null));
}

#[tokio::test]
async fn a_sum_that_is_out_of_range_is_null() {
    let app = App::start(&[("sample.object.yml", SAMPLE)]).await;
    create(&app.owner(), "Sample", vec![json!({ "price": "90000000000000000" }); 10].into()).await;
    add(&app.owner(), "sample", formula("total", "SUM(sample.price * 1000000000 WHERE true) > 0")).await;
    assert_eq!(column(&app.owner(), "samples(first: 1)", "total").await, json!([null]));
}

#[tokio::test]
async fn a_deep_formula_of_floats_runs() {
    let app = App::start(&[("sample.object.yml", SAMPLE)]).await;
    create(&app.owner(), "Sample", json!([{ "size": 1 }])).await;
    add(&app.owner(), "sample", formula("f0", &format!("size{}", " + size".repeat(50)))).await;
    for level in 1..=2 {
        let source = format!("f{}{}", level - 1, " * size".repeat(50));
        add(&app.owner(), "sample", formula(&format!("f{level}"), &source)).await;
    }
    assert_eq!(column(&app.owner(), "samples", "f2").await, json!([51.0]));
}

#[tokio::test]
async fn a_formula_is_refused_if_the_objects_values_would_no_longer_fit_one_statement() {
    let app = App::start(&[("sample.object.yml", SAMPLE)]).await;
    let owner = app.owner();
    create(&owner, "Sample", json!([{ "count": 1 }])).await;
    let numbers: Vec<String> = (0..1_900).map(|number| number.to_string()).collect();
    add(&owner, "sample", formula("listed", &format!("count IN ({})", numbers.join(", ")))).await;
    let mut codes = Vec::new();
    for copy in 0..4 {
        let copies = formula(&format!("copy{copy}"), "listed AND listed AND listed AND listed AND listed");
        codes.push(owner.send(ADD, adding("sample", copies)).await.code().to_owned());
    }
    assert_eq!(codes, ["", "", "LIMIT_EXCEEDED", "LIMIT_EXCEEDED"]);
    assert_eq!(column(&owner, "samples", "_values").await[0]["copy1"], true);
}
