//! Draws a program from the grammar. A template is Java with these holes:
//!
//! | Hole | Becomes |
//! | --- | --- |
//! | `@name` | One alternative of that rule |
//! | `any(a; b; c)` | One of the choices |
//! | `near(a; b; c)` | Mostly the first choice, which keeps a proof alive; else a near miss |
//! | `again(a; b)` | `a`, which makes the next member of the shape's series, or `b` once that is long enough |
//! | `odd(a; b)` | `a` in one member of the series, and `b` in all the others |
//! | `@position` | How many members of the series follow this one |
//! | `@block`, `@body` | A few statements; `@body` is inside the template's loop |
//! | `@counter` | The `$i`, or else the `$v`, of a loop around this place |
//! | `@leave` | A jump out of a loop around this place, or a return |
//! | `$v`, `$u` | Two different variables, each the same throughout the template |
//! | `$` and another letter | A fresh name, the same throughout the template |
//!
//! Templates use their family's variables and fields freely: each is declared where it turns out to be used.

use fastrand::Rng;

use super::family::{Family, Shape, Vocabulary};
use super::program::{Program, words};

const CHOOSERS: [&str; 4] = ["any(", "near(", "odd(", "again("];
const NEAR_MISS_PERCENT: u32 = 20;
/// How many statements of a program, beyond its first loop or call, may hold other statements.
const COMPOUND_STATEMENTS: u32 = 3;

const MAIN: &str = "public static void main(String[] args) {\nrun(args.length);\n}";

pub fn generate(family: Family, shape: Shape, seed: u64) -> Program {
    // The two families that share a grammar should not share their programs.
    let mut rng = Rng::with_seed(if family == Family::WholePrograms { !seed } else { seed });
    let (vocabulary, compounds_left) = (family.vocabulary(), rng.u32(0..=COMPOUND_STATEMENTS));
    let length = shape.series().map(|lengths| rng.u32(lengths));
    let (position, odd_position) = length.map_or((0, 0), |length| (length - 1, rng.u32(..length)));
    let mut generator = Generator {
        position,
        odd_position,
        vocabulary,
        rng,
        compounds_left,
        names: 0,
        counters: Vec::new(),
        members: Vec::new(),
    };
    let body = generator.rule(shape.rule()) + "\nreturn s;\n}";
    let given_percent = match family {
        Family::Integers | Family::Collections | Family::Interprocedural => 100,
        Family::SelfContained => 100,
        Family::Heap => generator.rng.choice([0, 50, 100, 100]).unwrap(),
        Family::WholePrograms => 0,
    };
    let mut is_given = |name| match family {
        Family::Integers => mentions(&body, name),
        // The builders take their sizes from `n`.
        _ => name == "n" || mentions(&body, name) && generator.rng.u32(..100) < given_percent,
    };
    let given = vocabulary.parameters.iter().filter(|variable| is_given(variable.1));
    let parameters: Vec<_> = given.map(|(ty, name, _)| format!("{ty} {name}")).collect();
    generator.add_member(&format!("static int run({}) {{\n{body}", parameters.join(", ")));
    generator.members.extend((family == Family::WholePrograms).then(|| MAIN.to_owned()));
    let methods = generator.members.into_iter().rev().collect::<Vec<_>>().join("\n");
    let fields = vocabulary.fields.iter().filter(|(_, name)| mentions(&methods, name));
    let fields: String = fields.map(|(ty, name)| format!("static {ty} {name};\n")).collect();
    Program::new(family, seed, &(fields + &methods))
}

fn mentions(code: &str, name: &str) -> bool {
    words(code).any(|word| word == name)
}

struct Generator {
    vocabulary: &'static Vocabulary,
    rng: Rng,
    compounds_left: u32,
    /// How many members of the series are still to be started.
    position: u32,
    odd_position: u32,
    /// How many templates have taken fresh names.
    names: u32,
    /// The counter of each loop around the hole that is being filled.
    counters: Vec<String>,
    members: Vec<String>,
}

/// The names of one use of a template.
struct Names {
    suffix: u32,
    v: &'static str,
    u: &'static str,
    counter: String,
    position: u32,
}

