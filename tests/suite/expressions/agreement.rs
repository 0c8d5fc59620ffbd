//! Random expressions give the same result in memory and in the database, whichever database that is.

use super::generator::Generator;
use super::harness::{NULL, results};
use crate::support::Json;

fn rows(generator: &mut Generator) -> Vec<Json> {
    (0..10).map(|_| generator.row()).collect()
}

async fn agree(seed: u64, runtime: bool) {
    let mut generator = Generator::new(seed);
    let letters = "nnntbbbdm".chars().cycle().take(135);
    let expressions: Vec<String> = letters.map(|letter| generator.expression(letter, 3)).collect();
    let results = results(&expressions, &rows(&mut generator), runtime).await.concat();
    let nulls = results.iter().filter(|result| *result == NULL).count();
    assert!(nulls > 0 && nulls < results.len() / 2, "{nulls} of {} results are null", results.len());
}

#[tokio::test]
async fn random_expressions_agree_on_columns() {
    agree(1, false).await;
}

#[tokio::test]
async fn random_expressions_agree_on_runtime_attributes() {
    agree(2, true).await;
}

/// In a `WHERE`, a condition is compiled to a plainer form.
#[tokio::test]
async fn a_condition_selects_just_the_rows_on_which_it_is_true() {
    let mut generator = Generator::new(3);
    let conditions: Vec<String> = (0..120).map(|_| generator.expression('b', 2)).collect();
    let same = |condition| format!("EXISTS(sample WHERE id = _id AND {condition}) = ({condition} = true)");
    let expressions: Vec<String> = conditions.iter().map(same).collect();
    for row in results(&expressions, &rows(&mut generator), false).await {
        for (result, condition) in row.iter().zip(&conditions) {
            assert_eq!(result, "true", "{condition}");
        }
    }
}
