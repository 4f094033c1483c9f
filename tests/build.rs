//! Tells the tests what this machine offers, so that a test that cannot run is reported as
//! ignored rather than passed.
//!
//! - `MDYCK_DATA` names the folder of real treebanks and grammars, and sets `cfg(has_data)`.
//! - `MDYCK_TOOLS` says that Graphviz, OpenFst, mandoc and GNU parallel are installed, and sets
//!   `cfg(has_tools)`.

fn main() {
    for (variable, flag) in [("MDYCK_DATA", "has_data"), ("MDYCK_TOOLS", "has_tools")] {
        println!("cargo::rustc-check-cfg=cfg({flag})");
        println!("cargo::rerun-if-env-changed={variable}");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={flag}");
        }
    }
}
