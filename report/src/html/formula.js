// Evaluates the formulas of bounds in floating point, which is exact enough for a plot.
/* exported compile */

/** @typedef {(size: (name: string) => number) => number} Formula */

const PATH = String.raw`(?:result\("[^"]*"\)|[\p{L}_$])(?:[\p{L}\p{N}_$.]|\[[*\d]+\])*`;
const TOKEN = new RegExp(String.raw`cost\("[^"]*"\)|(?:len|maxlen|depth|nodes)\(${PATH}\)|\d+|${PATH}|\S`, "gu");

/** @type {Record<string, (...operands: number[]) => number>} */
const OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": Math.pow,
  nat: (a) => Math.max(a, 0),
  log2: (a) => Math.log2(Math.max(a, 1)),
  sqrt: (a) => Math.sqrt(Math.max(a, 0)),
  max: Math.max,
  min: Math.min,
  floor: Math.floor,
  ceil: Math.ceil,
};

/** The binary operators, from the loosest to the tightest. */
const LEVELS = [["+", "-"], ["*", "/"], ["^"]];

/**
 * Every `cost(..)` counts as 1. What cannot be read evaluates to NaN.
 * @param {string} text
 * @returns {{evaluate: Formula, sizes: string[]}}
 */
function compile(text) {
  const tokens = (text.match(TOKEN) ?? []).slice().reverse();
  /** @type {Set<string>} */
  const sizes = new Set();
  /** @param {string} token */
  const take = (token) => tokens.at(-1) === token && tokens.pop();
  /** @type {(name: string, operands: Formula[]) => Formula} */
  const apply = (name, operands) => (size) =>
    OPERATIONS[name]?.(...operands.map((operand) => operand(size))) ?? NaN;

  /** @type {(level: number) => Formula} */
  function binary(level) {
    if (level === LEVELS.length) return atom();
    let left = binary(level + 1);
    for (let operator; (operator = LEVELS[level].find(take)); ) {
      left = apply(operator, [left, binary(operator === "^" ? level : level + 1)]);
    }
    return left;
  }

  /** @returns {Formula[]} The operands up to a closing parenthesis. */
  function operands() {
    const list = [binary(0)];
    while (take(",")) list.push(binary(0));
    take(")");
    return list;
  }

  /** @returns {Formula} */
  function atom() {
    const token = tokens.pop();
    if (token === undefined) return () => NaN;
    if (token === "-") return apply("-", [() => 0, binary(LEVELS.length - 1)]);
    if (token === "(") return operands()[0];
    if (take("(")) return apply(token, operands());
    if (token.startsWith("cost(")) return () => 1;
    if (/^\d/.test(token)) return () => Number(token);
    sizes.add(token);
    return (size) => size(token);
  }

  const evaluate = binary(0);
  return { evaluate: tokens.length ? () => NaN : evaluate, sizes: [...sizes] };
}
