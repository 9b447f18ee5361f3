// Uses the page as a reader would, and then replaces it with what was seen.
{
  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ (Array.from(document.querySelectorAll(selector)));
  /** @param {string} selector */
  const text = (selector) => all(selector)[0]?.textContent;
  /** @param {string} selector */
  const click = (selector) => all(selector)[0].click();

  const dearest = text("tr.row button");
  const rows = [all("tr.row").length];
  click("#more");
  rows.push(all("tr.row").length);
  click("tr.row button");
  const detail = [text("dd:last-child"), text(".detail pre"), text(".detail svg text")];

  click("th:nth-child(2) button");
  const mostPressing = text("tr.row button");
  click("tr.row button");
  const images = document.images.length;

  click(".bar.diverges");
  const filtered = text("#count");
  click(".bar.diverges");

  document.dispatchEvent(new KeyboardEvent("keydown", { key: "/" }));
  const box = /** @type {HTMLInputElement} */ (document.activeElement);
  box.value = "PLAIN1234 p.a";
  box.dispatchEvent(new Event("input"));

  const seen = { dearest, rows, detail, mostPressing, images, filtered, focused: box.id, found: text("#count") };
  const output = document.createElement("output");
  output.textContent = JSON.stringify(seen);
  document.body.replaceChildren(output);
}
