//! The sea-orm migrations of Plinth's system tables.
