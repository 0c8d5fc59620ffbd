//! `plinth dev` while its files change.

use super::*;

#[tokio::test]
async fn dev_reloads_and_keeps_the_last_good_schema_while_the_files_are_broken() {
    let site = Site::new(&[("item.object.yml", &item(&[], ""))]).await;
    let dev = site.spawn(&["dev"]);
    let owner = dev.client(&dev.expect("Owner key").await).await;
    let declare = |fields: &[&str]| site.write(&[("item.object.yml", &item(fields, ""))]);
    let served = async |field: &str| {
        eventually(field, async || has_field(&owner, "items", field).await.then_some(())).await
    };

    declare(&["name: size, type: integer"]);
    served("size").await;
    create(&owner, "Item", json!([{ "size": 1 }])).await;

    declare(&["name: size, type: integer", "name: twice, formula: sise * 2"]);
    dev.expect("Still serving the last good schema").await;
    dev.expect("formula: sise * 2").await;
    declare(&["name: bulk, type: integer"]);
    dev.expect("SCHEMA_AMBIGUITY").await;
    assert_eq!(column(&owner, "items", "size").await, json!([1]));

    declare(&["name: size, type: integer", "name: twice, formula: size * 2"]);
    served("twice").await;
    declare(&["name: size, type: integer"]);
    let demoted = async || (protection(&owner, "item").await["twice"] == false).then_some(());
    eventually("it goes back to earlier files", demoted).await;

    dev.terminate();
    dev.wait().await.ok();
}

#[tokio::test]
async fn dev_loads_rows_that_change_and_asks_for_a_restart_when_the_settings_do() {
    let site = Site::new(&[
        ("pet.object.yml", "{ name: pet, fields: [{ name: name, type: text }] }"),
        ("pet.dataset.yml", "{ object: pet, records: pet.seed.csv }"),
        ("pet.seed.csv", "name\nRex"),
    ])
    .await;
    let dev = site.spawn(&["dev"]);
    let owner = dev.client(&dev.expect("Owner key").await).await;

    site.write(&[("pet.seed.csv", "name,legs\nRex,4\nTom,3")]);
    dev.expect("no field for the column \"legs\"").await;
    let fields = "[{ name: name, type: text }, { name: legs, type: integer }]";
    site.write(&[("pet.object.yml", &format!("{{ name: pet, fields: {fields} }}"))]);
    dev.expect("Seeded 2 records").await;
    let pets = owner.data("{ pets(filter: { legs: { gte: 3 } }) { totalCount } }", json!({})).await;
    assert_eq!(pets["pets"]["totalCount"], 2);

    site.write(&[("plinth.toml", "metrics = true")]);
    dev.expect("restart to apply it").await;
}
