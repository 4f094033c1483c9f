//! The trained scorer: a network that prices each span of a sentence.
