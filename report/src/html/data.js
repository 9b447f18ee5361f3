// The report, as the Rust structs of the same names serialise it.
/* exported data, text, detailOf, nameOf, packageOf */

/**
 * @typedef {number} Interned A position in the texts of the data.
 *
 * @typedef {object} Row
 * @property {string} id
 * @property {Interned} file
 * @property {number} [line]
 * @property {string} verdict
 * @property {number} urgency Its position when the most pressing verdict is first.
 * @property {Interned} growth Empty if it has no bound.
 * @property {Interned} order
 * @property {Interned} [gist]
 * @property {boolean} [generated]
 *
 * @typedef {object} Branch A loop or a call.
 * @property {Interned} label
 * @property {Interned} [size]
 * @property {Interned} [role]
 * @property {boolean} [multiplies]
 * @property {Interned} [place]
 * @property {Interned} [code]
 * @property {Interned} [advice]
 * @property {number} [callee] A position in the rows.
 * @property {Branch[]} [inside]
 *
 * @typedef {object} Detail
 * @property {string} [formula]
 * @property {[Interned, Interned][]} [notes]
 * @property {Interned[]} [code]
 * @property {Branch[]} [tree]
 *
 * @typedef {object} Issue A root cause.
 * @property {string} kind
 * @property {Interned} name
 * @property {Interned} place
 * @property {Interned} text
 * @property {Interned} accepted
 * @property {number[]} rows The methods that it affects.
 * @property {Branch[]} tree
 *
 * @typedef {object} Data
 * @property {string} title
 * @property {string} subtitle
 * @property {string[]} errors
 * @property {string[]} texts
 * @property {Row[]} rows The dearest first.
 * @property {Issue[]} findings
 * @property {number} dear How many of the first rows cost more than a constant.
 * @property {Issue[]} unproved
 */

/** @type {Data} */
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @param {Interned | undefined} position */
const text = (position) => data.texts[position ?? 0];

/** @type {string[] | undefined} */
let detailLines;

/** @type {(row: number) => Detail} */
function detailOf(row) {
  detailLines ??= (document.getElementById("details")?.textContent ?? "").split("\n");
  return JSON.parse(detailLines[row]);
}

/**
 * Splits `demo.Sums.stride(II)I` into `demo` and `Sums.stride`.
 * @param {Row} row
 */
function split({ id }) {
  const qualified = id.split("(", 1)[0];
  const dot = qualified.lastIndexOf(".", qualified.lastIndexOf(".") - 1);
  return [qualified.slice(0, Math.max(dot, 0)), qualified.slice(dot + 1)];
}

/** @param {Row} row */
const packageOf = (row) => split(row)[0];
/** @param {Row} row */
const nameOf = (row) => split(row)[1];
