//! Where warnings go. The library prints nothing itself.

use std::fmt::{self, Debug, Display};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

/// Past so many keys, [`Warnings::warn_unless_repeated`] neither says nor remembers more.
const MOST_KEYS: usize = 1000;

/// Receives what is doubtful about an input, but no reason to stop. The default drops it.
///
/// Clones share the callback, and a warning that is given only once is given once among them.
///
/// ```
/// let warnings = mdyck::Warnings::to(|message| eprintln!("warning: {message}"));
/// ```
#[derive(Clone, Default)]
pub struct Warnings {
    callback: Option<Arc<Callback>>,
    keys: Arc<Mutex<FxHashSet<String>>>,
}

type Callback = dyn Fn(&str) + Send + Sync;

impl Warnings {
    /// Hands each warning to `callback`, on whichever thread it arises.
    pub fn to(callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self {
            callback: Some(Arc::new(callback)),
            keys: Arc::default(),
        }
    }

    pub(crate) fn warn(&self, message: impl Display) {
        if let Some(callback) = &self.callback {
            callback(&message.to_string());
        }
    }

    /// Warns unless a warning of this kind has been given.
    pub(crate) fn warn_once(&self, kind: &'static str, message: impl Display) {
        self.warn_if_new(kind, message, usize::MAX);
    }

    /// For messages that name a part of the input, of which there may be any number.
    pub(crate) fn warn_unless_repeated(&self, message: &str) {
        self.warn_if_new(message, message, MOST_KEYS);
    }

    fn warn_if_new(&self, key: &str, message: impl Display, most_keys: usize) {
        let mut keys = self.keys.lock().unwrap_or_else(PoisonError::into_inner);
        if keys.len() < most_keys && !keys.contains(key) {
            keys.insert(key.to_owned());
            // The callback may call the library again.
            drop(keys);
            self.warn(message);
        }
    }
}

impl Debug for Warnings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Warnings").finish_non_exhaustive()
    }
}
