//! `check-mdyck`.
