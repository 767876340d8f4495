//! The corpora consist of dependencies alone.
