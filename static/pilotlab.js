// Small comforts. Every page also works without them.
"use strict";

// Line up a column's decimal points, by padding its fractions to one width.
// An inline block would be simpler, but a screen reader then hears two numbers.
function alignNumbers() {
  for (const table of document.querySelectorAll("table:has(.fraction)")) {
    const columns = new Map();
    for (const fraction of table.querySelectorAll("td .fraction")) {
      const cell = fraction.closest("td");
      if (cell.closest("table") !== table || !cell.offsetParent) continue;
      const edge = Math.round(cell.getBoundingClientRect().right);
      if (!columns.has(edge)) columns.set(edge, []);
      const padding = parseFloat(fraction.style.paddingRight) || 0;
      columns.get(edge).push([fraction, fraction.getBoundingClientRect().width - padding]);
    }
    for (const column of columns.values()) {
      const widest = Math.max(...column.map(([, width]) => width));
      for (const [fraction, width] of column) fraction.style.paddingRight = `${widest - width}px`;
    }
  }
}
document.addEventListener("DOMContentLoaded", alignNumbers);
document.addEventListener("htmx:afterSettle", alignNumbers);
document.addEventListener("toggle", alignNumbers, true);

document.addEventListener("click", async (event) => {
  if (event.target.closest("[data-back]")) history.back();
  if (event.target.closest("[data-print]")) window.print();
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const input = button.parentElement.querySelector("input, textarea");
  input.select();
  // The clipboard API exists only on HTTPS and on loopback.
  if (navigator.clipboard) await navigator.clipboard.writeText(input.value);
  else document.execCommand("copy");
  button.textContent = "Copied";
});

// Swallow the second half of a double click. The server guards against it too.
const sentAt = new WeakMap();
document.addEventListener("submit", (event) => {
  const form = event.target;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  const repeated = event.timeStamp - (sentAt.get(form) ?? -Infinity) < 1000;
  if (repeated || (question && !confirm(question))) event.preventDefault();
  else if (!event.defaultPrevented) sentAt.set(form, event.timeStamp);
});

// On a phone the tabs scroll sideways: start at the current one.
document.addEventListener("DOMContentLoaded", () => {
  for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
    tab.parentElement.scrollLeft = tab.offsetLeft - 100;
  }
});
