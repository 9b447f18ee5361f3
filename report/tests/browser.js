// Uses the page as a reader would, and then replaces it with what was seen.
{
  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ (Array.from(document.querySelectorAll(selector)));
  /** @param {string} selector */
  const texts = (selector) => all(selector).map((element) => element.textContent);
  /** @param {string} selector */
  const click = (selector) => all(selector)[0].click();
  /** @param {string} words */
  const type = (words) => {
    const box = /** @type {HTMLInputElement} */ (document.activeElement);
    box.value = words;
    box.dispatchEvent(new Event("input"));
  };
  /** Reading a size makes the browser lay the page out. */
  const now = () => Math.round(document.body.offsetHeight && performance.now());

  const load = now();
  const elements = all("*").length;
  /** @type {Record<string, unknown>} */
  const seen = {
    contents: texts("nav a"),
    findings: texts("#findings .issue > summary > :last-child"),
    accepted: texts("#findings .mark"),
    dearest: texts("#dearest .name").slice(0, 3),
    marks: texts("#dearest .mark"),
    tree: texts("#dearest .method:first-child .step > :first-child"),
    sizes: texts("#dearest .method:first-child .size"),
    deepest: texts("#dearest .method:first-child ul ul ul :is(.source, .advice)"),
    unproved: texts("#unproved .issue > summary"),
  };

  click("#dearest .step button");
  seen.followed = texts("#dearest .tree .method .name");
  click("#dearest .method:first-child > .body > .proof > summary");
  seen.facts = [".proof dd:last-child", ".proof pre", ".proof svg text"].map((part) => texts(part)[0]);
  click("#findings .issue > summary");
  seen.hang = texts("#findings .issue > summary > :nth-child(2)")[0];
  seen.images = document.images.length;
  click("#unproved .issue > summary");
  seen.affected = texts("#unproved h3");

  const packages = [all(".package").length];
  click("#packages .more");
  seen.packages = [...packages, all(".package").length];
  const counts = texts("#count");
  click("#generated");
  counts.push(...texts("#count"));
  click(".bar.diverges");
  counts.push(...texts("#count"));
  click(".bar.diverges");

  document.dispatchEvent(new KeyboardEvent("keydown", { key: "/" }));
  seen.focused = document.activeElement?.id;
  const before = now();
  type("PLAIN4999 a.");
  const searching = now() - before;
  seen.counts = [...counts, ...texts("#count")];
  seen.found = texts("nav a");

  const output = document.createElement("output");
  output.textContent = JSON.stringify({ seen, elements, milliseconds: { load, search: searching } });
  document.body.replaceChildren(output);
}
