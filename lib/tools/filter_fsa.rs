//! `filter-fsa`.
