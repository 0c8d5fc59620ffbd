//! The source of the current time.

use jiff::Timestamp;

/// Tells the time to defaults, formulas, views and the scheduler. Tests supply their own.
pub trait Clock: Send + Sync + 'static {
    /// The current time.
    fn now(&self) -> std::time::SystemTime;
}

impl dyn Clock {
    /// The current time in whole microseconds, which is what both databases keep.
    pub(crate) fn timestamp(&self) -> Timestamp {
        Timestamp::try_from(self.now())
            .and_then(|now| Timestamp::from_microsecond(now.as_microsecond()))
            .unwrap_or(Timestamp::UNIX_EPOCH)
    }
}

/// The operating system's clock.
pub(crate) struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> std::time::SystemTime {
        std::time::SystemTime::now()
    }
}
