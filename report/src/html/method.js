// Lays out one method or one root cause: its line, its tree of loops and calls, and its proof.
/* global data, text, detailOf, nameOf, html, counted, entry, paged, plot */
/* exported issueEntry */

/** What each mark on an order means. */
const MARKS = new Map([
  ["open", "It calls code that is not known, and each such call is taken as constant."],
  ["partial", "It covers only the method's own work, as a callee has no bound."],
  ["unproved", "There is no bound. This is read from how the loops nest."],
]);

/** The verdict whose colour each kind of root cause has. */
const HUES = new Map([["suspect", "unknown"], ["unproved", "unknown"], ["repeated call", "unknown"]]);

/**
 * `Sums.java:12` for `demo/Sums.java:12`, which is its tooltip.
 * @param {string} place
 */
const placeElement = (place) =>
  html("span", { class: "faint", title: place }, place.slice(place.lastIndexOf("/") + 1));

/** @param {Row} row */
const placeOf = (row) => text(row.file) + (row.line === undefined ? "" : `:${row.line}`);

/**
 * An order, with each word in parentheses after it as a mark.
 * @param {string} marked
 */
function orderElements(marked) {
  const [order, ...words] = marked.split(/ \((open|partial|unproved)\)/).filter(Boolean);
  const marks = words.map((word) => html("span", { class: "mark", title: MARKS.get(word) ?? "" }, word));
  // The marks go first, where a long order does not push them out of view.
  return [...marks, html("code", {}, order)];
}

/**
 * A callee that is in the report opens in place.
 * @param {Branch} branch
 * @returns {HTMLElement}
 */
function branchElement({ label, size, role, multiplies, place, code, advice, callee, inside }) {
  const name = callee === undefined
    ? html("code", {}, text(label))
    : html("button", { class: "link", type: "button", "aria-expanded": "false" }, text(label));
  const step = html("div", { class: "step" }, name);
  if (size) step.append(html("code", { class: multiplies ? "size diverges" : "size" }, `× ${text(size)}`));
  if (role) step.append(html("span", {}, text(role)));
  if (place) step.append(placeElement(text(place)));
  if (code) step.append(html("code", { class: "source", title: text(code) }, text(code)));
  if (callee !== undefined) {
    name.onclick = () => {
      const opens = name.ariaExpanded !== "true";
      name.ariaExpanded = String(opens);
      if (opens) step.after(methodEntry(callee, true));
      else step.nextElementSibling?.remove();
    };
  }
  const item = html("li", {}, step);
  if (advice) item.append(html("p", { class: "advice" }, `Instead: ${text(advice)}`));
  if (inside) item.append(html("ul", { class: "inside" }, ...inside.map(branchElement)));
  return item;
}

/** @param {Branch[]} branches */
const treeElement = (branches) => html("ul", { class: "tree" }, ...branches.map(branchElement));

/**
 * All that the report says of a method, with its source and a plot of its bound.
 * @param {number} position
 */
function facts(position) {
  const [row, { formula = "", notes = [], code = [] }] = [data.rows[position], detailOf(position)];
  const all = [["method", row.id], ["source", placeOf(row)], ["bound", formula], ...notes.map((note) => note.map(text))];
  const list = all.flatMap(([label, value]) => (value ? [html("dt", {}, label), html("dd", {}, value)] : []));
  const words = html("div", {}, html("dl", {}, ...list), ...code.map((lines) => html("pre", {}, text(lines))));
  return html("div", { class: "facts" }, words, ...plot(formula, text(row.growth)));
}

/**
 * A tree is what one reads first, so the facts of its method are folded away.
 * @param {number} position
 * @param {Branch[] | undefined} tree
 */
function treeAndFacts(position, tree) {
  if (!tree?.length) return [facts(position)];
  return [treeElement(tree), entry("proof", ["Bound, conditions and source"], () => [facts(position)], false)];
}

/** @type {(position: number, isOpen: boolean) => HTMLElement} */
function methodEntry(position, isOpen) {
  const row = data.rows[position];
  const cost = row.order ? orderElements(text(row.order)) : [html("span", { class: "faint" }, text(row.gist))];
  const line = [
    html("span", { title: row.id }, html("span", { class: "name" }, nameOf(row)), " ", placeElement(placeOf(row))),
    html("span", {}, ...cost),
    html("span", { class: `hue ${row.verdict}`, title: text(row.gist) }, row.verdict),
  ];
  return entry("entry method", line, () => treeAndFacts(position, detailOf(position).tree), isOpen);
}

/** @type {(issue: Issue, isOpen: boolean) => HTMLElement} */
function issueEntry(issue, isOpen) {
  const [lead, ...others] = issue.rows;
  const hue = issue.accepted ? "conditional" : HUES.get(issue.kind) ?? "diverges";
  const kind = issue.kind === "unproved" ? counted(issue.rows.length, "method") : issue.kind;
  const accepted = issue.accepted ? [html("span", { class: "mark", title: text(issue.accepted) }, "accepted")] : [];
  const line = [
    html("span", {}, html("span", { class: "name" }, text(issue.name)), " ", placeElement(text(issue.place))),
    html("span", {}, ...accepted, text(issue.text)),
    html("span", { class: `hue ${hue}` }, kind),
  ];
  const affected = () => [
    html("h3", {}, `It also affects ${counted(others.length, "method")}`),
    html("div", { class: "list" }, ...paged(others, 5, (row) => methodEntry(row, false))),
  ];
  const contents = () => [...treeAndFacts(lead, issue.tree), ...(others.length ? affected() : [])];
  return entry("entry issue", line, contents, isOpen);
}
