// Makes elements. Whatever comes from a class file enters the page only as a text node.
/* exported byId, svg, counted, entry, paged */

/** @typedef {Record<string, string | number>} Attributes */

/** The rows that each press of "Show more" adds. */
const MORE_ROWS = 100;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {<E extends Element>(node: E, attributes: Attributes, children: (Node | string)[]) => E} */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @type {(tag: string, attributes: Attributes, ...children: (Node | string)[]) => HTMLElement} */
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
/** @type {(tag: string, attributes: Attributes, ...children: (Node | string)[]) => Element} */
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/**
 * A line that opens. What it holds is made when it first does.
 * @param {string} classes
 * @param {(Node | string)[]} line
 * @param {() => Node[]} contents
 * @param {boolean} isOpen
 */
function entry(classes, line, contents, isOpen) {
  const summary = html("summary", {}, ...line);
  const details = /** @type {HTMLDetailsElement} */ (html("details", { class: classes }, summary));
  const build = () => {
    if (details.lastChild === summary) details.append(html("div", { class: "body" }, ...contents()));
  };
  // A key press on the line is a click too.
  summary.onclick = build;
  details.open = isOpen;
  if (isOpen) build();
  return details;
}

/**
 * Elements for the first few items, and a button that adds more.
 * @template Item
 * @param {Item[]} items
 * @param {number} first
 * @param {(item: Item, position: number) => HTMLElement} render
 */
function paged(items, first, render) {
  const more = html("button", { class: "more link", type: "button" });
  let shown = 0;
  /** @param {number} count */
  const take = (count) => {
    const added = items.slice(shown, shown + count).map((item, offset) => render(item, shown + offset));
    shown += added.length;
    more.hidden = shown === items.length;
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    return added;
  };
  more.onclick = () => {
    const added = take(MORE_ROWS);
    more.before(...added);
    added[0].querySelector("summary")?.focus();
  };
  return [...take(first), more];
}
