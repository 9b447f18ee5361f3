// Fills the sections of the page, and again whenever the search or a filter changes.
/* global data, text, detailOf, nameOf, packageOf, byId, html, counted, entry, paged, methodEntry, issueEntry */

/** The rows that a section starts with, so that the next one is in sight. */
const FIRST_ROWS = 8;
/** The dearest methods whose trees start open. */
const OPEN_TREES = 2;
/** The packages, and the methods of one, that are listed at first. */
const FIRST_OF_ALL = 100;

const search = /** @type {HTMLInputElement} */ (byId("search"));
const showsGenerated = /** @type {HTMLInputElement} */ (byId("generated"));
const sort = /** @type {HTMLSelectElement} */ (byId("sort"));
const { rows } = data;
const hasBounds = rows.some((row) => row.order);
const packages = rows.map(packageOf);
/** @type {string[] | undefined} What the search reads, for each row. */
let keys;
/** @type {Map<"verdict" | "growth", string | number>} The bars that are pressed. */
const filters = new Map();

/** @type {Record<string, (a: number, b: number) => number>} */
const ORDERS = {
  growth: (a, b) => a - b,
  verdict: (a, b) => rows[a].urgency - rows[b].urgency,
  name: (a, b) => nameOf(rows[a]).localeCompare(nameOf(rows[b])),
};

/** @type {(words: string[]) => (position: number) => boolean} */
function matcher(words) {
  if (!words.length) return () => true;
  const all = (keys ??= rows.map((row) => `${row.id} ${text(row.file)}`.toLowerCase()));
  return (position) => words.every((word) => all[position].includes(word));
}

/**
 * Replaces the list of a section, and gives the link to it.
 * @template Item
 * @param {string} id
 * @param {Item[]} items
 * @param {number} first
 * @param {(item: Item, position: number) => HTMLElement} render
 */
function section(id, items, first, render) {
  const none = html("p", { class: "empty faint" }, search.value.trim() ? "None that match the search." : "None.");
  byId(id).querySelector(".list")?.replaceChildren(...(items.length ? paged(items, first, render) : [none]));
  const heading = byId(id).querySelector("h2")?.textContent ?? "";
  const link = html("a", { href: `#${id}` }, heading, " ", html("span", {}, items.length.toLocaleString("en")));
  link.hidden = byId(id).hidden;
  return link;
}

/**
 * A bar for each value of a field, which filters the packages when pressed.
 * @param {"verdict" | "growth"} field
 * @param {number[]} positions
 */
function bars(field, positions) {
  /** @type {Map<string | number, number>} */
  const counts = new Map(field === "verdict" ? ["diverges", "unknown", "conditional", "terminates"].map((v) => [v, 0]) : []);
  for (const position of positions) counts.set(rows[position][field], (counts.get(rows[position][field]) ?? 0) + 1);
  const pressed = filters.get(field);
  // A filter that nothing matches any more must stay in view, to be released.
  if (pressed !== undefined && !counts.has(pressed)) counts.set(pressed, 0);
  const buttons = [...counts].sort(([a], [b]) => Number(a === 0) - Number(b === 0)).map(([value, count], place) => {
    const label = typeof value === "string" ? value : text(value) || "no bound";
    const attributes = { class: `bar ${field === "verdict" ? value : ""}`, "aria-pressed": String(value === pressed) };
    const bar = count ? [html("i", { style: `width: ${(100 * count) / positions.length}%` })] : [];
    const button = html("button", attributes, label, html("b", {}, count.toLocaleString("en")), ...bar);
    button.onclick = () => {
      if (value === pressed) filters.delete(field);
      else filters.set(field, value);
      refresh(["packages"]);
      byId(`${field}s`).querySelectorAll("button")[place]?.focus();
    };
    return button;
  });
  byId(`${field}s`).replaceChildren(...buttons);
}

