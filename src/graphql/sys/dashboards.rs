//! `sys.dashboards`, whose widgets are measured under the caller's permissions.

use serde_json::json;

use super::forms::enum_name;
use super::objects::names;
use crate::access::Shape;
use crate::error::{Error, Result};
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Aggregate, Dashboard, Object, Widget};
use crate::records::Group;
use crate::store::{Filter, Grouping, Measure, Parents};
use crate::value::{Json, Type, Value, same_name};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysQuery")
        .field(
            field("dashboards", "[SysDashboard!]!")
                .doc("Those with a widget that the caller can read.")
                .resolve(all),
        )
        .field(field("dashboard", "SysDashboard").arg("name", "String!").resolve(one));
    api.object("SysDashboard").fields(&[
        ("name", "String!"),
        ("label", "String!"),
        ("description", "String"),
        ("widgets", "[SysWidget!]!"),
    ]);
    api.object("SysWidget")
        .fields(&[("name", "String!"), ("label", "String!")])
        .field(field("type", "String").doc("How to draw it, as it was declared."))
        .fields(&[("object", "String!"), ("groupBy", "[String!]!"), ("bucket", "SysDateBucket")])
        .field(field("function", "String!").doc("`count`, `sum`, `avg`, `min` or `max`."))
        .field(field("field", "String"))
        .field(
            field("figures", "[SysFigure!]!")
                .doc("One for each group, ordered by key; exactly one if there is no grouping.")
                .resolve(figures),
        );
    api.object("SysFigure")
        .field(field("key", "[JSON]!").doc("A value for each field of `groupBy`, as in `_values`."))
        .field(field("label", "String!").doc("The key as text, with options by their labels."))
        .field(field("record", "SysRecord").doc("The record in the key, when grouping by a lookup."))
        .field(field("count", "Int!"))
        .field(field("value", "JSON").doc("The widget's measure. A decimal is a string."));
}

async fn all(call: Call) -> Result<Json> {
    let shape = &call.caller().shape;
    Ok(shape.registry().dashboards().iter().filter_map(|it| dashboard(shape, it)).collect())
}

async fn one(call: Call) -> Result<Json> {
    Ok(named(&call.caller().shape, &call.arg::<String>("name")?).into())
}

/// A `SysDashboard`, unless it is missing or all its widgets are hidden.
pub(super) fn named(shape: &Shape, name: &str) -> Option<Json> {
    dashboard(shape, find(shape, name)?)
}

fn find<'a>(shape: &'a Shape, name: &str) -> Option<&'a Dashboard> {
    shape.registry().dashboards().iter().find(|it| same_name(&it.name, name))
}

fn dashboard(shape: &Shape, dashboard: &Dashboard) -> Option<Json> {
    let widgets: Vec<_> = dashboard.widgets.iter().filter_map(|it| widget(shape, dashboard, it)).collect();
    (!widgets.is_empty()).then(|| {
        json!({ "name": dashboard.name, "label": dashboard.label, "description": dashboard.description, "widgets": widgets })
    })
}

fn widget(shape: &Shape, dashboard: &Dashboard, widget: &Widget) -> Option<Json> {
    let object = shape.registry().find(widget.object)?;
    let is_visible = shape.allows(object.id, Action::Read)
        && widget
            .group_by
            .iter()
            .chain(&widget.field)
            .all(|id| shape.allows_field(object.id, *id, Action::Read))
        && widget.filter.as_ref().is_none_or(|condition| shape.allows_condition(object.id, condition));
    is_visible.then(|| {
        json!({
            "dashboard": dashboard.name,
            "name": widget.name,
            "label": widget.label,
            "type": widget.kind,
            "object": object.name,
            "groupBy": names(object, &widget.group_by, |_| true),
            "bucket": widget.bucket.map(enum_name),
            "function": widget.function,
            "field": widget.field.and_then(|id| Some(&object.fields.get(&id)?.name)),
        })
    })
}

async fn figures(call: Call) -> Result<Json> {
    let caller = call.caller();
    let dashboard = call.parent["dashboard"].as_str().and_then(|name| find(&caller.shape, name));
    let widget =
        dashboard.and_then(|dashboard| dashboard.widgets.iter().find(|it| call.parent["name"] == it.name));
    let widget = widget.ok_or_else(|| Error::internal("a widget is not in its dashboard"))?;
    let object = caller.registry().object(widget.object)?;
    let grouping = (!widget.group_by.is_empty()).then(|| Grouping {
        by: widget.group_by.clone(),
        bucket: widget.bucket,
        time_zone: caller.tenant.time_zone.clone(),
        limit: call.session.settings.limits.page_size,
    });
    let measure = widget.field.and_then(|field| match widget.function {
        Aggregate::Count => None,
        Aggregate::Sum => Some(Measure::Sum(field)),
        Aggregate::Avg => Some(Measure::Avg(field)),
        Aggregate::Min => Some(Measure::Min(field)),
        Aggregate::Max => Some(Measure::Max(field)),
    });
    let filter = widget.filter.clone().map_or(Filter::EVERYTHING, Filter::Expr);
    let groups =
        call.session.aggregate(object, Parents::None, &filter, grouping.as_ref(), measure.as_slice()).await?;
    groups.iter().flatten().map(|group| figure(object, widget, group)).collect()
}

fn figure(object: &Object, widget: &Widget, group: &Group) -> Result<Json> {
    let (mut key, mut labels) = (Vec::new(), Vec::new());
    for (id, value) in widget.group_by.iter().zip(&group.key) {
        let ty = &object.field(*id)?.ty;
        let option = ty.choices().and_then(|choices| choices.by_id(value.as_text()?));
        key.push(value.to_json(ty));
        labels.push(option.map_or_else(|| value.to_text(ty), |option| option.label.clone()));
    }
    let value = match widget.field.zip(group.measures.first()) {
        // A sum or an average comes with the places that it is shown with.
        Some((_, decimal @ Value::Decimal(_))) => decimal.to_json(&Type::Text),
        Some((id, value)) => value.to_json(&object.field(id)?.ty),
        None => group.count.into(),
    };
    let record = group.key.iter().find_map(Value::as_id);
    Ok(
        json!({ "key": key, "label": labels.join(", "), "record": record, "count": group.count, "value": value }),
    )
}
