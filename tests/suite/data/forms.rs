//! Files as people save them give the records that a clean file gives.

use encoding_rs::{WINDOWS_1251, WINDOWS_1252};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{import, mentions, rows, site};
use crate::support::Site;

const CLEAN: &str = "name,stage,amount,chance,signed,closes
Café Müller,closed_won,1234.5,12.5,true,2026-03-14
\"Société \"\"Générale\"\", Paris\",open,-20,100,false,2026-04-03
";

async fn assert_same(site: &Site, name: &str, content: impl AsRef<[u8]>) {
    let output = import(site, "deal", name, content, &[]).await.ok();
    assert_eq!(output, format!("deal: 0 created, 0 updated, 2 skipped ({name})\n"));
}

async fn with_clean_rows() -> Site {
    let site = site(&[]).await;
    import(&site, "deal", "clean.csv", CLEAN, &[]).await.ok();
    assert_eq!(
        rows(&site, "deal", "name,stage,amount,chance,signed,closes").await,
        [
            "Café Müller|closed_won|1234.50|12.5|true|2026-03-14",
            "Société \"Générale\", Paris|open|-20.00|100.0|false|2026-04-03"
        ]
    );
    site
}

#[tokio::test]
async fn encodings_and_line_ends() {
    let site = with_clean_rows().await;
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{CLEAN}");
    assert_same(&site, "bom.csv", &marked).await;
    assert_same(&site, "little.csv", utf16(&marked, u16::to_le_bytes)).await;
    assert_same(&site, "big.csv", utf16(&marked, u16::to_be_bytes)).await;
    assert_same(&site, "unmarked.csv", utf16(CLEAN, u16::to_le_bytes)).await;
    assert_same(&site, "windows.csv", WINDOWS_1252.encode(&CLEAN.replace('\n', "\r\n")).0).await;
    assert_same(&site, "mac.csv", CLEAN.replace('\n', "\r")).await;

    let russian = WINDOWS_1251.encode("name\nМосковская торговая компания\n").0;
    import(&site, "account", "ru.csv", &russian, &[]).await.ok();
    import(&site, "account", "ru.csv", &russian, &["--encoding", "cp1251"]).await.ok();
    assert_eq!(rows(&site, "account", "name").await, ["Московская торговая компания"]);
}

#[tokio::test]
async fn delimiters_titles_labels_and_local_spellings() {
    let site = with_clean_rows().await;
    let german = "sep=;\nDeals 2026;;;\n;;;\nDEAL NAME;Stage;Value (EUR);Chance;Signed;Closes;\n\
                  Café Müller;Won;1.234,50 €;12,5 %;Ja;14.03.2026;\n;;;;;;\n\n\
                  \"Société \"\"Générale\"\", Paris\";OPEN;-20 €;100 %;Nein;03.04.26;\n";
    assert_same(&site, "german.csv", german).await;
    let american = "Report, printed today\n Name , Stage , Amount , Chance , Signed , Closes\n \
                    Café Müller , closed won , \"$1,234.50\" , 12.5% , Yes , 3/14/2026\n\
                    \"Société \"\"Générale\"\", Paris\" , Open , ($20.00) , 100% , no , 4/3/2026";
    assert_same(&site, "american.csv", american).await;
    let tabs = "name\tstage\tamount\tchance\tsigned\tcloses\n\
                Café Müller\twon\t1\u{a0}234,5\t12,5\tY\t14 March 2026\n\
                Société \"Générale\", Paris\topen\tEUR −20\t1e2\t0\tFri, Apr 3rd, 2026\n";
    assert_same(&site, "tabs.txt", tabs).await;
}

