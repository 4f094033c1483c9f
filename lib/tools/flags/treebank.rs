//! The flags that the treebank tools share.
