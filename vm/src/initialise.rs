//! Starts the JDK, and runs class initialisers (JVMS 5.5).
//!
//! An initialiser runs before the run that needs it, and its effects are kept for later runs. That
//! is how a JVM behaves in which the class was used earlier.

use bytebound_frontend::rules::Constant;

use crate::machine::Root;
use crate::{ClassFile, ClassId, Step, Stop, Value, Vm, unsupported};

/// The most steps for one initialiser, with all those that it starts.
const INITIALISER_STEPS: u64 = 6_000_000;

/// The system properties that are set. Any other is absent, as all but the standard ones are on a JVM.
const PROPERTIES: [(&str, &str); 10] = [
    ("file.encoding", "UTF-8"),
    ("file.separator", "/"),
    ("java.vendor", "unknown"),
    ("java.vm.name", "unknown"),
    ("line.separator", "\n"),
    ("os.arch", "amd64"),
    ("os.name", "Linux"),
    ("path.separator", ":"),
    ("user.country", "US"),
    ("user.language", "en"),
];

/// What is printed goes nowhere, and a read stops the run.
const STREAMS: [(&str, &str); 3] = [
    ("in", "java/io/FileInputStream"),
    ("out", "java/io/PrintStream"),
    ("err", "java/io/PrintStream"),
];

impl Vm<'_> {
    /// What `System.initPhase1` does, without real streams, threads and signals.
    pub(crate) fn boot(&mut self) -> Step<()> {
        const SYSTEM: &str = "java/lang/System";
        for name in ["java/lang/String", SYSTEM, "java/lang/Throwable"] {
            let class = self.program.load(name)?;
            self.statics(class)?;
        }
        self.call_named(SYSTEM, "setJavaLangAccess", "()V", &[])?;
        let properties = self.instantiate("java/util/Properties")?;
        self.call_named("java/util/Properties", "<init>", "()V", &[properties])?;
        let release = self.program.library.release.to_string();
        let versions = ["java.version", "java.specification.version"].map(|key| (key, &*release));
        for (key, value) in PROPERTIES.into_iter().chain(versions) {
            let args = [properties, self.text(key)?, self.text(value)?];
            let descriptor = "(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/Object;";
            self.call_named("java/util/Properties", "setProperty", descriptor, &args)?;
        }
        let line = self.text("\n")?;
        self.set_static(SYSTEM, "props", properties)?;
        self.set_static(SYSTEM, "lineSeparator", line)?;
        for (name, class) in STREAMS {
            let stream = self.instantiate(class)?;
            self.set_static(SYSTEM, name, stream)?;
        }
        Ok(())
    }

    /// Does `work` outside any run, and keeps its effects if it succeeds.
    pub(crate) fn permanently(&mut self, work: impl FnOnce(&mut Self) -> Step<()>) -> Step<()> {
        self.roll_back();
        self.grant(INITIALISER_STEPS);
        self.is_initialising = true;
        let outcome = work(self);
        self.is_initialising = false;
        outcome.inspect(|()| self.commit())
    }

    pub(crate) fn initialise_for_good(&mut self, class: ClassId) {
        if let Err(stop) = self.permanently(|vm| vm.statics(class).map(drop)) {
            let name = self.program.class(class).name.replace('/', ".");
            let reason = format!("{name} cannot be initialised: {}", self.describe(&stop));
            self.memory.failures.insert(class, Stop::Unsupported(reason.into()));
        }
    }

    #[inline]
    pub(crate) fn require(&mut self, class: ClassId) -> Step<()> {
        if self.program.class(class).has_state { self.statics(class).map(drop) } else { Ok(()) }
    }

    /// The object that holds the static fields of a class, which this initialises.
    #[inline]
    pub(crate) fn statics(&mut self, class: ClassId) -> Step<Value> {
        self.note_use_of(class);
        match self.memory.roots.get(Root::Statics(class)) {
            Some(statics) => Ok(statics),
            None => {
                let before = std::mem::take(&mut self.has_stand_in);
                let statics = self.initialise(class);
                // What the JDK does as it sets itself up is no answer to the program.
                self.has_stand_in &=
                    matches!(self.program.class(class).file, Some(ClassFile::Loaded(..)));
                self.memory.with_stand_ins.extend(self.has_stand_in.then_some(class));
                self.has_stand_in |= before;
                statics
            }
        }
    }

    fn initialise(&mut self, id: ClassId) -> Step<Value> {
        if let Some(failure) = self.memory.failures.get(&id) {
            return Err(failure.clone());
        }
        if !self.is_initialising {
            return Err(Stop::Needs(id));
        }
        let class = self.program.class(id);
        let (file, above) = (class.file.clone(), class.superclass);
        let statics = self.memory.heap.allocate(ClassId::default(), class.statics.len())?;
        self.memory.roots.add(Root::Statics(id), statics);
        self.memory.roots.add(Root::Owner(statics.index()), Value::of(id.0));
        let fields = file.iter().flat_map(|file| &file.fields);
        for (slot, field) in fields.filter(|field| field.access.is_static()).enumerate() {
            let value = match &field.initial {
                Some(Constant::Number(number)) => Value::from(*number),
                Some(Constant::String(text)) => self.interned(text)?,
                _ => continue,
            };
            self.store(statics, slot, value)?;
        }
        above.map_or(Ok(()), |above| self.require(above))?;
        let class = self.program.class(id);
        let interfaces = class.supertypes.iter().filter(|_| !class.is_interface());
        let early = interfaces.filter(|own| self.program.class(**own).starts_with_heirs());
        Vec::from_iter(early.copied()).into_iter().try_for_each(|own| self.require(own))?;
        match self.program.declared(id, "<clinit>", "()V").map(|own| self.call(own, &[])) {
            // The class would be unusable from here on, which nothing keeps track of.
            Some(Err(stop @ Stop::Threw(_))) => unsupported(self.describe(&stop)),
            Some(Err(stop)) => Err(stop),
            _ => Ok(statics),
        }
    }

    /// The object and the slot of a static field, for natives that know the JDK's layout.
    pub(crate) fn static_slot(&mut self, class: &str, name: &str) -> Step<(Value, usize)> {
        let id = self.program.load(class)?;
        match self.program.class(id).statics.iter().position(|field| &*field.name == name) {
            Some(slot) => Ok((self.statics(id).inspect(|own| self.pin(*own))?, slot)),
            None => unsupported(format!("{class} has no field {name}")),
        }
    }

    pub(crate) fn set_static(&mut self, class: &str, name: &str, value: Value) -> Step<()> {
        let (statics, slot) = self.static_slot(class, name)?;
        self.store(statics, slot, value)
    }
}
