//! Wake-ups, which spare pollers their wait. They carry no data and may be lost, so polling stays the truth.

use tokio::sync::broadcast::{self, error::RecvError};

use crate::value::TenantId;

/// What there may be more of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Channel {
    Metadata,
    Access,
    Changes,
    Outbox,
}

impl Channel {
    pub(super) const ALL: [Self; 4] = [Self::Metadata, Self::Access, Self::Changes, Self::Outbox];
}

/// The listeners of this process.
#[derive(Clone)]
pub(super) struct Hub([broadcast::Sender<Option<TenantId>>; Channel::ALL.len()]);

pub(crate) struct Listener(broadcast::Receiver<Option<TenantId>>);

impl Hub {
    pub fn new() -> Self {
        Self(Channel::ALL.map(|_| broadcast::Sender::new(64)))
    }

    pub fn wake(&self, channel: Channel, tenant: Option<TenantId>) {
        // It fails only when nobody listens.
        let _ = self.0[channel as usize].send(tenant);
    }

    pub fn listen(&self, channel: Channel) -> Listener {
        Listener(self.0[channel as usize].subscribe())
    }
}

impl Listener {
    /// The tenant that something happened to; None if it could be any. Safe to cancel.
    pub async fn next(&mut self) -> Option<TenantId> {
        match self.0.recv().await {
            Ok(tenant) => tenant,
            Err(RecvError::Lagged(_)) => {
                self.0 = self.0.resubscribe();
                None
            }
            Err(RecvError::Closed) => std::future::pending().await,
        }
    }
}
