//! The borrow checkers.

mod checker;

pub use checker::BorrowChecker;
