//! A scorer's tables, checked and ready for use, from either version of their format.

use anyhow::Result;

use super::description::Description;
use super::features::Keys;
use super::network::{Embeddings, Machine, Network, Places};
use super::plain::Casing;
use crate::repr::{ScorerTables, Table};

pub(super) struct Model {
    pub(super) description: Description,
    pub(super) places: Places,
    /// The sorted keys of the features.
    pub(super) keys: Table<u32>,
    /// As the file has them.
    pub(super) weights: Table<f32>,
    /// Begins with the packed weights. Since version 2, it is `weights` itself.
    packed: Table<f32>,
    machine: Machine,
}

impl Model {
    pub(super) fn of(tables: &ScorerTables) -> Result<Self> {
        let description = Description::of(tables)?;
        let places = Places::new(description.shape);
        let packed = match description.version {
            1 => places.pack_version_1(&tables.weights).into(),
            _ => tables.weights.clone(),
        };
        Ok(Self {
            description,
            places,
            keys: tables.features.clone(),
            weights: tables.weights.clone(),
            packed,
            machine: Machine::new(1),
        })
    }

    pub(super) fn network(&self) -> Network<'_> {
        let (start, precision) = self.description.embeddings(&self.places);
        Network {
            places: &self.places,
            packed: &self.packed,
            embeddings: Embeddings {
                words: &self.weights[start..],
                width: self.places.shape.embedding,
                precision,
            },
            machine: self.machine,
        }
    }

    pub(super) fn casing_of<'w>(&self, words: impl Iterator<Item = &'w str>) -> Casing {
        match self.description.version {
            1 => Casing::Telling,
            _ => Casing::of(words),
        }
    }

    pub(super) fn keys_of(&self, token: &str) -> Keys {
        match self.description.version {
            1 => Keys::of_version_1(token),
            _ => Keys::of(token),
        }
    }
}
