//! A sequence of calls as the command line gives it: `add(1)*100, (push(2), pop())*50`.

use serde_json::Value;

const MOST_CALLS: usize = 100_000;
const DEEPEST_NESTING: usize = 16;

/// The calls to make on one object after its constructor.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Script {
    /// Each once for each time that it is written.
    pub calls: Vec<Invocation>,
    /// Positions in `calls`.
    pub order: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Invocation {
    pub name: String,
    /// The start of the descriptor, as in `add:I(1)`, which singles out an overload.
    pub parameters: Option<String>,
    pub args: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in --sequence at column {column}, {problem}")]
pub struct ScriptError {
    column: usize,
    problem: String,
}

impl Script {
    pub fn parse(text: &str) -> Result<Script, ScriptError> {
        let mut parser = Parser { text, rest: text, script: Script::default() };
        parser.steps(0)?;
        if parser.rest.is_empty() { Ok(parser.script) } else { parser.fail("expected `,`") }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    script: Script,
}

type Parsed<T = ()> = Result<T, ScriptError>;

impl<'a> Parser<'a> {
    fn fail<T>(&self, problem: impl Into<String>) -> Parsed<T> {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Err(ScriptError { column, problem: problem.into() })
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let taken;
        (taken, self.rest) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
        taken
    }

    fn steps(&mut self, depth: usize) -> Parsed {
        loop {
            let first = self.script.order.len();
            if !self.eat('(') {
                self.call()?;
            } else if depth == DEEPEST_NESTING {
                return self.fail("the groups are nested too deeply");
            } else {
                self.steps(depth + 1)?;
                if !self.eat(')') {
                    return self.fail("expected `,` or `)`");
                }
            }
            let times = if self.eat('*') { self.count()? } else { 1 };
            let step = self.script.order.split_off(first);
            if step.len().saturating_mul(times).saturating_add(first) > MOST_CALLS {
                return self.fail(format!("there are more than {MOST_CALLS} calls"));
            }
            self.script.order.extend(step.repeat(times));
            if !self.eat(',') {
                return Ok(());
            }
        }
    }

    fn count(&mut self) -> Parsed<usize> {
        match self.take_while(|c| c.is_ascii_digit()).trim_start_matches('0') {
            "" => self.fail("expected a positive count"),
            digits => Ok(digits.parse().unwrap_or(usize::MAX)),
        }
    }

    fn call(&mut self) -> Parsed {
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_' || c == '$').to_owned();
        if name.is_empty() {
            return self.fail("expected a call, such as `add(1)`");
        }
        let parameters = self.eat(':').then(|| self.take_while(|c| c != '(').trim().to_owned());
        if !self.eat('(') {
            return self.fail("expected `(`");
        }
        let Some(end) = closing_bracket(self.rest) else {
            return self.fail("the arguments have no `)` after them");
        };
        let Ok(args) = serde_json::from_str(&format!("[{}]", &self.rest[..end])) else {
            return self.fail("the arguments are not JSON; a string needs its quotes");
        };
        self.rest = &self.rest[end + 1..];
        self.script.order.push(self.script.calls.len());
        self.script.calls.push(Invocation { name, parameters, args });
        Ok(())
    }
}

/// The first `)` outside the strings of JSON.
fn closing_bracket(text: &str) -> Option<usize> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    text.bytes().position(|byte| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        byte == b')' && !is_quoted
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_repeat() {
        let script = Script::parse(r#"add:I(1)*2, (put("\")", [2]), pop()) * 2 "#).unwrap();
        assert_eq!(script.order, [0, 0, 1, 2, 1, 2]);
        assert_eq!(script.calls[0].parameters.as_deref(), Some("I"));
        assert_eq!(Value::from(script.calls[1].args.clone()).to_string(), r#"["\")",[2]]"#);
    }

    #[test]
    fn mistakes_name_their_column() {
        for (text, message) in [
            ("", "1, expected a call, such as `add(1)`"),
            ("add", "4, expected `(`"),
            ("add(1", "5, the arguments have no `)` after them"),
            ("add(x)", "5, the arguments are not JSON; a string needs its quotes"),
            ("add() pop()", "7, expected `,`"),
            ("add()*0", "8, expected a positive count"),
            ("(a()*400)*400", "14, there are more than 100000 calls"),
            (&"(".repeat(99), "18, the groups are nested too deeply"),
        ] {
            let error = Script::parse(text).unwrap_err().to_string();
            assert_eq!(error, format!("in --sequence at column {message}"));
        }
    }
}
