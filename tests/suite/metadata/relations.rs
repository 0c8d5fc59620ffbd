//! Declared relationships, the automatic reverse of each lookup, and summaries over them.

use super::{assert_mentions, described, each, warnings};
use crate::support::{App, json};

const SCHOOL: &str = "
- name: student
  fields:
    - { name: name, type: text }
    - { name: mentor, type: lookup, referenceTo: user }
    - { name: points, type: summary, summaryOperations: { object: enrolment, field: grade, function: SUM } }
  relationships:
    - { name: courses, type: manyToMany, object: course, through: enrolment }
    - { name: card, type: has_one, relatedObject: Card }
    - { name: home, type: belongsTo, object: house, foreignKey: house_id }
    - { name: friends, type: manyToMany, object: student, through: friendship, foreignKey: from }
- { name: course, fields: { name: { type: text } } }
- { name: house, fields: { name: { type: text } } }
- { name: card, fields: { code: { type: text }, student: { type: lookup, referenceTo: student } } }
- name: enrolment
  fields:
    - { name: StudentId, type: master_detail, referenceTo: student }
    - { name: course_id, type: lookup, referenceTo: course, required: true }
    - { name: grade, type: integer }
- name: friendship
  fields:
    - { name: from, type: lookup, referenceTo: student }
    - { name: to, type: lookup, referenceTo: student }
- { name: note, fields: { about: { type: lookup, referenceTo: [student, course] } } }
";

#[tokio::test]
async fn each_lookup_has_a_reverse_unless_a_relationship_names_it() {
    assert_eq!(warnings(&[("school.object.yml", SCHOOL)]), [""; 0]);
    let app = App::start(&[("school.object.yml", SCHOOL)]).await;
    let cases = [
        ("student", "courses card friends enrolments friendshipsByFrom friendshipsByTo notesByAbout"),
        ("course", "enrolments notesByAbout"),
        ("house", "students"),
        ("user", "studentsByMentor usersByManager"),
    ];
    for (object, expected) in cases {
        let relations = described(&app.owner(), object, "relations { graphqlName }").await;
        assert_eq!(
            each(&relations["relations"], "graphqlName"),
            json!(expected.split(' ').collect::<Vec<_>>())
        );
    }
    let enrolment =
        described(&app.owner(), "enrolment", "attributes { graphqlName required lookup { onDelete } }").await;
    let lookups = json!([
        { "graphqlName": "studentId", "required": true, "lookup": { "onDelete": "cascade" } },
        { "graphqlName": "courseId", "required": true, "lookup": { "onDelete": "restrict" } },
    ]);
    assert_eq!(enrolment["attributes"].as_array().unwrap()[1..3], lookups.as_array().unwrap()[..]);
}

#[tokio::test]
async fn every_kind_of_relation_can_be_followed() {
    let app = App::start(&[("school.object.yml", SCHOOL)]).await;
    let owner = app.owner();
    let create = r#"mutation { createStudent(input: {
        name: "S"
        home: { create: { name: "H" } }
        enrolments: { create: [{ grade: 2, course: { create: { name: "A" } } }, { grade: 3, course: { create: { name: "B" } } }] }
        notesByAbout: { create: [{}] }
    }) { id } }"#;
    let id = owner.data(create, json!({})).await["createStudent"]["id"].take();
    owner
        .data(
            r#"mutation($id: ID) { createCard(input: { code: "C", studentId: $id }) { id } }"#,
            json!({ "id": id }),
        )
        .await;
    let read = "{
        students { nodes { points home { name } card { code } courses(orderBy: { name: DESC }) { nodes { name } } } }
        notes { nodes { about { ... on Student { name } } } }
    }";
    let student = json!({
        "points": 5, "home": { "name": "H" }, "card": { "code": "C" }, "courses": { "nodes": [{ "name": "B" }, { "name": "A" }] },
    });
    let expected =
        json!({ "students": { "nodes": [student] }, "notes": { "nodes": [{ "about": { "name": "S" } }] } });
    assert_eq!(owner.data(read, json!({})).await, expected);
}

#[test]
fn a_relationship_that_no_one_lookup_carries_is_a_warning() {
    let objects = "
- name: team
  relationships:
    - { name: games, type: hasMany, object: game }
    - { name: named, type: hasMany, object: game, foreignKey: venue }
    - { name: rivals, type: manyToMany, object: team }
    - { name: fans, type: hasMany, object: user }
- name: game
  fields:
    - { name: home, type: lookup, referenceTo: team }
    - { name: away, type: lookup, referenceTo: team }
    - { name: venue, type: text }
";
    let expected = [
        "more than one lookup",
        "`game.venue` to be a lookup to `team`",
        "no junction",
        "from `user` to `team`",
    ];
    assert_mentions(&warnings(&[("all.object.yml", objects)]).join("\n"), &expected);
}
