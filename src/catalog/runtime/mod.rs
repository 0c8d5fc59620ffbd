//! Changes that a tenant makes to its schema.
