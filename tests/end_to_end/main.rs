//! Tests of the whole product. They need JDK 17's `javac` and `java` on PATH.
//!
//! They share one binary, since linking each would take longer than running it.

mod adoption;
mod audit;
mod cache;
mod cli;
mod configurations;
mod containers;
mod contracts;
mod dispatch;
mod gates;
mod generated;
mod growth;
mod labelled;
mod manual;
mod measure;
mod measured_sequences;
mod metrics;
mod modules;
mod paper;
mod processor;
mod refuted;
mod sequences;
mod soundness;
mod specified;
mod summaries;
mod support;
mod verify;
