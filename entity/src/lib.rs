//! The sea-orm entities of Plinth's system tables.
