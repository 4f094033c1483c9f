//! `intersect`.
