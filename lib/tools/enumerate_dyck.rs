//! `enumerate-dyck`.
