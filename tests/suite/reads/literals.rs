//! Decimals stay exact, and text is matched as it was typed.

use super::fixture::{Origin, create, names, start, texts};
use crate::support::json;

for_each_origin!(decimals_are_stored_compared_and_summed_exactly, wildcards_and_accents_match_literally);

async fn decimals_are_stored_compared_and_summed_exactly(origin: Origin) {
    let app = start(origin).await;
    let owner = app.owner();
    let prices = [("a", "90071992547409.93"), ("b", "90071992547409.92"), ("c", "0.01")];
    create(&owner, "Item", prices.map(|(name, price)| json!({ "name": name, "price": price })).to_vec())
        .await;
    for (test, expected) in [
        (r#"eq: "90071992547409.93""#, vec!["a"]),
        (r#"eq: 90071992547409.93"#, vec!["a"]),
        (r#"gt: "90071992547409.92""#, vec!["a"]),
        (r#"gte: "90071992547409.921""#, vec!["a"]),
        (r#"lte: "90071992547409.929""#, vec!["b", "c"]),
        (r#"in: ["90071992547409.931", "0.010", "1e27"]"#, vec!["c"]),
        (r#"lt: "1e27""#, vec!["a", "b", "c"]),
    ] {
        let arguments = format!("items(filter: {{price: {{{test}}}}})");
        assert_eq!(names(&owner, &arguments).await, expected, "{test}");
    }
    let query =
        "{ items(orderBy: {price: DESC}) { nodes { price } aggregate { sum { price } avg { price } } } }";
    let items = owner.data(query, json!({})).await["items"].take();
    assert_eq!(texts(&items["nodes"], "price"), prices.map(|(_, price)| price));
    assert_eq!(
        items["aggregate"],
        json!({ "sum": { "price": "180143985094819.86" }, "avg": { "price": "60047995031606.62" } })
    );

    // Together these pass 64 bits.
    create(&owner, "Item", vec![json!({ "name": "d", "price": "-90000000000000000.01" }); 3]).await;
    let sum = owner.data("{ items { aggregate { sum { price } } } }", json!({})).await;
    assert_eq!(sum["items"]["aggregate"]["sum"]["price"], "-269819856014905180.17");
}

async fn wildcards_and_accents_match_literally(origin: Origin) {
    let app = start(origin).await;
    let all = ["50% off", "500", "a_b", "axb", "Émile", "emile", r"c:\dir", "ΟΔΟΣ", "it's"];
    create(
        &app.owner(),
        "Item",
        all.map(|text| json!({ "name": text, "code": text, "note": text })).to_vec(),
    )
    .await;
    for (test, expected) in [
        (json!({ "contains": "50%" }), vec!["50% off"]),
        (json!({ "startsWith": "50%" }), vec!["50% off"]),
        (json!({ "endsWith": "_B" }), vec!["a_b"]),
        (json!({ "contains": "a_b" }), vec!["a_b"]),
        (json!({ "contains": "É" }), vec!["Émile"]),
        (json!({ "startsWith": "é" }), vec!["Émile"]),
        (json!({ "contains": "\\" }), vec![r"c:\dir"]),
        (json!({ "contains": "'" }), vec!["it's"]),
        (json!({ "endsWith": "Σ" }), vec!["ΟΔΟΣ"]),
        (json!({ "startsWith": "οδοσ" }), vec!["ΟΔΟΣ"]),
        (json!({ "eq": "émile" }), vec![]),
        (json!({ "in": ["Émile", "EMILE"] }), vec!["Émile"]),
        (json!({ "like": "A_B" }), vec!["a_b", "axb"]),
        (json!({ "like": "_MILE" }), vec!["Émile", "emile"]),
        (json!({ "like": r"50\%%" }), vec!["50% off"]),
        (json!({ "like": r"c:\d%" }), vec![r"c:\dir"]),
        (json!({ "like": "c:\\" }), vec![]),
    ] {
        let query = "query($test: StringFilter) {
            indexed: items(filter: {code: $test}) { nodes { name } }
            plain: items(filter: {note: $test}) { nodes { name } }
        }";
        let data = app.owner().data(query, json!({ "test": test })).await;
        assert_eq!(texts(&data["indexed"]["nodes"], "name"), expected, "{test}");
        assert_eq!(data["plain"], data["indexed"], "{test}");
    }
    let query = "query($test: StringFilter) { items(filter: {code: $test}) { totalCount } }";
    for test in [json!({ "startsWith": "a\0" }), json!({ "like": "%a".repeat(30_000) })] {
        assert_eq!(app.owner().code(query, json!({ "test": test })).await, "BAD_USER_INPUT");
    }
}
