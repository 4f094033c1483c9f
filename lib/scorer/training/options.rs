//! What the user may choose about a training.

use std::num::NonZeroUsize;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::bad_option::BadOption;
use crate::limits::Cancel;
use crate::repr::Representation;
use crate::scorer::model::Model;
use crate::scorer::network::{LANES, MOST_LAYERS, MOST_UNITS};
use crate::treebank::HeadRules;

const MOST_EPOCHS: usize = 100_000;

/// The flags of `span-train`. What is `None` depends on the size of the treebank.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct TrainingOptions {
    /// A trained parser to go on from. The network keeps its size.
    pub base: Option<Arc<Representation>>,
    /// How often to go through the trees.
    pub epochs: Option<usize>,
    /// The units in each direction of an LSTM layer, a multiple of 16.
    pub hidden: Option<usize>,
    /// The number of LSTM layers.
    pub layers: Option<usize>,
    /// How many trees choose the best epoch instead of being trained on.
    pub hold_out: Option<usize>,
    /// The same seed gives the same parser. By default 1.
    pub seed: Option<u64>,
    /// They find the heads from which trees are binarised, before edge labels do.
    pub head_rules: HeadRules,
    /// By default, one for each core. The parser does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// Ends the training at its next step.
    pub cancel: Cancel,
}

impl TrainingOptions {
    pub(super) fn check(&self) -> Result<(), BadOption> {
        for (flag, value, unit, most) in [
            ("epochs", self.epochs, 1, MOST_EPOCHS),
            ("layers", self.layers, 1, MOST_LAYERS),
            ("hidden", self.hidden, LANES, MOST_UNITS),
        ] {
            let is_fit = |value: &usize| (1..=most).contains(value) && value.is_multiple_of(unit);
            if let Some(value) = value.filter(|value| !is_fit(value)) {
                let second = 2 * unit;
                let message =
                    format!("--{flag} is {value}, but must be {unit}, {second}, ... or {most}");
                return Err(BadOption::new(message));
            }
        }
        Ok(())
    }

    pub(super) fn base_model(&self) -> Result<Option<Model>> {
        let Some(base) = &self.base else {
            return Ok(None);
        };
        let tables = base.scorer.as_ref();
        let model =
            Model::of(tables.context("--base has no scorer; name a parser from span-train")?)?;
        let shape = model.description.shape;
        for (flag, value, fixed) in [
            ("hidden", self.hidden, shape.hidden),
            ("layers", self.layers, shape.layers),
        ] {
            if value.is_some_and(|value| value != fixed) {
                let message =
                    format!("--base has --{flag} {fixed}, and keeps its size; leave out --{flag}");
                return Err(BadOption::new(message).into());
            }
        }
        Ok(Some(model))
    }
}
