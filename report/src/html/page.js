// Lays out the report. Whatever comes from a class file enters the page only as a text node.
/* global compile */

/**
 * @typedef {object} Row
 * @property {string} id
 * @property {string} name
 * @property {string} source
 * @property {string} verdict
 * @property {number} urgency Its position when the most pressing verdict is first.
 * @property {string} growth Empty if it has no bound.
 * @property {string} formula
 * @property {string} gist
 * @property {number[]} notes Positions in the notes of the data.
 * @property {string[]} code
 *
 * @typedef {object} Data
 * @property {string} title
 * @property {string} subtitle
 * @property {[string, string][]} notes
 * @property {Row[]} rows The dearest first.
 * @property {string[]} errors
 */

const PAGE_ROWS = 100;
/** The value of the sizes that a plot does not vary. */
const HELD = 10;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const search = /** @type {HTMLInputElement} */ (byId("search"));
const hasBounds = data.rows.some((row) => row.growth);

/** For each sortable column, the rows in its first order. */
const ORDERS = {
  Method: () => [...data.rows].sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name)),
  Verdict: () => [...data.rows].sort((a, b) => a.urgency - b.urgency),
  Growth: () => [...data.rows],
};
const view = {
  /** @type {Row[]} */ sorted: [],
  /** @type {Row[]} */ matching: [],
  /** @type {Map<"verdict" | "growth", string>} */ filters: new Map(),
  shown: 0,
};

/**
 * @template {Element} E
 * @param {E} node
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => HTMLElement} */
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => Element} */
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * A bar for each value of a field, which filters the table when pressed.
 * @param {"verdict" | "growth"} field
 * @param {Row[]} rows In the order of the bars.
 */
function bars(field, rows) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const row of rows) counts.set(row[field], (counts.get(row[field]) ?? 0) + 1);
  const buttons = [...counts].map(([value, count]) => {
    const bar = html("i", { style: `width: ${(100 * count) / rows.length}%` });
    const attributes = { class: `bar ${field === "verdict" ? value : ""}`, "aria-pressed": "false" };
    const button = html("button", attributes, value || "no bound", html("b", {}, `${count}`), bar);
    button.onclick = () => {
      const pressed = view.filters.get(field) !== value;
      if (pressed) view.filters.set(field, value);
      else view.filters.delete(field);
      for (const other of buttons) other.ariaPressed = String(pressed && other === button);
      refresh();
    };
    return button;
  });
  byId(`${field}s`).append(...buttons);
}

/**
 * The bound against one of its sizes, at first the one that it grows most with.
 * @param {Row} row
 */
function plot(row) {
  const { evaluate, sizes } = compile(row.formula);
  const end = row.growth.startsWith("EXP") ? 20 : 100;
  /** @type {(varied: string, x: number) => number} An empty name varies all sizes. */
  const at = (varied, x) => evaluate((name) => (!varied || name === varied ? x : HELD));
  const choices = sizes.length > 1 ? ["", ...sizes] : sizes;
  choices.sort((a, b) => at(b, end) - at(a, end));
  if (!choices.length || !Number.isFinite(at(choices[0], end))) return [];
  const options = choices.map((name) => html("option", { value: name }, name || "all sizes"));
  const select = /** @type {HTMLSelectElement} */ (html("select", { "aria-label": "Size" }, ...options));
  const chart = svg("svg", { viewBox: "0 0 320 150", role: "img", "aria-label": "Plot of the bound" });
  const remark = html("div", {});
  const draw = () => {
    const values = Array.from({ length: end + 1 }, (_, x) => at(select.value, x));
    const top = Math.max(1, ...values);
    const points = values.map((y, x) => `${50 + (260 * x) / end},${130 - (120 * y) / top}`);
    const label = top < 1e5 ? Math.ceil(top).toLocaleString("en") : top.toExponential(1);
    chart.replaceChildren(
      svg("path", { d: "M50 10V130H310" }),
      svg("polyline", { points: points.join(" ") }),
      svg("text", { x: 46, y: 16, "text-anchor": "end" }, label),
      svg("text", { x: 46, y: 144, "text-anchor": "end" }, "0"),
      svg("text", { x: 310, y: 144, "text-anchor": "end" }, `${end}`),
    );
    remark.textContent = (select.value && sizes.length > 1 ? `Other sizes are ${HELD}. ` : "") +
      (row.formula.includes("cost(") ? "Each cost(..) is 1." : "");
  };
  select.onchange = draw;
  draw();
  return [html("figure", {}, chart, html("figcaption", {}, "The bound against ", select, remark))];
}

