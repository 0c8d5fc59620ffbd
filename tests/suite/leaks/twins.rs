//! Two databases that differ only in what a role cannot see give it the same answers to random queries.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rand::prelude::*;
use regex::{Captures, Regex};

use super::{OBJECTS, REP};
use crate::reads::fixture::create;
use crate::support::{App, Client, Json, TestClock, json};

const WORDS: [&str; 4] = ["amber", "birch", "cedar", "dune"];
const ACCOUNTS: usize = 6;
const DEALS: usize = 20;

struct Twin {
    app: App,
    rep: Client,
    /// The records that both twins have, in the same order.
    ids: Vec<String>,
}

fn pick<'a>(rng: &mut StdRng, from: &[&'a str]) -> &'a str {
    from.choose(rng).unwrap()
}

fn maybe(rng: &mut StdRng, value: impl FnOnce(&mut StdRng) -> Json) -> Json {
    if rng.random_bool(0.8) { value(rng) } else { Json::Null }
}

fn word(rng: &mut StdRng) -> Json {
    pick(rng, &WORDS).into()
}

fn money(rng: &mut StdRng) -> Json {
    rng.random_range(0..100).into()
}

/// The cells of a deal that only its owner sees.
fn private(rng: &mut StdRng, accounts: &[String]) -> Json {
    json!({
        "amount": maybe(rng, money), "memo": maybe(rng, word), "partnerId": accounts.choose(rng),
        "email": format!("{}@example.com", pick(rng, &WORDS)),
    })
}

impl Twin {
    /// Whatever the rep can see is drawn from `shown`, which is the same for both, and the rest from `hidden`.
    async fn new(objects: &str, secrets: u64) -> Self {
        let (shown, hidden) = (&mut StdRng::seed_from_u64(1), &mut StdRng::seed_from_u64(secrets));
        let app = App::builder()
            .files(&[("sales.object.yml", objects), ("rep.role.yml", REP)])
            .clock(&TestClock::at("2026-05-01T12:00:00Z"))
            .start()
            .await;
        let (owner, rep) = (app.owner(), app.user("rep@example.com", &["rep"]).await);

        let accounts = (0..ACCOUNTS).map(|index| {
            let (name, region) = if index % 3 == 2 { (word(hidden), "vault".into()) } else { (word(shown), word(shown)) };
            json!({ "name": name, "region": region, "revenue": maybe(hidden, money), "codename": maybe(hidden, word) })
        });
        let accounts = create(&owner, "Account", accounts.collect::<Json>()).await;

        let (mut deals, mut shared) = (Vec::new(), Vec::new());
        for _ in 0..DEALS {
            while hidden.random_bool(0.4) {
                let mut deal = private(hidden, &accounts);
                (deal["name"], deal["stage"]) = (word(hidden), "SECRET".into());
                deal["accountId"] = json!(accounts.choose(hidden));
                deals.push(deal);
            }
            let mine = shown.random_bool(0.4);
            let mut deal = private(if mine { shown } else { hidden }, &accounts);
            (deal["name"], deal["stage"]) =
                (word(shown), maybe(shown, |rng| pick(rng, &["OPEN", "WON"]).into()));
            deal["accountId"] = maybe(shown, |rng| json!(accounts.choose(rng)));
            deal["ownerId"] = json!(if mine { &rep.id } else { &owner.id });
            shared.push((deals.len(), mine));
            deals.push(deal);
        }
        let deals = create(&owner, "Deal", deals).await;
        for (index, _) in shared.iter().filter(|(_, mine)| !mine).take(5) {
            let mut input = private(hidden, &accounts);
            input["name"] = "amber renamed".into();
            let update =
                "mutation($id: ID!, $input: DealUpdateInput!) { updateDeal(id: $id, input: $input) { id } }";
            owner.data(update, json!({ "id": deals[*index], "input": input })).await;
        }

        let other = app.tenant("other").await.owner();
        let foreign =
            (0..hidden.random_range(1..9)).map(|_| json!({ "name": word(hidden), "amount": money(hidden) }));
        let foreign = create(&other, "Deal", foreign.collect::<Json>()).await.remove(0);

        let deals = shared.iter().map(|(index, _)| deals[*index].clone());
        let ids = accounts
            .iter()
            .cloned()
            .chain(deals)
            .chain([foreign, owner.id.clone(), rep.id.clone()])
            .collect();
        Self { app, rep, ids }
    }

