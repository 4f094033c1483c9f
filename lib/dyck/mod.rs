//! dyck.
