//! Seeds, import and export.