/** @param {Row} row */
function detail(row) {
  const facts = [["method", row.id], ["source", row.source], ["bound", row.formula]];
  const notes = [...facts, ...row.notes.map((note) => data.notes[note])].filter(([, text]) => text);
  const list = notes.flatMap(([label, text]) => [html("dt", {}, label), html("dd", {}, text)]);
  const words = html("div", {}, html("dl", {}, ...list), ...row.code.map((code) => html("pre", {}, code)));
  const cell = html("td", { colspan: 4 }, html("div", { class: "detail" }, words, ...plot(row)));
  return html("tr", { class: "open" }, cell);
}

/** @param {Row} row */
function tableRow(row) {
  const button = html("button", { "aria-expanded": "false", title: row.id }, row.name);
  const line = html("tr", { class: "row" },
    html("td", {}, button),
    html("td", { class: row.verdict }, row.verdict),
    html("td", {}, row.growth),
    html("td", { class: "gist" }, row.gist));
  line.onclick = () => {
    const isOpen = line.classList.toggle("open");
    button.ariaExpanded = String(isOpen);
    if (isOpen) line.after(detail(row));
    else line.nextElementSibling?.remove();
  };
  return line;
}

function showMore() {
  const lines = view.matching.slice(view.shown, (view.shown += PAGE_ROWS)).map(tableRow);
  byId("rows").append(...lines);
  byId("more").hidden = view.shown >= view.matching.length;
  return lines;
}

function refresh() {
  const [words, filters] = [search.value.toLowerCase().match(/\S+/g) ?? [], [...view.filters]];
  view.matching = view.sorted.filter((row) =>
    filters.every(([field, value]) => row[field] === value) &&
    words.every((word) => `${row.id} ${row.source}`.toLowerCase().includes(word)));
  view.shown = 0;
  byId("rows").replaceChildren();
  byId("count").textContent = `${view.matching.length} of ${data.rows.length} methods`;
  showMore();
}

/** Makes the headings, and sorts by the one that the report is about. */
function headings() {
  const cells = Object.entries(ORDERS).map(([name, order]) => {
    const cell = html("th", {}, html("button", {}, name));
    const [first, second] = name === "Method" ? ["ascending", "descending"] : ["descending", "ascending"];
    cell.onclick = () => {
      const direction = cell.ariaSort === first ? second : first;
      for (const other of cells) other.ariaSort = other === cell ? direction : null;
      view.sorted = direction === first ? order() : order().reverse();
      // A method without a bound is neither cheap nor dear.
      if (name === "Growth") view.sorted.sort((a, b) => Number(!a.growth) - Number(!b.growth));
      refresh();
    };
    return cell;
  });
  byId("headings").append(...cells, html("th", {}, hasBounds ? "Bound or reason" : "Reason"));
  cells[hasBounds ? 2 : 1].click();
}

document.title = byId("title").textContent = `bytebound: ${data.title}`;
byId("subtitle").textContent = data.subtitle;
byId("errors").hidden = !data.errors.length;
byId("errors").append(html("pre", {}, data.errors.join("\n")));
byId("growth").hidden = !hasBounds;
bars("verdict", ORDERS.Verdict());
bars("growth", data.rows);
headings();
search.oninput = refresh;
byId("more").onclick = () => showMore()[0]?.querySelector("button")?.focus();
document.onkeydown = (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
};
