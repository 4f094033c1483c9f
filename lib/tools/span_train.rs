//! `span-train`: treebanks to a trained parser.
