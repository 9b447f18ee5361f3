//! The Java package `bytebound`: its sources, and its annotations as class files hold them.

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{Annotation, AnnotationValue, ClassError, ClassId, Classes, MethodId};

/// The metric of a specification that names none.
pub const CONSUME: &str = "consume";

const PACKAGES: [&str; 2] = ["bytebound", "uk/ac/ed/inf/resa"];

macro_rules! sources {
    ($($name:literal),*) => {
        [$((concat!("bytebound/", $name, ".java"), include_str!(concat!("../java/bytebound/", $name, ".java")))),*]
    };
}

/// The path and the text of each file of the package.
pub const JAVA_SOURCES: [(&str, &str); 11] = sources!(
    "Amortized",
    "Bound",
    "Ensures",
    "Invariant",
    "Invariants",
    "Loop",
    "MayDiverge",
    "Potential",
    "Requires",
    "Resource",
    "package-info"
);

/// What is written on one method.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    pub(crate) requires: Option<String>,
    pub(crate) ensures: Option<String>,
    pub(crate) invariants: Vec<(i64, String)>,
    metric: Option<String>,
    pub promise: Option<Promise>,
    pub amortized: Vec<Promise>,
}

/// A `@Bound` or an `@Amortized`.
#[derive(Clone, Debug)]
pub struct Promise {
    pub limit: String,
    pub metric: String,
}

impl Annotations {
    pub fn of(classes: &Classes, id: MethodId) -> Result<Annotations, ClassError> {
        let (method, mut found) = (classes.method(id), Annotations::default());
        // javac copies annotations to a bridge, which has other parameters and another cost.
        if method.access.is_synthetic() {
            return Ok(found);
        }
        for annotation in method.annotations(classes.class(classes.owner(id)))? {
            // A repeated annotation is inside its container.
            match (simple_name(&annotation.class), annotation.element("value")) {
                (None, _) => {}
                (_, Some(AnnotationValue::Array(repeated))) => {
                    for value in repeated {
                        let AnnotationValue::Annotation(inner) = value else {
                            return Err(ClassError::Annotation(NO_STRING));
                        };
                        found.add(inner)?;
                    }
                }
                _ => found.add(&annotation)?,
            }
        }
        Ok(found)
    }

    /// The metric of the specification, if there is one.
    pub fn metric(&self) -> Option<&str> {
        let specified =
            self.requires.is_some() || self.ensures.is_some() || !self.invariants.is_empty();
        specified.then(|| self.metric.as_deref().unwrap_or(CONSUME))
    }

    fn add(&mut self, annotation: &Annotation) -> Result<(), ClassError> {
        let text = |name: &str| match annotation.element(name) {
            Some(AnnotationValue::String(text)) => Some(text.to_string()),
            _ => None,
        };
        let value = || text("value").ok_or(ClassError::Annotation(NO_STRING));
        match simple_name(&annotation.class) {
            Some("Requires") => (self.requires, self.metric) = (Some(value()?), text("metric")),
            Some("Ensures") => self.ensures = Some(value()?),
            Some("Invariant") => {
                let Some(AnnotationValue::Int(id)) = annotation.element("id") else {
                    return Err(ClassError::Annotation("`@Invariant` has no `id`"));
                };
                self.invariants.push((*id, value()?));
            }
            Some("Bound") => self.promise = Some(Promise::of(annotation)?),
            Some("Amortized") => self.amortized.push(Promise::of(annotation)?),
            _ => {}
        }
        Ok(())
    }
}

impl Promise {
    fn of(annotation: &Annotation) -> Result<Promise, ClassError> {
        let text = |name: &str| match annotation.element(name) {
            Some(AnnotationValue::String(text)) => Some(text.to_string()),
            _ => None,
        };
        let limit = text("value").ok_or(ClassError::Annotation(NO_STRING))?;
        Ok(Promise { limit, metric: text("metric").unwrap_or_else(|| "instructions".to_owned()) })
    }
}

/// The formula of a class's `@Potential`, if it has one in this metric.
pub fn stated_potential(
    classes: &Classes,
    class: ClassId,
    metric: &str,
) -> Result<Option<String>, ClassError> {
    let all = classes.class(class).annotations()?;
    let stated = all.iter().find(|own| simple_name(&own.class) == Some("Potential"));
    let stated = stated.map(Promise::of).transpose()?;
    Ok(stated.filter(|own| own.metric == metric).map(|own| own.limit))
}

const NO_STRING: &str = "of the package `bytebound` has no string as its `value`";

/// The name of a class of the package, without the package.
fn simple_name(class: &str) -> Option<&str> {
    let (package, name) = class.rsplit_once('/')?;
    PACKAGES.contains(&package).then_some(name)
}

/// A method that does nothing but speak to the verifier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marker {
    Consume,
    Invariant,
}

impl Marker {
    pub fn of(method: &MethodRef) -> Option<Marker> {
        match (simple_name(&method.class)?, &*method.name, &*method.signature.descriptor) {
            (_, "consume", "()V") => Some(Marker::Consume),
            ("Loop", "invariant", "(I)V") => Some(Marker::Invariant),
            _ => None,
        }
    }
}