/** @type {(name: string, members: number[], isOpen: boolean) => HTMLElement} */
function packageEntry(name, members, isOpen) {
  const tally = ["diverges", "unknown"].flatMap((verdict) => {
    const count = members.filter((position) => rows[position].verdict === verdict).length;
    return count ? [html("span", { class: `hue ${verdict}` }, `${count} ${verdict} `)] : [];
  });
  const dearest = members.map((position) => text(rows[position].growth)).find(Boolean);
  const line = [
    html("span", { class: "name", title: name }, name || "(default package)"),
    html("span", {}, dearest ? `up to ${dearest} ` : "", ...tally),
    html("span", { class: "faint" }, counted(members.length, "method")),
  ];
  const sorted = () => [...members].sort(ORDERS[sort.value]);
  const contents = () => paged(sorted(), FIRST_OF_ALL, (position) => methodEntry(position, false));
  return entry("entry package", line, contents, isOpen);
}

/** @param {number[]} positions The methods that the search leaves. */
function packageSection(positions) {
  bars("verdict", positions);
  bars("growth", positions);
  const pressed = [...filters];
  const kept = positions.filter((position) => pressed.every(([field, value]) => rows[position][field] === value));
  /** @type {Map<string, number[]>} */
  const groups = new Map();
  for (const position of kept) {
    if (!groups.get(packages[position])?.push(position)) groups.set(packages[position], [position]);
  }
  byId("count").textContent = `${kept.length.toLocaleString("en")} of ${counted(rows.length, "method")}`;
  const isFew = groups.size === 1 || kept.length <= FIRST_OF_ALL;
  const named = [...groups].sort(([a], [b]) => Number(a > b) - Number(a < b));
  return section("packages", named, FIRST_OF_ALL, ([name, members]) => packageEntry(name, members, isFew));
}

/** @type {Map<string, HTMLElement>} The link to each section. */
const links = new Map();

/** @param {string[]} [only] The sections to fill, if not all. What is open in the others stays so. */
function refresh(only) {
  const words = search.value.toLowerCase().match(/\S+/g) ?? [];
  const matches = matcher(words);
  const positions = [...rows.keys()].filter((at) => (showsGenerated.checked || !rows[at].generated) && matches(at));
  // A root cause is shown even if it is in a generated method, such as a lambda.
  /** @param {Issue} issue */
  const concerns = (issue) => issue.rows.some(matches) ||
    words.every((word) => `${text(issue.name)} ${text(issue.place)}`.toLowerCase().includes(word));
  const sections = {
    findings: () => section("findings", data.findings.filter(concerns), FIRST_ROWS, (issue) => issueEntry(issue, false)),
    dearest: () => section("dearest", positions.filter((at) => at < data.dear), FIRST_ROWS,
      (position, place) => methodEntry(position, place < OPEN_TREES && Boolean(detailOf(position).tree))),
    unproved: () => section("unproved", data.unproved.filter(concerns), FIRST_ROWS, (issue) => issueEntry(issue, false)),
    packages: () => packageSection(positions),
  };
  for (const [id, fillSection] of Object.entries(sections)) {
    if (only?.includes(id) ?? true) links.set(id, fillSection());
  }
  byId("contents").replaceChildren(...links.values());
}

document.title = byId("title").textContent = `bytebound: ${data.title}`;
byId("subtitle").textContent = data.subtitle;
byId("errors").hidden = !data.errors.length;
byId("errors").append(html("pre", {}, data.errors.join("\n")));
byId("dearest").hidden = byId("growth").hidden = !hasBounds;
byId("generated-count").textContent = `Show ${counted(rows.filter((row) => row.generated).length, "generated method")}`;
sort.append(...Object.keys(ORDERS).slice(hasBounds ? 0 : 1).map((name) => html("option", {}, name)));
refresh();
search.oninput = showsGenerated.onchange = () => refresh();
sort.onchange = () => refresh(["packages"]);
document.onkeydown = (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
};
