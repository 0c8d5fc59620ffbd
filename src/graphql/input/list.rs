//! The arguments of a connection.

use super::{Member, Reader, count, entries, items, member, page_size};
use crate::error::{Error, Result};
use crate::metadata::{Object, SortKey};
use crate::records::Window;
use crate::settings::Limits;
use crate::store::Filter;
use crate::value::{Json, JsonMap};

/// More keys than any list needs, and few enough to keep a keyset's SQL small.
const MOST_SORT_KEYS: usize = 16;

pub(in crate::graphql) struct ListArguments<'a> {
    pub filter: Filter,
    pub order: Vec<SortKey>,
    pub window: Window<'a>,
}

impl Reader<'_> {
    pub fn list<'a>(&self, object: &Object, args: &'a JsonMap, limits: &Limits) -> Result<ListArguments<'a>> {
        let arg = |name: &str| args.get(name).unwrap_or(&Json::Null);
        let mut filter = self.filter(object, arg("filter")).map_err(|error| error.at("filter"))?;
        let mut order = self.order(object, arg("orderBy")).map_err(|error| error.at("orderBy"))?;
        if let Some(text) = arg("search").as_str().filter(|text| !text.trim().is_empty()) {
            filter = Filter::All(vec![filter, Filter::Search(text.to_owned())]);
        }
        if let Some(name) = arg("view").as_str() {
            let unknown = || {
                Error::bad_input(format!("{} has no view named {name:?}", object.names.ty)).of_unknown_name()
            };
            let view = object.view_named(name).filter(|view| self.shape.allows_view(object.id, view));
            let view = view.ok_or_else(unknown)?;
            if let Some(condition) = &view.filter {
                filter = Filter::All(vec![filter, Filter::Expr(condition.clone())]);
            }
            if order.is_empty() {
                order.clone_from(&view.order);
            }
        }

        let (first, last) = (arg("first"), arg("last"));
        if !first.is_null() && !last.is_null() {
            return Err(Error::bad_input("Give `first` or `last`, not both"));
        }
        let (after, before) = (arg("after").as_str(), arg("before").as_str());
        let window = Window {
            size: if last.is_null() {
                page_size("first", first, limits)?
            } else {
                page_size("last", last, limits)?
            },
            from_end: !last.is_null() || (first.is_null() && after.is_none() && before.is_some()),
            after,
            before,
            offset: count("offset", arg("offset"))?.unwrap_or(0),
            ..Window::default()
        };
        Ok(ListArguments { filter, order, window })
    }

    fn order(&self, object: &Object, json: &Json) -> Result<Vec<SortKey>> {
        if items(json).len() > MOST_SORT_KEYS {
            return Err(Error::bad_input(format!("give at most {MOST_SORT_KEYS} keys")));
        }
        items(json).iter().filter_map(|item| self.sort_key(object, item).transpose()).collect()
    }

    /// None if the item's variable was left out.
    fn sort_key(&self, object: &Object, json: &Json) -> Result<Option<SortKey>> {
        let mut keys = entries(json).filter(|(_, json)| !json.is_null());
        let Some((name, json)) = keys.next() else { return Ok(None) };
        if keys.next().is_some() {
            // The keys of an input object have no order.
            return Err(Error::bad_input(
                "give one key in each item, as in `[{name: ASC}, {createdAt: DESC}]`",
            ));
        }
        match member(object, name)? {
            Member::Field(field) => {
                let sort = json.as_str().unwrap_or_default();
                let (descending, nulls_first) = (sort.starts_with("DESC"), sort.ends_with("NULLS_FIRST"));
                Ok(Some(SortKey { through: Vec::new(), field: field.id, descending, nulls_first }))
            }
            Member::Lookup(field, lookup) => Ok(self.sort_key(self.target(lookup)?, json)?.map(|mut key| {
                key.through.insert(0, field.id);
                key
            })),
            Member::Relation(_) => Err(Error::bad_input(format!("cannot order by {name}"))),
        }
    }
}
