//! A workflow's actions.

use serde_json::json;

use super::checker::Checker;
use super::find_handler;
use crate::formula::{Segment, Template};
use crate::metadata::{
    Assignment, EmailAlert, HttpCall, NewTask, Origin, Work, WorkflowAction, WorkflowActionDef as Def,
    WorkflowActionKind as Kind,
};
use crate::value::{Json, same_name};

type Check = fn(&mut Checker<'_>, &Def) -> Option<Work>;

/// Each kind of action, with the keys that it reads. `description` is left out, since any action may have one.
const KINDS: &[(Kind, &[&str], Check)] = &[
    (Kind::FieldUpdate, &["field", "value", "formula"], |checker, def| checker.field_update(def)),
    (Kind::TaskCreation, &["subject", "assignee", "dueDate", "priority", "status"], |checker, def| {
        checker.task(def)
    }),
    (Kind::EmailAlert, &["template", "recipients", "cc"], |checker, def| checker.email(def)),
    (Kind::HttpCall, &["method", "url", "headers", "body"], |checker, def| checker.http(def)),
    (Kind::CustomHandler, &["handler", "parameters"], |checker, def| checker.handler(def)),
];

const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

impl Checker<'_> {
    pub fn actions(&mut self, defs: &[Def]) -> Vec<WorkflowAction> {
        self.in_action = true;
        let actions = defs.iter().filter_map(|def| self.action(def)).collect();
        self.in_action = false;
        actions
    }

    fn action(&mut self, def: &Def) -> Option<WorkflowAction> {
        let condition = self.condition(def.condition.as_deref(), &def.origin.key("condition"));
        let Some((.., check)) = KINDS.iter().find(|(kind, ..)| Some(*kind) == def.kind) else {
            if !def.origin.has("type") {
                self.error(&def.origin, "an action needs a `type`, such as `fieldUpdate`");
            }
            return None;
        };
        let others = KINDS.iter().filter(|(kind, ..)| Some(*kind) != def.kind).flat_map(|(_, keys, _)| *keys);
        for key in others.filter(|key| def.origin.has(key)) {
            self.warning(
                &def.origin.key(key),
                format_args!("`{key}` has no effect in an action of this type"),
            );
        }
        Some(WorkflowAction { condition, work: check(self, def)? })
    }

    fn field_update(&mut self, def: &Def) -> Option<Work> {
        let (name, origin) = (self.required(&def.field, "field", &def.origin)?, def.origin.key("field"));
        let field = self.field(self.object, name, &origin)?;
        if self.on_delete {
            self.error(&origin, "a deleted record has no field to update");
        }
        if field.formula().is_some() || field.id.is_built_in() {
            self.error(&origin, format_args!("`{name}` cannot be set, since Plinth works it out"));
        }
        let source = match (&def.formula, &def.value) {
            (Some(formula), None) => self.formula_for(field, formula, &def.origin.key("formula")),
            (None, Some(value)) => self.value_for(field, value, &def.origin.key("value")),
            // Only a file can tell `value: null` from no value at all.
            (None, None) if def.origin.has("value") || def.origin.path().is_none() => {
                self.value_for(field, &Json::Null, &def.origin)
            }
            _ => {
                self.error(&def.origin, "a `fieldUpdate` has either a `value` or a `formula`");
                None
            }
        };
        Some(Work::FieldUpdate(Assignment { field: field.id, source: source? }))
    }

    fn task(&mut self, def: &Def) -> Option<Work> {
        let Some(task) = self.registry.object_named("task") else {
            self.error(&def.origin, "there is no `task` object");
            return None;
        };
        let assignee =
            ["assignee", "assigned_to", "owner_id"].into_iter().find(|name| task.field_named(name).is_some());
        let keys = [
            ("subject", "subject", &def.subject),
            ("description", "description", &def.description),
            ("assignee", assignee.unwrap_or("assignee"), &def.assignee),
            ("dueDate", "due_date", &def.due_date),
            ("priority", "priority", &def.priority),
            ("status", "status", &def.status),
        ];
        let mut values = Vec::new();
        for (key, name, value) in keys {
            let origin = def.origin.key(key);
            match (value, task.field_named(name)) {
                (Some(value), _) => values.extend(self.field(task, name, &origin).and_then(|field| {
                    Some(Assignment { field: field.id, source: self.value_for(field, value, &origin)? })
                })),
                (None, Some(field))
                    if field.required && field.default.is_none() && field.formula().is_none() =>
                {
                    self.error(&def.origin, format_args!("a task needs a `{key}`"));
                }
                (None, _) => {}
            }
        }
        let assignee = assignee.and_then(|name| task.field_named(name)).map(|field| field.id);
        let link = task.fields.values().find(|field| {
            let accepts =
                field.lookup.as_ref().is_some_and(|lookup| lookup.targets.contains(&self.object.id));
            accepts && !field.id.is_built_in() && Some(field.id) != assignee
        });
        Some(Work::TaskCreation(NewTask { object: task.id, values, link: link.map(|field| field.id) }))
    }

    fn email(&mut self, def: &Def) -> Option<Work> {
        if def.recipients.is_empty() {
            self.error(&def.origin, "an `emailAlert` needs `recipients`");
        }
        let mut people = |key: &str, list: &[String]| -> Vec<Template> {
            list.iter()
                .enumerate()
                .filter_map(|(index, text)| self.person(text, &def.origin.key(key).item(index)))
                .collect()
        };
        let (recipients, cc) = (people("recipients", &def.recipients), people("cc", &def.cc));
        let (name, emails) = (self.required(&def.template, "template", &def.origin)?, self.emails);
        let Some(email) = emails.iter().find(|email| same_name(&email.name, name)) else {
            self.error(&def.origin.key("template"), format_args!("there is no email template `{name}`"))
                .hint("declare it in a `*.email.yml` file")
                .suggest(name, emails.iter().map(|email| email.name.as_str()));
            return None;
        };
        if email.subject.trim().is_empty() || email.text.is_none() && email.html.is_none() {
            self.error(
                &email.origin,
                format_args!("the email template `{name}` needs a `subject`, and a `text` or `html`"),
            );
        }
        let mut part = |key: &str, source: Option<&String>| self.template(source?, &email.origin.key(key));
        let subject = part("subject", Some(&email.subject));
        let (text, html) = (part("text", email.text.as_ref()), part("html", email.html.as_ref()));
        Some(Work::EmailAlert(EmailAlert { recipients, cc, subject: subject?, text, html }))
    }

    fn http(&mut self, def: &Def) -> Option<Work> {
        let method = def.method.as_deref().unwrap_or("POST").trim().to_uppercase();
        if !METHODS.contains(&method.as_str()) {
            self.error(
                &def.origin.key("method"),
                format_args!("the method is one of {}", METHODS.join(", ")),
            );
        }
        let mut headers = Vec::new();
        for (name, value) in &def.headers {
            let origin = def.origin.key("headers").key(name);
            if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
                self.error(&origin, format_args!("`{name}` is not the name of a header"));
            }
            headers.extend(self.template(value, &origin).map(|template| (name.clone(), template)));
        }
        let body = def.body.as_ref().map(|body| self.document(body, &def.origin.key("body")));
        let url = self.required(&def.url, "url", &def.origin)?;
        let url = self.url(url.trim(), &def.origin.key("url"))?;
        Some(Work::HttpCall(HttpCall { method, url, headers, body }))
    }

    fn url(&mut self, source: &str, origin: &Origin) -> Option<Template> {
        let template = self.template(source, origin)?;
        // What comes before the record's first value, with a stand-in for `env`.
        let (mut fixed, mut reads_record) = (String::new(), false);
        for segment in &template.segments {
            match segment {
                Segment::Text(text) => fixed += text,
                Segment::Value(expr) if expr.is_fixed() => fixed.push('0'),
                Segment::Value(_) => {
                    reads_record = true;
                    break;
                }
            }
        }
        let past_scheme = fixed.split_once("://").map_or(fixed.as_str(), |(_, rest)| rest);
        let is_http = url::Url::parse(&fixed).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
        if reads_record && !past_scheme.trim_start_matches('/').contains(['/', '?']) {
            self.error(origin, "a record's text cannot choose a URL's host").hint(
                "write the host, or take it from `env`, and end it with `/` before the record's first value",
            );
        } else if !is_http && !source.starts_with("${") {
            self.error(origin, "the URL must be a whole http or https address");
        }
        Some(template)
    }

    fn handler(&mut self, def: &Def) -> Option<Work> {
        let parameters =
            self.document(def.parameters.as_ref().unwrap_or(&json!({})), &def.origin.key("parameters"));
        let name = self.required(&def.handler, "handler", &def.origin)?;
        let handler =
            find_handler(self.handlers, name, &self.about, &def.origin.key("handler"), self.problems)?;
        Some(Work::CustomHandler(handler, parameters))
    }
}
