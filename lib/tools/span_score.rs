//! `span-score`: sentences to their span costs.
