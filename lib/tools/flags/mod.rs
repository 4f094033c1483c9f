//! The groups of flags that several tools share. Each gives the plain options that the core takes.
//!
//! A group has no doc comment, since clap would take it for the tool's description.

mod input;
mod records;
mod search;
pub(super) mod stages;
pub(super) mod treebank;

pub(super) use input::SentenceFlags;
pub(super) use records::RecordFlags;
pub(super) use search::SearchFlags;

/// Makes enums of the core into values of flags. Each must derive strum's `VariantArray`,
/// `IntoStaticStr` and `EnumMessage`; a variant's doc comment is its help.
macro_rules! value_enum {
    ($($name:ty),+) => {$(
        impl clap::ValueEnum for $name {
            fn value_variants<'a>() -> &'a [Self] {
                <Self as strum::VariantArray>::VARIANTS
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                let help = strum::EnumMessage::get_documentation(self).unwrap_or_default();
                let value = clap::builder::PossibleValue::new(<&str>::from(self));
                let value = value.aliases(strum::EnumMessage::get_serializations(self));
                Some(value.help(help.trim_end().replace('\n', " ")))
            }
        }
    )+};
}

pub(super) use value_enum;
