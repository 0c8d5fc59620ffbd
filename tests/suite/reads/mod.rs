//! Reading through GraphQL. Most tests run once for each [`Origin`] of their fields.

/// Runs each `async fn(Origin)` as three tests.
macro_rules! for_each_origin {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            use crate::reads::fixture::Origin;

            #[tokio::test]
            async fn declared() {
                super::$test(Origin::Declared).await;
            }

            #[tokio::test]
            async fn runtime_attributes() {
                super::$test(Origin::RuntimeAttributes).await;
            }

            #[tokio::test]
            async fn runtime_objects() {
                super::$test(Origin::RuntimeObjects).await;
            }
        }
    )+};
}

mod aggregates;
mod filters;
pub mod fixture;
mod literals;
mod model;
mod paging;
mod relations;
