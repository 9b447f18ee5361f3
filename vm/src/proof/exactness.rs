//! Keeps a proof from resting on a stand-in: an answer of the interpreter that a JVM need not give.
//!
//! Such an answer is good enough for a search, which goes on. But the run is marked, and so is a class
//! whose initialiser gets one, and then any run that uses that class. A marked run proves no hang.

use crate::machine::Frame;
use crate::{ClassId, Origin, Step, Vm, unsupported};

/// These only pass a call on.
const RELAYS: [&str; 3] = ["java/lang/Math", "java/lang/StrictMath", "java/util/Objects"];

impl Vm<'_> {
    pub(crate) fn stand_in(&mut self) {
        self.has_stand_in = true;
    }

    /// The same for a native that answers the JDK's own calls as a JVM does, or as makes no difference.
    pub(crate) fn stand_in_for_own_code(&mut self) {
        let class =
            |frame: &Frame| self.program.class(self.program.method(frame.code.method).class);
        let caller = self.frames.iter().rev().find(|own| !RELAYS.contains(&&*class(own).name));
        // A class without a file is that of a lambda.
        self.has_stand_in |= caller
            .is_some_and(|own| own.code.origin != Origin::Platform || class(own).file.is_none());
    }

    #[inline]
    pub(crate) fn note_use_of(&mut self, class: ClassId) {
        let marked = &self.memory.with_stand_ins;
        self.has_stand_in |= !marked.is_empty() && marked.contains(&class);
    }

    pub(super) fn check_exact(&self) -> Step<()> {
        if self.has_stand_in { unsupported("a JVM may answer it otherwise") } else { Ok(()) }
    }
}
