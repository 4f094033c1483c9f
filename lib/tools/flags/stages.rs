//! The flags of the published parser and its stages.
