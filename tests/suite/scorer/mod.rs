//! The trained parser.
