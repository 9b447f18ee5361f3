//! Classes as source code sees them.

use std::sync::{Arc, PoisonError, RwLock};

use bytebound_cache::trace::ask;
use bytebound_frontend::class::{Name, Type};
use bytebound_frontend::{Access, Nesting};
use bytebound_vm::{ClassFile, Library};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::CatalogQuestion;

const KEYWORDS: &str = "abstract assert boolean break byte case catch char class const continue \
    default do double else enum extends false final finally float for goto if implements import \
    instanceof int interface long native new null package private protected public return short \
    static strictfp super switch synchronized this throw throws transient true try void volatile \
    while _";
/// Far deeper than classes nest in real code.
const MAX_NESTING: usize = 16;

/// Who writes the calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Client {
    /// Code in another package, which sees only what is public.
    Outsider,
    /// Code in a package of the inputs, which sees all there that is not private.
    Neighbour,
}

impl Client {
    pub fn sees(self, access: Access) -> bool {
        access.is_public() || self == Client::Neighbour && !access.is_private()
    }
}

pub struct Names<'a> {
    pub client: Client,
    library: &'a Library<'a>,
    known: RwLock<FxHashMap<Name, Arc<Facts>>>,
}

#[derive(Serialize)]
pub(super) struct Facts {
    /// With the class itself. Empty if it, or one of them, is absent.
    supertypes: Arc<[Name]>,
    source_name: Option<Arc<str>>,
    is_stubbable: bool,
}

pub fn is_identifier(name: &str) -> bool {
    name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
        && name.starts_with(|c: char| !c.is_ascii_digit())
        && !KEYWORDS.split(' ').any(|keyword| keyword == name)
}

impl<'a> Names<'a> {
    pub fn new(library: &'a Library<'a>, client: Client) -> Names<'a> {
        Names { client, library, known: RwLock::default() }
    }

    pub(super) fn facts(&self, class: &str) -> Arc<Facts> {
        ask(|| CatalogQuestion::Facts(class.into()), || self.find_facts(class))
    }

    fn find_facts(&self, class: &str) -> Arc<Facts> {
        if let Some(facts) = self.known.read().unwrap_or_else(PoisonError::into_inner).get(class) {
            return facts.clone();
        }
        let supertypes: Arc<[Name]> = self.find_supertypes(class).unwrap_or_default().into();
        let source_name = self.spell(class, 0).filter(|_| !supertypes.is_empty()).map(Arc::from);
        let is_open = |file: ClassFile| file.access.is_interface() && file.permitted.is_empty();
        let is_stubbable = source_name.is_some() && self.library.find(class).is_some_and(is_open);
        let facts = Arc::new(Facts { supertypes, source_name, is_stubbable });
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        known.entry(class.into()).or_insert(facts).clone()
    }

    fn find_supertypes(&self, class: &str) -> Option<Vec<Name>> {
        let (mut found, mut next) = (vec![Name::from(class)], 0);
        while let Some(name) = found.get(next) {
            let file = self.library.find(name)?;
            for above in file.superclass.iter().chain(&file.interfaces) {
                if !found.contains(above) {
                    found.push(above.clone());
                }
            }
            next += 1;
        }
        Some(found)
    }

    fn spell(&self, class: &str, depth: usize) -> Option<String> {
        let file = self.library.find(class).filter(|_| depth < MAX_NESTING)?;
        let Some(nesting) = &file.nesting else {
            let is_exported = matches!(file, ClassFile::Loaded(..))
                || ["java/", "javax/", "org/"].iter().any(|root| class.starts_with(root));
            let is_visible =
                self.client.sees(file.access) && !file.access.is_synthetic() && is_exported;
            // The compiler may take `A$B` for a nested class that it then cannot find.
            let is_plain = class.split('/').all(is_identifier) && !class.contains('$');
            return (is_visible && is_plain).then(|| class.replace('/', "."));
        };
        let outer = nesting.outer.as_ref().filter(|_| self.client.sees(nesting.access))?;
        let own =
            class.strip_prefix(&**outer)?.strip_prefix('$').filter(|own| is_identifier(own))?;
        Some(format!("{}.{own}", self.spell(outer, depth + 1)?))
    }

    pub fn source_name(&self, class: &str) -> Option<Arc<str>> {
        self.facts(class).source_name.clone()
    }

    /// The type as source code writes it, if it can.
    pub fn of_type(&self, ty: &Type) -> Option<String> {
        let Type::Reference(class) = ty else { return Some(ty.java_name()) };
        match Type::element_of(class) {
            Some(element) => Some(self.of_type(&element)? + "[]"),
            None => self.source_name(class).map(|name| name.to_string()),
        }
    }

    /// Whether code in `package` can name the type, given that this client can in some package.
    pub fn is_visible_in(&self, ty: &Type, package: &str) -> bool {
        let Type::Reference(class) = ty else { return true };
        if let Some(element) = Type::element_of(class) {
            return self.is_visible_in(&element, package);
        }
        self.source_name(class).is_some()
            && self.library.find(class).is_some_and(|file| {
                let is_public = match &file.nesting {
                    Some(Nesting { outer: Some(outer), access }) => {
                        access.is_public()
                            && self.is_visible_in(&Type::Reference(outer.clone()), package)
                    }
                    _ => file.access.is_public(),
                };
                is_public || file.package() == package
            })
    }

    pub fn is_public(&self, ty: &Type) -> bool {
        // No package has this name.
        self.is_visible_in(ty, ";")
    }

    pub fn is_present(&self, ty: &Type) -> bool {
        let Type::Reference(class) = ty else { return true };
        Type::element_of(class)
            .map_or_else(|| !self.supertypes(class).is_empty(), |own| self.is_present(&own))
    }

    /// The class itself comes first.
    pub fn supertypes(&self, class: &str) -> Arc<[Name]> {
        self.facts(class).supertypes.clone()
    }

    pub fn is_subtype(&self, sub: &str, sup: &str) -> bool {
        self.supertypes(sub).iter().any(|own| &**own == sup)
    }

    /// Whether it is an interface that a client can implement.
    pub fn is_stubbable(&self, class: &str) -> bool {
        self.facts(class).is_stubbable
    }
}
