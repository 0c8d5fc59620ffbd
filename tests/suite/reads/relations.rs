//! Relations: what they return, and what they cost.

use super::fixture::{Origin, create, names, start, texts};
use crate::support::{App, Json, json, on_postgres};

for_each_origin!(statements_do_not_grow_with_the_number_of_parents, a_page_fetches_few_rows_for_each_parent);

const THREE_LEVELS: &str = "query($first: Int) {
    teams(first: $first, orderBy: {name: ASC}) {
        nodes { name items(first: 3, orderBy: {price: DESC}) { nodes { name price createdBy { email } } } }
    }
}";

async fn fill(app: &App, teams: usize, items_each: usize) {
    let teams = create(
        &app.owner(),
        "Team",
        (0..teams).map(|n| json!({ "name": format!("{n:04}") })).collect::<Json>(),
    )
    .await;
    let items = teams.iter().flat_map(|team| {
        (0..items_each).map(move |n| json!({ "name": format!("item {n}"), "price": n, "teamId": team }))
    });
    create(&app.owner(), "Item", items.collect::<Json>()).await;
}

/// The statements on records, without those that a cache may or may not have needed.
fn record_statements(sql: &[String]) -> Vec<&str> {
    sql.iter().map(String::as_str).filter(|sql| sql.contains("t1.tenant_id")).collect()
}

#[tokio::test]
async fn the_sql_of_a_three_level_query() {
    let app = start(Origin::Declared).await;
    fill(&app, 2, 4).await;
    let reply = app.owner().send(THREE_LEVELS, json!({ "first": 2 })).await;
    let name = if on_postgres() { "three_levels_postgres" } else { "three_levels_sqlite" };
    insta::assert_snapshot!(
        name,
        format!("{}\n\n{}", record_statements(&reply.sql).join("\n\n"), reply.text)
    );
}

async fn statements_do_not_grow_with_the_number_of_parents(origin: Origin) {
    let app = start(origin).await;
    fill(&app, 1000, 1).await;
    for parents in [2, 1000] {
        let reply = app.owner().send(THREE_LEVELS, json!({ "first": parents })).await;
        let teams = reply.body["data"]["teams"]["nodes"].as_array().unwrap();
        assert_eq!(teams.len(), parents);
        assert!(
            teams.iter().all(|team| team["items"]["nodes"][0]["createdBy"]["email"] == "owner@example.com")
        );
        assert_eq!(record_statements(&reply.sql).len(), 3, "{:#?}", reply.sql);
    }
}

/// A statement that returns more than twice `response_records` is refused, so a low limit counts its rows.
async fn a_page_fetches_few_rows_for_each_parent(origin: Origin) {
    let app = start(origin).await;
    fill(&app, 4, 100).await;
    let app = app.stop().await.settings(|settings| settings.limits.response_records = 20).start().await;
    let query = "query($first: Int) { teams { nodes { items(first: $first, orderBy: {price: DESC}) {
        nodes { price } pageInfo { hasNextPage }
    } } } }";
    let data = app.owner().data(query, json!({ "first": 3 })).await;
    for team in data["teams"]["nodes"].as_array().unwrap() {
        assert_eq!(texts(&team["items"]["nodes"], "price"), ["99.00", "98.00", "97.00"]);
        assert_eq!(team["items"]["pageInfo"]["hasNextPage"], true);
    }
    assert_eq!(app.owner().code(query, json!({ "first": 15 })).await, "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn a_repeated_parent_gets_its_page_each_time() {
    let app = start(Origin::Declared).await;
    fill(&app, 2, 2).await;
    let query = "{ items { nodes { team { name items(last: 1) { totalCount nodes { name } } } } } }";
    let item = |team: &str| json!({ "team": { "name": team, "items": { "totalCount": 2, "nodes": [{ "name": "item 1" }] } } });
    let expected = json!(["0000", "0000", "0001", "0001"].map(item));
    assert_eq!(app.owner().data(query, json!({})).await["items"]["nodes"], expected);
}

