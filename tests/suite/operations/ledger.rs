//! Writers that keep account of what they were told, and an audit of the database against that account.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use reqwest::Method;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::support::{Client, Json, Process, Site, code, eventually, json};

pub const OBJECTS: (&str, &str) = (
    "shop.object.yml",
    r#"
- name: order
  features: { trackFieldHistory: true }
  fields:
    - { name: serial, type: integer }
    - { name: number, type: autonumber, format: "{0}" }
    - { name: slot, type: integer, unique: true }
- name: line
  fields: [{ name: order_id, type: lookup, referenceTo: order }]
- name: receipt
  fields: [{ name: serial, type: integer }]
"#,
);

/// The outcome of a request whose connection failed.
pub const NO_ANSWER: &str = "no answer";

const WRITERS: usize = 4;

/// Five records in three tables, with a declared unique value and one added at run time.
const SALE: &str = "mutation($serial: Int!, $order: Int!, $receipt: Int!) {
    createOrder(input: { serial: $serial, slot: $order, lines: { create: [{}, {}, {}] } }) { id }
    createReceipt(input: { serial: $serial, slot: $receipt }) { id }
}";

/// Starts a gateway on a site that has [`OBJECTS`], and gives an owner's client.
pub async fn open_shop(site: &Site) -> (Process, Client) {
    let key = site.cli(&["key", "create", "--email", "owner@example.com", "--role", "owner"]).await.ok();
    let gateway = site.spawn(&["serve"]);
    let owner = gateway.client(&key).await;
    let slot = r#"mutation {
        sysAddAttribute(object: "receipt", input: { name: "slot", type: "integer", label: "Slot", unique: true }) { id }
    }"#;
    owner.data(slot, json!({})).await;
    (gateway, owner)
}

#[derive(Default)]
struct Account {
    gateways: Vec<Client>,
    sent: u64,
    acknowledged: BTreeSet<u64>,
    /// The serials that failed, by their error's code.
    failed: BTreeMap<String, BTreeSet<u64>>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Account>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Account> {
        self.0.lock().unwrap()
    }

    async fn sell(&self) {
        let (serial, gateway) = {
            let mut account = self.lock();
            account.sent += 1;
            (account.sent, account.gateways[account.sent as usize % account.gateways.len()].clone())
        };
        // Now and then a sale wants the same slot as the one before it, which is still on its way.
        let slot = |turn| serial - u64::from(serial % 10 == turn);
        let sale =
            json!({ "query": SALE, "variables": { "serial": serial, "order": slot(3), "receipt": slot(7) } });
        let answer =
            async { gateway.request(Method::POST, "/graphql").json(&sale).send().await?.json().await };
        let answer: reqwest::Result<Json> = answer.await;
        let failure = match &answer {
            Ok(body) if body.get("errors").is_none() => {
                self.lock().acknowledged.insert(serial);
                return;
            }
            Ok(body) => code(&body["errors"][0]),
            Err(_) => NO_ANSWER,
        };
        self.lock().failed.entry(failure.to_owned()).or_default().insert(serial);
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

pub struct Ledger {
    account: Shared,
    stop: CancellationToken,
    writers: JoinSet<()>,
}

impl Ledger {
    pub fn start(gateways: &[Client]) -> Self {
        let mut ledger =
            Self { account: Shared::default(), stop: CancellationToken::new(), writers: JoinSet::new() };
        ledger.send_to(gateways);
        for _ in 0..WRITERS {
            let (account, stop) = (ledger.account.clone(), ledger.stop.clone());
            ledger.writers.spawn(async move {
                while !stop.is_cancelled() {
                    account.sell().await;
                }
            });
        }
        ledger
    }

    pub fn send_to(&self, gateways: &[Client]) {
        self.account.lock().gateways = gateways.to_vec();
    }

    /// Waits until this many more sales are acknowledged.
    pub async fn advance(&self, sales: usize) {
        let count = || self.account.lock().acknowledged.len();
        let goal = count() + sales;
        eventually("more sales are acknowledged", async || (count() >= goal).then_some(())).await;
    }

    /// Stops the writers and checks the database. Sales may have lost a slot, or failed in the way that is `excused`.
    pub async fn audit(self, owner: &Client, excused: &str) {
        self.stop.cancel();
        self.writers.join_all().await;
        let Account { acknowledged, mut failed, .. } = std::mem::take(&mut *self.account.lock());
        let refused = failed.remove("CONFLICT").expect("no two sales wanted one slot");
        let in_doubt = failed.remove(excused).unwrap_or_default();
        assert!(failed.is_empty(), "sales failed: {failed:?}");

        let orders =
            all(owner, "orders", "serial number slot lines { totalCount } _history { nodes { kind } }").await;
        let receipts = all(owner, "receipts", "serial slot").await;
        let stored: BTreeSet<u64> = orders.iter().map(|order| order["serial"].as_u64().unwrap()).collect();
        assert_eq!(&acknowledged - &stored, BTreeSet::new(), "acknowledged sales are lost");
        assert_eq!(&refused & &stored, BTreeSet::new(), "refused sales are stored");
        assert!((&stored - &acknowledged).is_subset(&in_doubt));

        assert_eq!(distinct(&orders, "serial"), distinct(&receipts, "serial"), "each order has its receipt");
        for order in &orders {
            assert_eq!(order["lines"]["totalCount"], 3, "{order}");
            assert_eq!(order["_history"]["nodes"], json!([{ "kind": "CREATED" }]), "{order}");
        }
        assert_eq!(
            owner.data("{ lines { totalCount } }", json!({})).await["lines"]["totalCount"],
            3 * orders.len()
        );
        for (records, field) in [(&orders, "number"), (&orders, "slot"), (&receipts, "slot")] {
            distinct(records, field);
        }
    }
}

/// The values of a field, none of which may repeat.
fn distinct(records: &[Json], field: &str) -> BTreeSet<String> {
    let values: BTreeSet<_> = records.iter().map(|record| record[field].to_string()).collect();
    assert_eq!(values.len(), records.len(), "a {field} repeats");
    values
}

async fn all(client: &Client, list: &str, selection: &str) -> Vec<Json> {
    let query = format!(
        "query($after: String) {{
            list: {list}(first: 200, after: $after) {{ nodes {{ {selection} }} pageInfo {{ endCursor hasNextPage }} }}
        }}"
    );
    let (mut records, mut variables) = (Vec::new(), json!({}));
    loop {
        let page = client.data(&query, variables).await["list"].take();
        records.extend_from_slice(page["nodes"].as_array().unwrap());
        if page["pageInfo"]["hasNextPage"] == false {
            return records;
        }
        variables = json!({ "after": page["pageInfo"]["endCursor"] });
    }
}
