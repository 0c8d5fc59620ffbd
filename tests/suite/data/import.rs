//! Matching rows to records, and the report on a bad file.

use super::{import, mentions, rows, site};

#[tokio::test]
async fn a_dry_run_counts_and_changes_nothing() {
    let site = site(&[]).await;
    let output = import(&site, "account", "a.csv", "name\nAcme", &["--dry-run"]).await.ok();
    mentions(&output, &["account: 1 created", "nothing was changed"]);
    assert!(rows(&site, "account", "name").await.is_empty());
}

#[tokio::test]
async fn rows_match_by_a_unique_field_and_blanks_clear_what_has_no_default() {
    let site = site(&[]).await;
    import(&site, "account", "a.csv", "name,code,tier,employees\nA,1,gold,20\nB,2,,5", &[]).await.ok();
    let output =
        import(&site, "account", "b.csv", "name,code,tier,employees\nRenamed,1,,\nB,2,,5\nC,,,", &[]).await;
    mentions(&output.stderr, &["matched to records by `code`"]);
    mentions(&output.ok(), &["1 created, 1 updated, 1 skipped"]);
    assert_eq!(
        rows(&site, "account", "name,tier,employees").await,
        ["Renamed|gold|-", "B|silver|5", "C|silver|-"]
    );
}

#[tokio::test]
async fn another_systems_ids_link_the_rows_of_the_file() {
    let site = site(&[]).await;
    import(&site, "account", "a.csv", "ID,name,code,parent_id\n1,Child,C,2\n2,Parent,P,", &[]).await.ok();
    assert_eq!(rows(&site, "account", "code,parent_id").await, ["C|P", "P|-"]);
}

#[tokio::test]
async fn the_report_describes_the_first_twenty_bad_rows_and_counts_the_rest() {
    let site = site(&[]).await;
    let bad: String = (0..22).map(|n| format!("Bad {n},,lots\n")).collect();
    let file =
        format!("Accounts\n\nName,Code,Employees\nGood,A,1\nTaken,A,1\nNegative,,-3\nWide,,1,extra\n{bad}");
    let report = import(&site, "account", "a.csv", file, &["--external-id", "name"]).await.failure();
    let lines: Vec<&str> =
        report.lines().skip_while(|line| !line.starts_with("error")).map(str::trim).collect();
    assert_eq!(lines[0], "error: 25 rows are bad, so nothing was loaded:");
    assert_eq!(lines[1], r#"a.csv, row 5, column "Code", value "A": Another record has the same Code"#);
    assert!(lines[2].starts_with(r#"a.csv, row 6, column "Employees", value "-3": "#), "{report}");
    assert!(lines[3].starts_with(r#"a.csv, row 7, column 4, value "extra": "#), "{report}");
    assert_eq!(lines[4], r#"a.csv, row 8, column "Employees", value "lots": expected a number"#);
    assert_eq!(lines[21..], ["and 5 more"]);
    assert!(rows(&site, "account", "name").await.is_empty());
}

#[tokio::test]
async fn a_file_that_cannot_be_read_is_refused_with_the_cause() {
    let site = site(&[]).await;
    let cases: &[(&str, &[u8], &str)] = &[
        ("stray.csv", b"name\nD\xc3\xa9j\xc3\xa0 vu \xe9\n", "line 2 is not UTF-8"),
        ("headless.csv", b"Acme,12\n", "it has no header"),
        ("unknown.csv", b"name,employes\nAcme,1", "did you mean `employees`?"),
        ("twice.csv", b"name,Name\nA,B", "both hold `name`"),
        ("quote.csv", b"name\nA\n\"B\nC\n", "row 3 opens a quote"),
        ("mixed.csv", b"name\nCaf\xc3\xa9\nCaf\xe9\n", "line 3 is not UTF-8"),
        ("image.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "image.csv: "),
        ("broken.xlsx", b"PK\x03\x04 and no more", "not an xlsx workbook"),
        ("old.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as xlsx"),
        ("cut.json", b"[{\"name\": ", "not valid JSON"),
        ("scalars.json", b"[1]", "row 1 is 1, not keys with values"),
    ];
    for (name, content, cause) in cases {
        mentions(&import(&site, "account", name, content, &[]).await.failure(), &[cause]);
    }
    mentions(&site.cli(&["import", "account", "absent.csv"]).await.failure(), &["Cannot read absent.csv"]);
    mentions(&site.cli(&["import", "acount", "cut.json"]).await.failure(), &["did you mean `account`?"]);
    site.cli(&["import", "account", "unknown.csv", "--ignore-column", "employes"]).await.ok();
}

#[tokio::test]
async fn an_import_neither_matches_nor_links_another_tenants_records() {
    let site = site(&[]).await;
    site.cli(&["tenant", "create", "other"]).await.ok();
    let other = ["--tenant", "other"];
    import(&site, "account", "a.csv", "name\nOurs", &[]).await.ok();
    let id = &rows(&site, "account", "id").await[0];
    let output = import(&site, "contact", "c.csv", format!("name,account\nA,Ours\nB,{id}"), &other).await;
    mentions(&output.failure(), &["2 rows are bad"]);
    mentions(&import(&site, "account", "a.csv", "name,employees\nOurs,3", &other).await.ok(), &["1 created"]);
    assert_eq!(rows(&site, "account", "name,employees").await, ["Ours|-"]);
}

#[tokio::test]
async fn an_empty_file_never_replaces_the_records() {
    let site = site(&[]).await;
    import(&site, "account", "a.csv", "name\nAcme", &[]).await.ok();
    for name in ["empty.csv", "empty.jsonl"] {
        mentions(
            &import(&site, "account", name, "\n", &["--mode", "replace"]).await.failure(),
            &["it is empty"],
        );
    }
    mentions(&import(&site, "account", "empty.jsonl", "", &[]).await.ok(), &["0 created"]);
    assert_eq!(rows(&site, "account", "name").await, ["Acme"]);
}

#[tokio::test]
async fn a_row_of_totals_is_no_record_but_a_company_called_total_is() {
    let site = site(&[]).await;
    let output = import(&site, "account", "a.csv", "name,employees\nA,1\nB,2\nTotal,3", &[]).await;
    mentions(&output.stderr, &["row 4 is passed over"]);
    assert_eq!(rows(&site, "account", "name").await, ["A", "B"]);
    import(&site, "account", "b.csv", "name,employees\nA,1\nB,2\nTotal,100000", &[]).await.ok();
    assert_eq!(rows(&site, "account", "name").await, ["A", "B", "Total"]);
}
