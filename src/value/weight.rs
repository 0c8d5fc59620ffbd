//! What an entry counts for in a cache that is bounded by size.

/// Even the largest entries are kept, three at a time, or every request would have to build one again.
pub(crate) fn weight(bytes: usize, capacity: u64) -> u32 {
    u32::try_from((bytes as u64).min(capacity / 3).max(1)).unwrap_or(u32::MAX)
}
