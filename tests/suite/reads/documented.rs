//! The examples in the page on queries give the results that it shows.

use crate::support::{App, Json, json};

#[tokio::test]
async fn each_example_gives_its_result() {
    let blocks = include_str!("../../../docs/queries.md").split("```").skip(1).step_by(2);
    let blocks: Vec<_> = blocks.filter_map(|block| block.split_once('\n')).collect();
    let app = App::start(&[("crm.object.yml", blocks[0].1)]).await;
    let (mut last, mut checked) = (Json::Null, 0);
    for (language, text) in &blocks[1..] {
        if *language == "graphql" {
            last = app.owner().data(text, json!({})).await;
        } else {
            assert_eq!(last, text.parse::<Json>().unwrap());
            checked += 1;
        }
    }
    assert_eq!(checked, 5);
}
