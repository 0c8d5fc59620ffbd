//! The generated schema: what each role gets, its SDL, and comparing two versions of it.

use super::{OBJECTS, acme};
use crate::support::{App, Client, Json, Site, json};

const ROLES: &str = "
- { name: reader, permissions: [{ object: contact, actions: [read] }] }
- { name: dropbox, permissions: [{ object: account, actions: [create] }] }
";

/// The names of a type's fields that belong to the application; None if there is no such type.
async fn fields(client: &Client, ty: &str) -> Option<Vec<String>> {
    let query = "query($ty: String!) { __type(name: $ty) { fields { name } } }";
    let data = client.data(query, json!({ "ty": ty })).await;
    let names =
        data["__type"]["fields"].as_array()?.iter().map(|field| field["name"].as_str().unwrap().to_owned());
    Some(names.filter(|name| !name.starts_with("sys") && !name.starts_with('_')).collect())
}

#[tokio::test]
async fn a_role_introspects_only_what_it_may_use() {
    let app = App::start(&[("crm.object.yml", OBJECTS), ("crm.role.yml", ROLES)]).await;
    let reader = app.user("reader@example.com", &["reader"]).await;
    assert_eq!(fields(&reader, "Account").await, None);
    assert_eq!(fields(&reader, "Mutation").await.unwrap_or_default(), Vec::<String>::new());
    let contact = fields(&reader, "Contact").await.unwrap();
    assert!(
        contact.contains(&"accountId".to_owned()) && !contact.contains(&"account".to_owned()),
        "{contact:?}"
    );
    let error = reader.error("{ acounts { totalCount } }", json!({})).await;
    assert_eq!(error["message"], r#"Cannot query field "acounts" on type "Query"."#);
    let hidden = json!({ "id": acme(&app.owner()).await });
    assert_eq!(reader.data("query($id: ID!) { node(id: $id) { id } }", hidden).await["node"], Json::Null);
}

#[tokio::test]
async fn a_role_that_only_creates_gets_its_mutation_and_null_back() {
    let app = App::start(&[("crm.object.yml", OBJECTS), ("crm.role.yml", ROLES)]).await;
    let dropbox = app.user("dropbox@example.com", &["dropbox"]).await;
    assert_eq!(fields(&dropbox, "Mutation").await.unwrap(), ["createAccount", "createAccounts"]);
    assert_eq!(fields(&dropbox, "Account").await.unwrap(), ["id"]);
    let created = dropbox.data(r#"mutation { createAccount(input: {name: "x"}) { id } }"#, json!({})).await;
    assert_eq!(created, json!({ "createAccount": null }));
    assert_eq!(app.owner().data("{ accounts { totalCount } }", json!({})).await["accounts"]["totalCount"], 1);
}

#[tokio::test]
async fn a_new_records_id_is_read_back_only_if_a_rule_could_hide_it() {
    let role = "{ name: small, permissions: [
        { object: account, actions: [create] }, { object: account, actions: [read], where: employees < 5 } ] }";
    let app = App::start(&[("crm.object.yml", OBJECTS), ("small.role.yml", role)]).await;
    let create = r#"mutation($n: Int) { createAccount(input: {name: "x", employees: $n}) { id } }"#;
    let reply = app.owner().send(create, json!({ "n": 9 })).await;
    assert!(
        !reply.sql.iter().any(|sql| sql.starts_with("SELECT") && sql.contains("app_account")),
        "{reply:?}"
    );
    let listed = app.owner().data("{ accounts { nodes { id } } }", json!({})).await;
    assert_eq!(listed["accounts"]["nodes"], json!([reply.body["data"]["createAccount"]]));

    let small = app.user("small@example.com", &["small"]).await;
    assert_eq!(small.data(create, json!({ "n": 9 })).await["createAccount"], Json::Null);
    assert!(small.data(create, json!({ "n": 1 })).await["createAccount"]["id"].is_string());
}

#[tokio::test]
async fn labels_stay_text_in_the_sdl() {
    let label = "a \"\"\" } type Evil { x: Int } \\ \"\n\ndirective @b";
    let object = json!({ "name": "thing", "label": label, "fields": [
        { "name": "kind", "type": "select", "label": label, "options": [{ "value": "x", "label": label }] },
    ] });
    let site = Site::new(&[("thing.object.json", &object.to_string())]).await;
    let sdl = site.cli(&["schema"]).await.stdout;
    let schema = apollo_compiler::Schema::parse_and_validate(&sdl, "schema.graphql").unwrap();
    let thing = schema.get_object("Thing").unwrap();
    assert_eq!(thing.description.as_deref(), Some(label));
    assert_eq!(thing.fields["kind"].description.as_deref(), Some(label));
    assert_eq!(schema.get_enum("ThingKindEnum").unwrap().values["X"].description.as_deref(), Some(label));
}

#[tokio::test]
async fn diff_fails_only_on_a_change_that_breaks_clients() {
    let site = Site::new(&[("crm.object.yml", OBJECTS)]).await;
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, site.cli(&["schema"]).await.stdout).unwrap();
    let diff = async |from: &str, to: &str| {
        site.replace(&[("crm.object.yml", &OBJECTS.replacen(from, to, 1))]);
        site.cli(&["schema", "--diff", saved.path().to_str().unwrap()]).await
    };

    let same = diff("", "").await;
    assert!(same.status.success() && same.stdout.is_empty(), "{same:?}");
    let added = diff("[Technology, Finance]", "[Technology, Finance, Retail]").await;
    assert!(
        added.status.success() && added.stdout == "safe      AccountIndustryEnum.RETAIL was added\n",
        "{added:?}"
    );
    for (from, to, line) in [
        ("[Technology, Finance]", "[Technology]", "AccountIndustryEnum.FINANCE was removed"),
        ("name: employees", "name: staff", "Account.employees was removed"),
        ("type: integer", "type: text", "Account.employees changed from Int to String"),
        (
            "type: integer",
            "type: integer, required: true",
            "AccountCreateInput.employees changed from Int to Int!",
        ),
        ("required: true", "required: false", "Account.name changed from String! to String"),
        (
            "name: details, type: json",
            "name: code, type: text, required: true",
            "AccountCreateInput.code was added, and is required",
        ),
    ] {
        let broken = diff(from, to).await;
        assert!(
            !broken.status.success() && broken.stdout.contains(&format!("BREAKING  {line}\n")),
            "{broken:?}"
        );
    }

    std::fs::write(&saved, "type {").unwrap();
    let unreadable = diff("", "").await;
    assert!(
        !unreadable.status.success() && unreadable.stderr.contains("is not a GraphQL schema"),
        "{unreadable:?}"
    );
}

#[tokio::test]
async fn the_demos_schema_file_is_current() {
    let root = env!("CARGO_MANIFEST_DIR");
    let site = Site::new(&[]).await;
    let mut command = site.command(&["schema"]);
    command.args(["--config", &format!("{root}/config")]);
    let printed = crate::support::Output::of(command).await;
    let saved = std::fs::read_to_string(format!("{root}/schema.graphql")).unwrap();
    assert!(
        printed.stdout == saved,
        "schema.graphql is stale: run `cargo run -- schema > schema.graphql`\n{}",
        printed.stderr
    );
}