#[tokio::test]
async fn many_to_many_pages_filters_and_counts_each_target_once() {
    const OBJECTS: &str = "
- name: student
  fields: [{ name: name, type: text }]
  relationships: [{ name: courses, type: manyToMany, object: course, through: enrolment }]
- name: course
  fields: [{ name: name, type: text }, { name: credits, type: integer }]
- name: enrolment
  fields:
    - { name: student_id, type: lookup, referenceTo: student }
    - { name: course_id, type: lookup, referenceTo: course }
";
    let app = App::start(&[("school.object.yml", OBJECTS)]).await;
    let owner = app.owner();
    let students =
        create(&owner, "Student", json!([{ "name": "x" }, { "name": "y" }, { "name": "z" }])).await;
    let courses = [("Art", 1), ("biology", 2), ("Chemistry", 4)];
    let courses =
        create(&owner, "Course", courses.map(|(name, n)| json!({ "name": name, "credits": n })).to_vec())
            .await;
    let pairs = [(0, 0), (0, 1), (0, 2), (0, 2), (1, 1)];
    let enrolments =
        pairs.map(|(student, course)| json!({ "studentId": students[student], "courseId": courses[course] }));
    create(&owner, "Enrolment", enrolments.to_vec()).await;

    let query = "{ students { nodes { courses(first: 2, orderBy: {name: DESC}) {
        nodes { name } pageInfo { hasNextPage } aggregate { count sum { credits } }
    } } } }";
    let student = |names: &[&str], more: bool, count: i32, credits: Option<&str>| {
        let nodes: Json = names.iter().map(|name| json!({ "name": name })).collect();
        let aggregate = json!({ "count": count, "sum": { "credits": credits } });
        json!({ "courses": { "nodes": nodes, "pageInfo": { "hasNextPage": more }, "aggregate": aggregate } })
    };
    let expected = json!([
        student(&["Chemistry", "biology"], true, 3, Some("7")),
        student(&["biology"], false, 1, Some("2")),
        student(&[], false, 0, None),
    ]);
    assert_eq!(owner.data(query, json!({})).await["students"]["nodes"], expected);
    for (quantifier, expected) in [("some", vec!["x", "y"]), ("none", vec!["z"]), ("every", vec!["y", "z"])] {
        let list = format!("students(filter: {{courses: {{{quantifier}: {{credits: {{eq: 2}}}}}}}})");
        assert_eq!(names(&owner, &list).await, expected, "{quantifier}");
    }
}

#[tokio::test]
async fn filters_follow_has_one_and_polymorphic_lookups() {
    const OBJECTS: &str = "
- name: desk
  fields: [{ name: name, type: text }]
  relationships: [{ name: sticker, type: hasOne, object: sticker, foreignKey: what_id }]
- name: chair
  fields: [{ name: name, type: text }]
- name: sticker
  fields: [{ name: name, type: text }, { name: what_id, type: lookup, referenceTo: [desk, chair] }]
";
    let app = App::start(&[("office.object.yml", OBJECTS)]).await;
    let owner = app.owner();
    let desks = create(&owner, "Desk", json!([{ "name": "oak" }, { "name": "pine" }])).await;
    let chairs = create(&owner, "Chair", json!([{ "name": "oak" }])).await;
    let stickers = json!([{ "name": "red", "whatId": desks[0] }, { "name": "blue", "whatId": chairs[0] }]);
    create(&owner, "Sticker", stickers).await;

    let data = owner.data("{ desks { nodes { sticker { name } } } }", json!({})).await;
    assert_eq!(data["desks"]["nodes"], json!([{ "sticker": { "name": "red" } }, { "sticker": null }]));
    assert_eq!(names(&owner, r#"desks(filter: {sticker: {name: {eq: "red"}}})"#).await, ["oak"]);
    assert_eq!(names(&owner, r#"stickers(filter: {what: {chair: {name: {eq: "oak"}}}})"#).await, ["blue"]);
}
