//! The SEQ/SUB graph.
