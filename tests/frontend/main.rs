//! The front end: parsing, lowering, printing, formatting and their errors.

mod files;
