//! A connection's `totalCount`, `aggregate` and `groups`.

use jiff::tz::TimeZone;
use serde_json::json;

use super::connection::Scope;
use super::{Run, output};
use crate::error::{Error, Result};
use crate::graphql::input::{count, field_named, items, page_size};
use crate::graphql::plan::{Step, Work};
use crate::graphql::schema::Resolver;
use crate::metadata::{Field, Object, Period};
use crate::records::Group;
use crate::store::{Grouping, Measure};
use crate::value::{Json, Type, Value};

/// A measure, with the place in the result where it goes.
struct Wanted<'a> {
    function: &'a str,
    field: &'a Field,
    measure: Measure,
}

impl Run<'_> {
    /// The field's value for each parent.
    pub(super) async fn figures(&self, step: &Step, scope: &Scope<'_>) -> Result<Vec<Json>> {
        let Scope { object, parents, filter } = *scope;
        let wanted = wanted(object, step)?;
        let measures: Vec<Measure> = wanted.iter().map(|wanted| wanted.measure).collect();
        let grouping = match step.work {
            Work::Resolve(Resolver::Groups) => Some(self.grouping(object, step)?),
            _ => None,
        };
        let session = &self.context.session;
        let of_parents =
            session.aggregate(object, parents, filter, grouping.as_ref().map(|(g, _)| g), &measures).await?;

        let figures = |groups: Vec<Group>| match (&grouping, groups.first()) {
            (Some((grouping, complete)), _) => {
                if *complete && groups.len() >= grouping.limit {
                    let message = format!(
                        "There are more than {} groups; narrow the filter, or pass `first`",
                        grouping.limit - 1
                    );
                    return Err(Error::limit("page_size", message));
                }
                self.count(groups.len())?;
                groups.iter().map(|group| show(object, group, Some(grouping), &wanted)).collect()
            }
            (None, Some(group)) if matches!(step.work, Work::Resolve(Resolver::TotalCount)) => {
                Ok(group.count.into())
            }
            (None, Some(group)) => show(object, group, None, &wanted),
            (None, None) => Err(Error::internal("an aggregate returned no row")),
        };
        of_parents.into_iter().map(figures).collect()
    }

    /// Also says whether all groups are wanted. One more than a page is then asked for, so that a report is
    /// refused rather than cut short in silence.
    fn grouping(&self, object: &Object, step: &Step) -> Result<(Grouping, bool)> {
        let args = Json::from(self.arguments(step)?);
        let session = &self.context.session;
        let mut by = Vec::new();
        for name in items(&args["by"]).iter().filter_map(Json::as_str) {
            let id = field_named(object, name)?.id;
            if !by.contains(&id) {
                by.push(id);
            }
        }
        if by.is_empty() {
            return Err(Error::bad_input("`by` needs at least one field"));
        }
        let bucket = args["bucket"].as_str().map(|bucket| match bucket {
            "DAY" => Period::Day,
            "WEEK" => Period::Week,
            "MONTH" => Period::Month,
            "QUARTER" => Period::Quarter,
            _ => Period::Year,
        });
        let time_zone = match args["timeZone"].as_str() {
            Some(name) => {
                TimeZone::get(name).ok().filter(|zone| zone.iana_name().is_some()).ok_or_else(|| {
                    Error::bad_input(format!(
                        "{name:?} is not a time zone; give a name such as \"Europe/Paris\""
                    ))
                })?
            }
            None => session.caller.tenant.time_zone.clone(),
        };
        let limits = &session.settings.limits;
        let complete = count("first", &args["first"])?.is_none();
        let limit = if complete {
            limits.page_size.saturating_add(1)
        } else {
            page_size("first", &args["first"], limits)?
        };
        Ok((Grouping { by, bucket, time_zone, limit }, complete))
    }
}

/// The measures that the selection asks for, each once.
fn wanted<'a>(object: &'a Object, step: &'a Step) -> Result<Vec<Wanted<'a>>> {
    let mut wanted: Vec<Wanted<'_>> = Vec::new();
    for function in step.children.steps() {
        let measure = match function.name.as_str() {
            "sum" => Measure::Sum,
            "avg" => Measure::Avg,
            "min" => Measure::Min,
            "max" => Measure::Max,
            _ => continue,
        };
        for leaf in function.children.steps().iter().filter(|leaf| leaf.name != "__typename") {
            let field = field_named(object, &leaf.name)?;
            if wanted.iter().all(|known| known.measure != measure(field.id)) {
                wanted.push(Wanted { function: &function.name, field, measure: measure(field.id) });
            }
        }
    }
    Ok(wanted)
}

fn show(object: &Object, group: &Group, grouping: Option<&Grouping>, wanted: &[Wanted<'_>]) -> Result<Json> {
    let mut shown = json!({ "count": group.count, "sum": {}, "avg": {}, "min": {}, "max": {} });
    for (id, value) in grouping.iter().flat_map(|grouping| &grouping.by).zip(&group.key) {
        let field = object.field(*id)?;
        shown["key"][&field.graphql_name] = output(value, &field.ty);
    }
    for (wanted, value) in wanted.iter().zip(&group.measures) {
        shown[wanted.function][&wanted.field.graphql_name] = match (wanted.measure, value) {
            // A sum or an average has its own places, and is a `Decimal` even for an integer field.
            (Measure::Sum(_) | Measure::Avg(_), Value::Decimal(_) | Value::Int(_)) => {
                value.to_text(&Type::Text).into()
            }
            _ => output(value, &wanted.field.ty),
        };
    }
    Ok(shown)
}