    /// The answers to `query` and to its next page. Ids are written `#0`, `#1`… on the way in and out.
    async fn answers(&self, client: &Client, query: &str) -> [String; 2] {
        let query = self.ids.iter().enumerate().fold(query.to_owned(), |query, (index, id)| {
            query.replace(&format!("\"#{index}\""), &format!("{id:?}"))
        });
        let first = client.send(&query, json!({})).await;
        let next = client
            .send(&query, json!({ "after": first.body["data"]["list"]["pageInfo"]["endCursor"] }))
            .await;
        [first.text, next.text].map(|text| {
            let opened = CURSOR.replace_all(&text, |found: &Captures| {
                let bytes = URL_SAFE_NO_PAD.decode(&found[1]).unwrap();
                // Its last bytes are a checksum of the others.
                String::from_utf8_lossy(&bytes[..bytes.len() - 6]).into_owned()
            });
            self.ids
                .iter()
                .enumerate()
                .fold(opened.into_owned(), |text, (index, id)| text.replace(id, &format!("#{index}")))
        })
    }
}

static CURSOR: std::sync::LazyLock<Regex> =
    std::sync::LazyLock::new(|| Regex::new(r#""endCursor":"([^"]+)""#).unwrap());

fn id(rng: &mut StdRng) -> String {
    format!("\"#{}\"", rng.random_range(0..ACCOUNTS + DEALS + 3))
}

fn filter(rng: &mut StdRng, deals: bool, depth: usize) -> String {
    let inner = |rng: &mut StdRng, deals| filter(rng, deals, depth - 1);
    let condition = match (rng.random_range(if depth == 0 { 4..8 } else { 0..8 }), deals) {
        (0, _) => format!("{}: [{}, {}]", pick(rng, &["_and", "_or"]), inner(rng, deals), inner(rng, deals)),
        (1, _) => format!("_not: {}", inner(rng, deals)),
        (2 | 3, true) => format!("{}: {}", pick(rng, &["account", "partner"]), inner(rng, false)),
        (2 | 3, false) => {
            let relation = pick(rng, &["deals", "dealsByPartner"]);
            format!("{relation}: {{{}: {}}}", pick(rng, &["some", "none", "every"]), inner(rng, true))
        }
        (4, _) => format!("{}: {{{}: {}}}", number(rng, deals), pick(rng, &["gt", "lte", "neq"]), money(rng)),
        (5, _) => format!(
            "{}: {{{}: {}}}",
            text(rng, deals),
            pick(rng, &["eq", "neq", "startsWith", "like"]),
            word(rng)
        ),
        (6, true) => {
            format!("partnerId: {{{}: \"#{}\"}}", pick(rng, &["eq", "neq"]), rng.random_range(0..ACCOUNTS))
        }
        _ => format!("{}: {{isNull: {}}}", field(rng, deals), rng.random_bool(0.5)),
    };
    format!("{{{condition}}}")
}

fn number(rng: &mut StdRng, deals: bool) -> &'static str {
    pick(rng, if deals { &["amount", "bonus"] } else { &["dealCount", "pipeline"] })
}

fn text(rng: &mut StdRng, deals: bool) -> &'static str {
    pick(rng, if deals { &["name", "memo", "email", "accountRegion"] } else { &["name", "region"] })
}

fn field(rng: &mut StdRng, deals: bool) -> &'static str {
    if rng.random_bool(0.5) { number(rng, deals) } else { text(rng, deals) }
}

