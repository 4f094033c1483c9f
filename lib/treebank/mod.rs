//! treebank.
