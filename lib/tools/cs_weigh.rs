//! `cs-weigh`.
