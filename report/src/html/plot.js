// Plots a bound.
/* global compile, html, svg */
/* exported plot */

/** The value of the sizes that a plot does not vary. */
const HELD = 10;

/**
 * The bound against one of its sizes, at first the one that it grows most with.
 * @param {string} formula
 * @param {string} growth
 */
function plot(formula, growth) {
  const { evaluate, sizes } = compile(formula);
  const end = growth.startsWith("EXP") ? 20 : 100;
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
      (formula.includes("cost(") ? "Each cost(..) is 1." : "");
  };
  select.onchange = draw;
  draw();
  return [html("figure", {}, chart, html("figcaption", {}, "The bound against ", select, remark))];
}
