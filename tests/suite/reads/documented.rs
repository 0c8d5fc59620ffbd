//! The examples in these pages give the results that they show.

use crate::support::{App, Json, json};

/// Runs the operations of a page whose first block is its objects, and counts the results that it compared.
async fn check(page: &str) -> usize {
    let blocks = page.split("```").skip(1).step_by(2);
    let blocks: Vec<_> = blocks.filter_map(|block| block.split_once('\n')).collect();
    let app = App::start(&[("crm.object.yml", blocks[0].1)]).await;
    let (mut last, mut checked) = (Json::Null, 0);
    for (language, text) in &blocks[1..] {
        if *language == "graphql" {
            last = app.owner().data(text, json!({})).await;
        } else if *language == "json" {
            assert_eq!(last, text.parse::<Json>().unwrap());
            checked += 1;
        }
    }
    checked
}

#[tokio::test]
async fn each_example_gives_its_result() {
    assert_eq!(check(include_str!("../../../docs/queries.md")).await, 5);
    assert_eq!(check(include_str!("../../../docs/mutations.md")).await, 3);
    assert_eq!(check(include_str!("../../../docs/audit.md")).await, 2);
}
