//! A cost and termination analyzer for JVM bytecode.
