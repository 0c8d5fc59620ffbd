//! PostgreSQL over TLS, with certificates made for the test.

use super::cluster::Cluster;
use super::ledger::{OBJECTS, open_shop};
use crate::support::{Site, certify, json, on_postgres};

#[tokio::test]
async fn each_sslmode_encrypts_and_checks_what_it_promises() {
    if !on_postgres() {
        return;
    }
    let mut site = Site::new(&[OBJECTS]).await;
    let signed = "-CA ca.crt -CAkey ca.key -addext basicConstraints=critical,CA:FALSE";
    certify(site.root(), "ca", "").await;
    certify(site.root(), "stranger", "").await;
    certify(site.root(), "server", &format!("{signed} -addext subjectAltName=DNS:db.test")).await;
    certify(site.root(), "postgres", signed).await;
    let pem = |name| std::fs::read_to_string(site.root().join(name)).unwrap();
    let cluster = Cluster::start(&[
        ("server.crt", &pem("server.crt")),
        ("server.key", &pem("server.key")),
        ("ca.crt", &pem("ca.crt")),
        ("postgresql.auto.conf", "ssl = on\nssl_ca_file = 'ca.crt'"),
        ("pg_hba.conf", "hostssl template1 all 127.0.0.1/32 cert\nhostssl all all 127.0.0.1/32 trust"),
    ])
    .await;
    // With `hostaddr`, the name is only compared with the certificate's.
    let url = |host: &str, database: &str, options: &str| {
        format!("postgres://postgres@{host}:{}/{database}?hostaddr=127.0.0.1&{options}", cluster.port)
    };

    let client_certificate = "sslmode=require&sslcert=postgres.crt&sslkey=postgres.key";
    for (host, database, options, refusal) in [
        ("db.test", "postgres", "sslmode=disable", Some("no encryption")),
        ("db.test", "postgres", "sslmode=prefer", None),
        ("other.test", "postgres", "sslmode=require", None),
        ("other.test", "postgres", "sslmode=require&sslrootcert=stranger.crt", Some("UnknownIssuer")),
        ("other.test", "postgres", "sslmode=verify-ca&sslrootcert=ca.crt", None),
        ("other.test", "postgres", "sslmode=verify-full&sslrootcert=ca.crt", Some("not valid for name")),
        ("db.test", "postgres", "sslmode=verify-full&sslrootcert=stranger.crt", Some("UnknownIssuer")),
        ("db.test", "postgres", "sslmode=verify-full", Some("UnknownIssuer")),
        ("db.test", "postgres", "sslmode=verify-full&sslrootcert=server.crt", None),
        ("db.test", "template1", "sslmode=require", Some("client certificate")),
        ("db.test", "template1", client_certificate, None),
    ] {
        let output = site.cli(&["sync", "--database", &url(host, database, options)]).await;
        assert_eq!(output.status.success(), refusal.is_none(), "{host} {options}: {}", output.stderr);
        assert!(output.stderr.contains(refusal.unwrap_or_default()), "{host} {options}: {}", output.stderr);
    }

    site.database_url = url("db.test", "postgres", "sslmode=verify-full&sslrootcert=ca.crt");
    let (_gateway, owner) = open_shop(&site).await;
    let created = owner.data("mutation { createOrder(input: {}) { number } }", json!({})).await;
    assert_eq!(created["createOrder"]["number"], "1");
}

#[tokio::test]
async fn a_server_without_tls_is_refused_when_tls_is_required() {
    if !on_postgres() {
        return;
    }
    let (cluster, site) = (Cluster::start(&[]).await, Site::new(&[OBJECTS]).await);
    let refusal =
        site.cli(&["sync", "--database", &format!("{}?sslmode=require", cluster.url())]).await.failure();
    assert!(refusal.contains("does not support TLS"), "{refusal}");
}
