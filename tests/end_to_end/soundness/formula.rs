//! Evaluates the formulas of a report, with code that shares nothing with the analyser.
//!
//! Arithmetic is exact, since sizes near 2^63 may cancel. Only logarithms, roots and fractional
//! powers go through floating point.

use num_rational::BigRational as Number;
use num_traits::{Signed, ToPrimitive, Zero};

/// The value of each size, by the name that formulas give it: `n`, `len(a)`, `P7.f`.
pub type Sizes<'a> = dyn Fn(&str) -> Option<i64> + 'a;

/// A power beyond this is far above any run, and would only be slow to compute.
const MAX_EXPONENT: f64 = 256.0;

/// Every `cost(..)` term has the value `unknown_cost`.
pub fn value(formula: &str, sizes: &Sizes, unknown_cost: u64) -> Result<f64, String> {
    let mut reader = Reader { rest: formula, sizes, unknown_cost };
    let value = reader.sum()?;
    reader.finish(approximate(&value))
}

pub fn holds(comparison: &str, sizes: &Sizes) -> Result<bool, String> {
    let mut reader = Reader { rest: comparison, sizes, unknown_cost: 0 };
    let left = reader.sum()?;
    let relation = ["<=", ">=", "==", "!=", "<", ">", "="].into_iter().find(|r| reader.eat(r));
    let relation = relation.ok_or("it is no comparison")?;
    let order = left.cmp(&reader.sum()?);
    reader.finish(match relation {
        "<=" => order.is_le(),
        ">=" => order.is_ge(),
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        "!=" => order.is_ne(),
        _ => order.is_eq(),
    })
}

struct Reader<'a> {
    rest: &'a str,
    sizes: &'a Sizes<'a>,
    unknown_cost: u64,
}

impl<'a> Reader<'a> {
    fn sum(&mut self) -> Result<Number, String> {
        let mut sum = self.product()?;
        loop {
            if self.eat("+") {
                sum += self.product()?;
            } else if self.eat("-") {
                sum -= self.product()?;
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Result<Number, String> {
        let mut product = self.power()?;
        loop {
            if self.eat("*") {
                product *= self.power()?;
            } else if self.eat("/") {
                product /=
                    Some(self.power()?).filter(|d| !d.is_zero()).ok_or("it divides by zero")?;
            } else {
                return Ok(product);
            }
        }
    }

    fn power(&mut self) -> Result<Number, String> {
        if self.eat("-") {
            return Ok(-self.power()?);
        }
        let base = self.atom()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = approximate(&self.power()?).min(MAX_EXPONENT);
        if exponent >= 0.0 && exponent.fract() == 0.0 {
            return Ok(base.pow(exponent as i32));
        }
        exact(approximate(&base).powf(exponent).min(f64::MAX))
    }

    fn atom(&mut self) -> Result<Number, String> {
        if self.eat("(") {
            let inner = self.sum()?;
            return self.close(inner);
        }
        let word = self.word();
        if let Ok(integer) = word.parse() {
            return Ok(Number::from_integer(integer));
        }
        if !self.eat("(") {
            return self.size(word);
        }
        let result = match word {
            "len" | "maxlen" | "depth" | "nodes" => {
                let path = self.take_while(|c| c != ')');
                self.size(&format!("{word}({path})"))?
            }
            "cost" if self.eat("\"") => {
                self.take_while(|c| c != '"');
                self.eat("\"");
                Number::from_integer(self.unknown_cost.into())
            }
            _ => self.function(word)?,
        };
        self.close(result)
    }

    /// A number, the name of a function, or a path such as `d[0].f` or `rows[*]`.
    fn word(&mut self) -> &'a str {
        let is_part = |&(at, c): &(usize, char)| {
            c.is_alphanumeric()
                || matches!(c, '_' | '.' | '$' | '[' | ']')
                || c == '*' && self.rest[..at].ends_with('[')
        };
        let end = self.rest.char_indices().find(|at| !is_part(at)).map(|(at, _)| at);
        let word;
        (word, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        word
    }

    fn function(&mut self, name: &str) -> Result<Number, String> {
        let mut arguments = vec![self.sum()?];
        while self.eat(",") {
            arguments.push(self.sum()?);
        }
        match (name, &arguments[..]) {
            ("max", _) => Ok(arguments.into_iter().max().unwrap()),
            ("min", _) => Ok(arguments.into_iter().min().unwrap()),
            ("nat", [x]) => Ok(if x.is_negative() { Number::zero() } else { x.clone() }),
            ("floor", [x]) => Ok(x.floor()),
            ("ceil", [x]) => Ok(x.ceil()),
            ("log2", [x]) => exact(approximate(x).clamp(1.0, f64::MAX).log2()),
            ("sqrt", [x]) => exact(approximate(x).clamp(0.0, f64::MAX).sqrt()),
            _ => Err(format!("there is no function {name} of {} arguments", arguments.len())),
        }
    }

    fn size(&self, name: &str) -> Result<Number, String> {
        let size = (self.sizes)(name).ok_or_else(|| format!("`{name}` is no size at entry"))?;
        Ok(Number::from_integer(size.into()))
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn close(&mut self, value: Number) -> Result<Number, String> {
        self.eat(")").then_some(value).ok_or_else(|| format!("`)` is missing at `{}`", self.rest))
    }

    fn finish<T>(&self, result: T) -> Result<T, String> {
        self.rest
            .is_empty()
            .then_some(result)
            .ok_or_else(|| format!("`{}` is left over", self.rest))
    }
}

fn approximate(number: &Number) -> f64 {
    number.to_f64().unwrap()
}

fn exact(number: f64) -> Result<Number, String> {
    Number::from_float(number).ok_or_else(|| "its value is not a real number".to_owned())
}

#[test]
fn formulas_are_read_as_the_report_means_them() {
    let known = [("n", 8), ("len(a)", 3), ("P.f", i64::MAX)];
    let sizes = |name: &str| known.iter().find(|size| size.0 == name).map(|size| size.1);
    let cases = [
        ("1 + 2*nat(n - 5)^2 - nat(-n)", 19.0),
        ("-n^2/32 + 2^len(a)", 6.0),
        ("ceil(log2(n + 1)) + log2(0) + floor(sqrt(n)) + sqrt(-1)", 6.0),
        ("max(1, min(n, 4), 2) + cost(\"A.f(I)V\")", 7.0),
        ("P.f - 9223372036854775806", 1.0),
    ];
    for (formula, expected) in cases {
        assert_eq!(value(formula, &sizes, 3), Ok(expected), "{formula}");
    }
    assert_eq!(holds("P.f <= 9223372036854775806", &sizes), Ok(false));
    assert_eq!(holds("n - 1 >= 2*len(a)", &sizes), Ok(true));
    assert!(value("i + 1", &sizes, 0).is_err() && value("n n", &sizes, 0).is_err());
}