fn selection(rng: &mut StdRng, deals: bool, depth: usize) -> String {
    let part = |rng: &mut StdRng, index: usize| {
        let part = match (rng.random_range(if depth == 0 { 2..8 } else { 0..8 }), deals) {
            (0 | 1, true) => {
                format!("{} {}", pick(rng, &["account", "partner"]), selection(rng, false, depth - 1))
            }
            (0 | 1, false) => {
                format!("{}{}", pick(rng, &["deals", "dealsByPartner"]), list(rng, true, depth - 1, ""))
            }
            (2, _) => pick(rng, &["_label", "_values", "_version", "_can"]).to_owned(),
            (3, _) => "_history { nodes { kind actor { email } fields { field from to } } }".to_owned(),
            (4, true) => pick(rng, &["_duplicates { id }", "owner { email }", "partnerId"]).to_owned(),
            _ => field(rng, deals).to_owned(),
        };
        format!(" f{index}: {part}")
    };
    format!("{{ id{} }}", (0..3).map(|index| part(rng, index)).collect::<String>())
}

/// A connection's arguments and selection.
fn list(rng: &mut StdRng, deals: bool, depth: usize, after: &str) -> String {
    let mut arguments =
        format!("{after}{}: {}", pick(rng, &["first", "first", "last"]), rng.random_range(1..6));
    let sort = pick(rng, &["ASC", "DESC", "ASC_NULLS_FIRST", "DESC_NULLS_FIRST"]);
    let key = match deals && rng.random_bool(0.3) {
        true => format!("{}: {{{}: {sort}}}", pick(rng, &["account", "partner"]), field(rng, false)),
        false => format!("{}: {sort}", field(rng, deals)),
    };
    for (chance, argument) in [
        (0.6, format!("filter: {}", filter(rng, deals, 2))),
        (0.7, format!("orderBy: {{{key}}}")),
        (0.2, format!("search: {}", word(rng))),
        (if deals { 0.1 } else { 0.0 }, "view: \"large\"".to_owned()),
    ] {
        if rng.random_bool(chance) {
            arguments += &format!(", {argument}");
        }
    }
    let (number, any) = (number(rng, deals), field(rng, deals));
    let figures = format!("count sum {{ {number} }} avg {{ {number} }} max {{ {any} }}");
    format!(
        "({arguments}) {{ nodes {} pageInfo {{ hasNextPage hasPreviousPage endCursor }} totalCount
            groups(by: [{any}]) {{ key {{ {any} }} {figures} }} }}",
        selection(rng, deals, depth),
    )
}

fn query(rng: &mut StdRng) -> String {
    let deals = rng.random_bool(0.6);
    let extra = match rng.random_range(0..10) {
        0 => format!("search(text: {}) {{ id _label }}", word(rng)),
        1 | 2 => format!("node(id: {}) {{ ... on Deal {} }}", id(rng), selection(rng, true, 1)),
        3 => format!("nodes(ids: [{}, {}]) {{ ... on SysRecord {{ _label _values }} }}", id(rng), id(rng)),
        4 => r#"deals(after: "mangled") { totalCount nodes { id } }"#.to_owned(),
        _ => String::new(),
    };
    let list = list(rng, deals, 1, "after: $after, ");
    format!("query($after: String) {{ list: {}{list} {extra} }}", if deals { "deals" } else { "accounts" })
}

#[tokio::test]
async fn what_a_role_cannot_see_changes_none_of_its_answers() {
    compare(OBJECTS, 5).await;
}

/// Runtime attributes have indexes of their own, in which no cell is hidden.
#[tokio::test]
async fn nor_does_it_on_runtime_objects() {
    compare(&OBJECTS.replace("  labelExpression:", "  runtime: true\n  labelExpression:"), 6).await;
}

async fn compare(objects: &str, seed: u64) {
    let (one, other) = tokio::join!(Twin::new(objects, 2), Twin::new(objects, 3));
    let rng = &mut StdRng::seed_from_u64(seed);
    let mut told_apart = 0;
    for round in 0..100 {
        let query = query(rng);
        let (ours, theirs) = tokio::join!(one.answers(&one.rep, &query), other.answers(&other.rep, &query));
        assert_eq!(ours, theirs, "{query}");
        assert!(query.contains("mangled") || !ours[0].contains("\"errors\""), "{query}\n{}", ours[0]);
        // The same queries would show a leak: they tell the twins apart for someone who sees everything.
        if round < 15 {
            let owners = (
                one.answers(&one.app.owner(), &query).await,
                other.answers(&other.app.owner(), &query).await,
            );
            told_apart += usize::from(owners.0 != owners.1);
        }
    }
    assert!(told_apart >= 8, "{told_apart}");
}