#[tokio::test]
async fn json_json_lines_and_yaml() {
    let site = with_clean_rows().await;
    let first = r#"{"name":"Café Müller","stage":"Won","amount":1234.5,"signed":true,"closes":"2026-03-14"}"#;
    let second = r#"{"Name":"Société \"Générale\", Paris","amount":"-20.00","chance":100}"#;
    assert_same(&site, "list.json", format!("\u{feff}[{first},\r\n{second}]")).await;
    assert_same(&site, "wrapped.json", format!(r#"{{"total":2,"records":[{first},{second}]}}"#)).await;
    assert_same(&site, "lines.jsonl", format!("{first}\n\n{second}\n")).await;
    assert_same(&site, "unnamed", format!("{first}\n{second}")).await;
    assert_same(&site, "list.yml", format!("- {first}\n- {second}")).await;
}

#[tokio::test]
async fn a_workbook_with_date_percent_and_time_cells() {
    let site = with_clean_rows().await;
    let format = |code| Format::new().set_num_format(code);
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Read me first").unwrap();
    let sheet = book.add_worksheet();
    sheet.write(0, 1, "Our deals").unwrap();
    sheet.write_row(2, 1, ["Deal name", "Amount", "Chance", "Signed", "Closes"]).unwrap();
    let deals = [
        ("Café Müller", 1234.5, 0.125, true, "2026-03-14"),
        ("Société \"Générale\", Paris", -20.0, 1.0, false, "2026-04-03"),
    ];
    for (row, (name, amount, chance, signed, closes)) in [3, 5].into_iter().zip(deals) {
        sheet.write(row, 1, name).unwrap().write_with_format(row, 2, amount, &format("#,##0.00 €")).unwrap();
        sheet.write_with_format(row, 3, chance, &format("0.0%")).unwrap().write(row, 4, signed).unwrap();
        sheet
            .write_with_format(row, 5, ExcelDateTime::parse_from_str(closes).unwrap(), &format("dd/mm/yy"))
            .unwrap();
    }
    assert_same(&site, "deals.xlsx", book.save_to_buffer().unwrap()).await;

    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["name", "called_at", "slot", "rate"]).unwrap().write(1, 0, 42).unwrap();
    for (column, text, code) in [(1, "2026-03-14T09:30:15", "m/d/yy h:mm"), (2, "14:15:00", "h:mm")] {
        sheet
            .write_with_format(1, column, ExcelDateTime::parse_from_str(text).unwrap(), &format(code))
            .unwrap();
    }
    sheet.write(1, 3, 0.1 + 0.2).unwrap();
    import(&site, "deal", "times.xlsx", book.save_to_buffer().unwrap(), &[]).await.ok();
    assert_eq!(
        rows(&site, "deal", "name,called_at,slot,rate").await[2],
        "42|2026-03-14T09:30:15Z|14:15:00|0.3"
    );
}

#[tokio::test]
async fn times_without_an_offset_are_in_the_tenants_zone() {
    let site = site(&[]).await;
    site.cli(&["tenant", "set", "default", "--time-zone", "Europe/Paris"]).await.ok();
    let file = "name,called_at,slot\nA,2026-07-01 14:00,2:15 PM\nB,2026-01-01T14:00:00.25-05:00,9:05\n\
                C,14-Mar-26 12am,12:30 am\nD,2026年3月14日,\nE,20260314,\n";
    import(&site, "deal", "times.csv", file, &[]).await.ok();
    let midnight = "2026-03-13T23:00:00Z";
    assert_eq!(
        rows(&site, "deal", "called_at,slot").await,
        [
            "2026-07-01T12:00:00Z|14:15:00",
            "2026-01-01T19:00:00.25Z|09:05:00",
            &format!("{midnight}|00:30:00"),
            &format!("{midnight}|-"),
            &format!("{midnight}|-")
        ]
    );
}

#[tokio::test]
async fn a_column_that_stays_ambiguous_names_the_flag_that_settles_it() {
    let site = site(&[]).await;
    let file = "name;Closes;Amount;seats\nA;03/04/2026;1,234;1.000\nB;05/05/2026;7;2\n";
    mentions(
        &import(&site, "deal", "d.csv", file, &[]).await.failure(),
        &[
            r#"column "Closes" is ambiguous: "03/04/2026" in row 2"#,
            "--date-order",
            r#"column "Amount""#,
            "--decimal",
        ],
    );
    import(&site, "deal", "d.csv", file, &["--date-order", "dmy", "--decimal", "comma"]).await.ok();
    assert_eq!(rows(&site, "deal", "closes,amount,seats").await[0], "2026-04-03|1.23|1000");
    import(&site, "deal", "d.csv", file, &["--date-order", "mdy", "--decimal", "point"]).await.ok();
    assert_eq!(rows(&site, "deal", "closes,amount").await[0], "2026-03-04|1234.00");
}

#[tokio::test]
async fn cells_that_fit_neither_their_column_nor_their_type_are_not_guessed_at() {
    let site = site(&[]).await;
    let file = "name;closes;amount;seats\nA;13/04/2026;1,5\nB;14/04/2026;2,5\nC;04/15/2026;3\nD;;3.5\n\
                E;31/02/2026\nF;;12 kg\nG;;1,2,3\nH;;;1,5\nI;;1e400\nJ;46095\n";
    mentions(
        &import(&site, "deal", "d.csv", file, &[]).await.failure(),
        &[
            "8 rows are bad",
            "read with the day first",
            "read with a decimal comma",
            "expected a whole number",
        ],
    );
}

#[tokio::test]
async fn a_location_is_a_latitude_and_a_longitude_or_json() {
    let object = "{ name: shop, fields: { name: { type: text }, place: { type: location } } }";
    let site = site(&[("shop.object.yml", object)]).await;
    let cells = [
        "-33.925, 18.424",
        "-33.925,18.424",
        "-33.925 18.424",
        "(-33.925, +18.424)",
        "-33,925; 18,424",
        "-33,925, 18,424",
        "-33,925 18,424",
        "33.925° S, 18.424° E",
        r#"{""latitude"":-33.925,""longitude"":18.424}"#,
    ];
    let file = |cells: &[&str]| {
        cells
            .iter()
            .enumerate()
            .fold("name,place\n".to_owned(), |file, (n, cell)| format!("{file}{n},\"{cell}\"\n"))
    };
    import(&site, "shop", "shops.csv", file(&cells), &[]).await.ok();
    import(&site, "shop", "shops.yml", "- name: y\n  place: -33.925, 18.424", &[]).await.ok();
    assert_eq!(rows(&site, "shop", "place").await, [r#"{"latitude":-33.925,"longitude":18.424}"#; 10]);

    let bad = ["Cape Town", "33,9,18", "18.4 E, 33.9 S", "-33.9 S, 18.4 E", "118.4, 33.9"];
    let report = import(&site, "shop", "bad.csv", file(&bad), &[]).await.failure();
    mentions(&report, &["5 rows are bad", "such as 52.52, 13.405", "a latitude within ±90"]);

    // A location may be any JSON, so a text that only looks like a pair must survive an export.
    import(&site, "shop", "text.csv", file(&[r#"""1, 2"""#]), &[]).await.ok();
    for format in ["csv", "jsonl"] {
        let export = site.cli(&["export", "shop", "--format", format]).await.ok();
        let again = import(&site, "shop", &format!("export.{format}"), export, &[]).await.ok();
        mentions(&again, &["0 created, 0 updated, 10 skipped"]);
    }
}

#[tokio::test]
async fn an_accent_saved_apart_from_its_letter_matches_columns_options_and_lookups() {
    let object = "{ name: shop, fields: { name: { type: text }, state: { type: select, label: État, \
        options: [Fermé] }, parent: { type: lookup, referenceTo: shop } } }";
    let site = site(&[("shop.object.yml", object)]).await;
    let file = "name,E\u{301}tat,parent\nCafé,Ferme\u{301},\nKiosk,,Cafe\u{301}";
    import(&site, "shop", "shops.csv", file, &[]).await.ok();
    let cafe = rows(&site, "shop", "id").await.remove(0);
    assert_eq!(rows(&site, "shop", "state,parent").await, ["Fermé|-".to_owned(), format!("-|{cafe}")]);
}

#[tokio::test]
async fn a_date_that_lost_its_format_is_named_as_one() {
    let report = import(&site(&[]).await, "deal", "deals.csv", "name,closes\nA,46022", &[]).await.failure();
    mentions(&report, &["format the column as dates"]);
}

#[tokio::test]
async fn a_seed_says_when_it_guessed_a_datasets_code_page() {
    let site = site(&[]).await;
    let dataset = WINDOWS_1252.encode("{ object: deal, records: [{ name: Café Müller }] }").0;
    std::fs::write(site.config().join("a.dataset.yml"), dataset).unwrap();
    mentions(&site.cli(&["seed"]).await.stderr, &["a.dataset.yml is not UTF-8, and is read as windows-1252"]);
    assert_eq!(rows(&site, "deal", "name").await, ["Café Müller"]);
}
