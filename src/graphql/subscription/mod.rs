//! Subscriptions. Each subscriber reads the change log from its own position and at its own pace, so a live one
//! and one that resumes take the same path, and nothing is buffered for either.

mod cursor;
mod feed;
mod sharing;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use serde_json::json;
use tokio::sync::broadcast::{self, error::RecvError};
use tokio::sync::watch;

pub(crate) use feed::Feed;
use feed::Stretch;

use super::footprint::Allowance;
use super::input::Reader;
use super::plan::{Prepared, Step, Work};
use super::response::Refusal;
use super::schema::{Resolver, Topic};
use super::{Request, Response};
use crate::access::Caller;
use crate::catalog::Change;
use crate::error::{Error, ErrorCode, Result};
use crate::store::seal::{Seal, Series};
use crate::value::{Json, JsonMap, ObjectId, TenantId};

/// How long a subscription waits when the database cannot be reached.
const PAUSE: Duration = Duration::from_millis(500);

/// The GraphQL response to each of some events.
pub(crate) type Events = Arc<[Bytes]>;

pub(crate) struct Subscription {
    feed: Feed,
    /// Looked at again for each batch of events, so that they come under the subscriber's current roles.
    credential: Option<Arc<str>>,
    request: Request,
    source: Source,
}

enum Source {
    Records { position: i64, newest: watch::Receiver<i64>, seal: Seal },
    Schema { tenant: TenantId, version: i64, changes: broadcast::Receiver<Change> },
}

impl Feed {
    /// None if the operation is a query or a mutation. Every change committed after this returns is delivered.
    pub async fn subscribe(
        &self,
        credential: Option<Arc<str>>,
        request: &Request,
    ) -> Result<Option<Subscription>, Response> {
        let source = async {
            let changes = self.services().catalog.changes();
            let (caller, prepared) = self.prepare(credential.as_deref(), request).await?;
            let tenant = caller.tenant.id;
            Ok::<_, Refusal>(match self.topic(&prepared)? {
                None => None,
                Some((Topic::Schema, _)) => {
                    Some(Source::Schema { tenant, version: caller.tenant.schema_version, changes })
                }
                Some((Topic::Records(object), args)) => {
                    let argument = |name| args.get(name).unwrap_or(&Json::Null);
                    Reader::new(&caller).filter(caller.registry().object(object)?, argument("filter"))?;
                    let (ends, newest) = self.follow(tenant).await?;
                    let conn = self.services().records.database.read(Some(tenant));
                    let seal = Seal::load(&conn, tenant, Series::Events).await?;
                    Some(Source::Records {
                        position: cursor::start(argument("after").as_str(), ends, seal)?,
                        newest,
                        seal,
                    })
                }
            })
        };
        let source = source.await.map_err(|refusal| refusal.into_response(&request.id))?;
        Ok(source.map(|source| Subscription {
            feed: self.clone(),
            credential,
            request: request.clone(),
            source,
        }))
    }

    async fn prepare(
        &self,
        credential: Option<&str>,
        request: &Request,
    ) -> Result<(Caller, Prepared), Refusal> {
        let principal = self.services().identity.authenticate(credential).await?;
        self.engine().prepare(&principal, request).await
    }

    /// What a subscription listens to, and its field's arguments. None for other operations.
    fn topic(&self, Prepared { plan, variables }: &Prepared) -> Result<Option<(Topic, JsonMap)>> {
        let Some(Step { work: Work::Resolve(Resolver::Stream(topic)), args, .. }) = plan.root.steps.first()
        else {
            return Ok(None);
        };
        let allowance = Allowance::new(&self.services().records.settings.limits);
        Ok(Some((*topic, args.fill(variables, &allowance)?)))
    }

    /// The responses to the next entries after `position`, and the position that they reach.
    async fn render(
        &self,
        (caller, prepared): (Caller, Prepared),
        request: &Request,
        (object, filter): (ObjectId, &Json),
        position: i64,
        seal: Seal,
    ) -> Result<Stretch<Events>> {
        let entries = self.entries(caller.tenant.id, position).await?;
        let session = self.services().records.read(caller);
        let object = session.caller.registry().object(object)?;
        let filter = Reader::new(&session.caller).filter(object, filter)?;
        let mut responses = Vec::new();
        for event in session.events(object, &filter, &entries.items).await? {
            let json = json!({
                "kind": event.kind.name(),
                "id": event.id,
                "record": event.record.as_ref().map(|record| record.id),
                "changedFields": event.changed_fields,
                "cursor": seal.close(event.position),
            });
            let response = self.engine().render(session.as_of(event.record), &prepared, request, json).await;
            if response.codes.contains(&ErrorCode::Unavailable) {
                return Err(Error::new(ErrorCode::Unavailable, "The database cannot be reached"));
            }
            responses.push(Bytes::from(response.body));
        }
        Ok(Stretch { items: responses.into(), through: entries.through })
    }
}

impl Subscription {
    /// Waits for the next events, of which there may be none. An error ends the subscription; an outage does not.
    pub async fn next(&mut self) -> Result<Events, Response> {
        self.source.wait().await;
        loop {
            let timed = tokio::time::timeout(
                self.feed.services().records.settings.limits.request_time(),
                self.advance(),
            );
            match timed.await {
                Ok(Ok(events)) => return Ok(events),
                Ok(Err(refusal))
                    if refusal.0.iter().any(|one| one.error.code() == ErrorCode::Unavailable) =>
                {
                    tokio::time::sleep(PAUSE).await;
                }
                Ok(Err(refusal)) => return Err(refusal.into_response(&self.request.id)),
                Err(_) => {
                    let late = self.feed.services().records.settings.limits.out_of_time();
                    return Err(Response::refusal(late, &self.request.id));
                }
            }
        }
    }

    async fn advance(&mut self) -> Result<Events, Refusal> {
        let Self { feed, credential, request, source } = self;
        let (caller, prepared) = feed.prepare(credential.as_deref(), request).await?;
        match (source, feed.topic(&prepared)?) {
            (Source::Records { position, seal, .. }, Some((Topic::Records(object), args))) => {
                let key =
                    (sharing::key(&caller, feed.is_personal(&caller.shape), &prepared, request), *position);
                let topic = (object, args.get("filter").unwrap_or(&Json::Null));
                let rendered = Box::pin(feed.render((caller, prepared), request, topic, *position, *seal));
                let stretch = feed.shared(key, rendered).await?;
                *position = stretch.through;
                Ok(stretch.items)
            }
            (Source::Schema { version, .. }, _) if caller.tenant.schema_version > *version => {
                *version = caller.tenant.schema_version;
                let session = feed.services().records.read(caller);
                let response =
                    feed.engine().render(session, &prepared, request, version.to_string().into()).await;
                Ok([Bytes::from(response.body)].into())
            }
            _ => Ok(Events::default()),
        }
    }
}

impl Source {
    /// Returns when there may be something new. The senders live as long as the feed, which this keeps alive.
    async fn wait(&mut self) {
        match self {
            Self::Records { position, newest, .. } => {
                drop(newest.wait_for(|newest| *newest > *position).await)
            }
            Self::Schema { tenant, changes, .. } => loop {
                match changes.recv().await {
                    Ok(change) if change != Change::Metadata(*tenant) => {}
                    Ok(_) | Err(RecvError::Lagged(_)) => return,
                    Err(RecvError::Closed) => std::future::pending::<()>().await,
                }
            },
        }
    }
}
