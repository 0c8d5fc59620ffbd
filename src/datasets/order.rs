//! The order in which datasets load: by package, then with the targets of lookups first.

use super::dataset::Dataset;

/// `datasets` come in package order. Those of one object keep their order.
pub(super) fn sort(mut datasets: Vec<Dataset>) -> Vec<Dataset> {
    let mut sorted = Vec::with_capacity(datasets.len());
    while let Some(first) = datasets.first() {
        let package: Vec<&Dataset> =
            datasets.iter().take_while(|other| other.package == first.package).collect();
        let is_ready = |dataset: &Dataset, required_only: bool| {
            let lookups = dataset.object.fields.values().filter(|field| !field.id.is_built_in());
            let lookups = lookups
                .filter(|field| field.required || !required_only)
                .filter_map(|field| field.lookup.as_ref());
            let mut targets =
                lookups.flat_map(|lookup| &lookup.targets).filter(|target| **target != dataset.object.id);
            !targets.any(|target| package.iter().any(|other| other.object.id == *target))
        };
        // In a cycle some lookups must point forward; optional ones are the least likely to be read by a rule.
        let next = [false, true]
            .into_iter()
            .find_map(|only| package.iter().position(|dataset| is_ready(dataset, only)));
        sorted.push(datasets.remove(next.unwrap_or(0)));
    }
    sorted
}
