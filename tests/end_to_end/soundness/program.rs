//! One class of static members, with one statement to a line.

use std::fmt::Write;

use super::family::Family;

const IMPORTS: &str = "import java.io.*; import java.nio.*; import java.util.*; \
    import java.util.concurrent.*; import java.util.function.*; import java.util.stream.*; ";

#[derive(Clone, Debug)]
pub struct Program {
    pub family: Family,
    pub seed: u64,
    /// The name of the class, which is unique within a batch.
    pub name: String,
    lines: Vec<String>,
}

/// A parameter or a static field.
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub ty: &'a str,
    pub name: &'a str,
}

impl Program {
    pub fn new(family: Family, seed: u64, members: &str) -> Program {
        let lines = members.lines().map(str::trim).filter(|line| !line.is_empty());
        Program {
            family,
            seed,
            name: format!("P{seed}"),
            lines: lines.map(str::to_owned).collect(),
        }
    }

    pub fn source(&self) -> String {
        let preamble = match self.family {
            Family::Collections | Family::SelfContained => IMPORTS,
            // The two worlds differ only in what a client can see.
            Family::Interprocedural => "import java.util.function.*; public ",
            _ => "",
        };
        let (mut source, mut depth) = (format!("{preamble}class {} {{\n", self.name), 1);
        for line in &self.lines {
            depth -= usize::from(line.starts_with('}'));
            writeln!(source, "{}{line}", "  ".repeat(depth)).unwrap();
            depth += usize::from(line.ends_with('{'));
        }
        source + "}\n"
    }

    /// Whether it has a lambda, a method reference or an override, which the JDK could call.
    pub fn has_callbacks(&self) -> bool {
        let marks = ["->", "::", "public "];
        self.family == Family::Collections
            && self.lines.iter().any(|line| marks.iter().any(|mark| line.contains(mark)))
    }

    /// Whether it says, by a name, that one of its iterators or readers may never end.
    pub fn has_endless_source(&self) -> bool {
        self.lines.iter().any(|line| line.to_lowercase().contains("endless"))
    }

    pub fn fields(&self) -> Vec<Variable<'_>> {
        let declarations = self.lines.iter().filter_map(|line| line.strip_prefix("static "));
        declarations.filter_map(|line| variable(line.strip_suffix(';')?)).collect()
    }

    /// The parameters of the method with this name, if anyone may call it with any arguments.
    pub fn parameters(&self, method: &str) -> Option<Vec<Variable<'_>>> {
        let lines = self.lines.iter().map(|line| line.trim_start_matches("public "));
        let mut headers = lines.filter_map(|line| line.strip_prefix("static "));
        let (_, list) = headers.find_map(|header| header.split_once(&format!(" {method}(")))?;
        Some(list.split_once(')')?.0.split(", ").filter_map(variable).collect())
    }

    /// The programs that lack one line, one block, or the braces of one block, with the shortest
    /// first. Some of them do not compile. A `main` is left alone.
    pub fn reductions(&self) -> Vec<Program> {
        let mut removals: Vec<Vec<usize>> = Vec::new();
        // For each open block, its lines that have braces.
        let mut open: Vec<Vec<usize>> = Vec::new();
        for (at, line) in self.lines.iter().enumerate() {
            match (line.starts_with('}'), line.ends_with('{')) {
                _ if line.contains("args") => open.extend(line.ends_with('{').then(Vec::new)),
                (false, false) => removals.push(vec![at]),
                (false, true) => open.push(vec![at]),
                (true, true) => open.last_mut().unwrap().push(at),
                (true, false) => {
                    let mut braces = open.pop().unwrap();
                    let Some(&first) = braces.first() else { continue };
                    removals.push((first..=at).collect());
                    braces.push(at);
                    removals.push(braces);
                }
            }
        }
        removals.sort_by_key(|removed| std::cmp::Reverse(removed.len()));
        let without = |(number, removed): (usize, &Vec<usize>)| {
            let kept = (0..self.lines.len()).filter(|at| !removed.contains(at));
            let lines = kept.map(|at| self.lines[at].clone()).collect();
            Program { name: format!("P{}_{number}", self.seed), lines, ..*self }
        };
        removals.iter().enumerate().map(without).collect()
    }
}

fn variable(declaration: &str) -> Option<Variable<'_>> {
    declaration.split_once(' ').map(|(ty, name)| Variable { ty, name })
}

/// The identifiers and numbers in Java code.
pub fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