impl Generator {
    fn rule(&mut self, name: &str) -> String {
        let rule = self.vocabulary.grammar.choose(name, &mut self.rng);
        let names = self.names_for(&rule.template);
        let around = std::mem::take(&mut self.counters);
        for member in &rule.members {
            let names = Names { counter: counter_of(member, names.suffix, names.v), ..names };
            let method = self.fill(member, &names);
            self.add_member(&method);
        }
        self.counters = around;
        self.fill(&rule.template, &names)
    }

    fn names_for(&mut self, template: &str) -> Names {
        self.names += u32::from(template.contains('$'));
        let (v, u) = *self.rng.choice(self.vocabulary.pairs).unwrap();
        let counter = counter_of(template, self.names, v);
        Names { suffix: self.names, v, u, counter, position: self.position }
    }

    fn add_member(&mut self, method: &str) {
        let (header, body) = method.split_once('\n').unwrap();
        // A nested type declares its own variables.
        if !header.contains('(') {
            return self.members.push(method.to_owned());
        }
        let (mut body, Vocabulary { parameters, locals, .. }) = (body.to_owned(), self.vocabulary);
        // A first value may use the variables that are listed before it.
        for (ty, name, first) in parameters.iter().chain(*locals).rev() {
            if mentions(&body, name) && !mentions(header, name) {
                let names = self.names_for(first);
                body = format!("{ty} {name} = {};\n{body}", self.fill(first, &names));
            }
        }
        self.members.push(format!("{header}\n{body}"));
    }

    fn fill(&mut self, template: &str, names: &Names) -> String {
        let (mut java, mut rest) = (String::new(), template);
        while let Some(next) = rest.chars().next() {
            if let Some(after) = rest.strip_prefix('@') {
                let name = words(after).next().unwrap();
                java += &self.hole(name, names);
                rest = &after[name.len()..];
            } else if let Some(after) = rest.strip_prefix('$') {
                java += &match &after[..1] {
                    "v" => names.v.to_owned(),
                    "u" => names.u.to_owned(),
                    letter => format!("{letter}{}", names.suffix),
                };
                rest = &after[1..];
            } else if let Some(chooser) = CHOOSERS.into_iter().find(|word| rest.starts_with(word)) {
                let (choices, after) = choices(&rest[chooser.len()..]);
                let chosen = self.choose(chooser, choices.len(), names);
                java += &self.fill(choices[chosen], names);
                rest = after;
            } else {
                java.push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
        java
    }

    fn choose(&mut self, chooser: &str, choices: usize, names: &Names) -> usize {
        match chooser {
            "any(" => self.rng.usize(..choices),
            "near(" if self.rng.u32(..100) < NEAR_MISS_PERCENT => self.rng.usize(1..choices),
            "near(" => 0,
            "odd(" => usize::from(names.position != self.odd_position),
            _ if self.position == 0 => 1,
            _ => {
                self.position -= 1;
                0
            }
        }
    }

    fn hole(&mut self, name: &str, names: &Names) -> String {
        match name {
            "block" => self.block(),
            "position" => names.position.to_string(),
            "body" => {
                self.counters.push(names.counter.clone());
                let body = self.block();
                self.counters.pop();
                body
            }
            "counter" => self
                .rng
                .choice(&self.counters)
                .map_or(self.vocabulary.pairs[0].0, |name| name)
                .to_owned(),
            "leave" if self.counters.is_empty() => "return s".to_owned(),
            "leave" => self.rule("loop_jump"),
            _ => self.rule(name),
        }
    }

    fn block(&mut self) -> String {
        let length = self.rng.choice([0, 0, 1, 1, 1, 2]).unwrap();
        let statement = |_| match self.compounds_left.checked_sub(1) {
            Some(left) => {
                self.compounds_left = left;
                self.rule("statement")
            }
            None => self.rule("simple"),
        };
        (0..length).map(statement).collect::<Vec<_>>().join("\n")
    }
}

fn counter_of(template: &str, suffix: u32, v: &str) -> String {
    if template.contains("$i") { format!("i{suffix}") } else { v.to_owned() }
}

/// The choices up to the closing parenthesis, and what follows it.
fn choices(text: &str) -> (Vec<&str>, &str) {
    let (mut choices, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        if depth == 0 && matches!(c, ';' | ')') {
            choices.push(text[start..at].trim());
            start = at + 1;
        }
        match c {
            '(' => depth += 1,
            ')' if depth == 0 => return (choices, &text[start..]),
            ')' => depth -= 1,
            _ => {}
        }
    }
    panic!("a choice is not closed: {text}")
}
