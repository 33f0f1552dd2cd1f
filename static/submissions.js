// The grid: move and paste as in a spreadsheet.
"use strict";

const grid = document.querySelector("[data-grid]");
const saved = grid.querySelector("[data-saved]");

function inputAt(from, down, right) {
  const cell = from.closest("td");
  const row = grid.querySelector("tbody").rows[cell.parentElement.sectionRowIndex + down];
  return row?.cells[cell.cellIndex + right]?.firstElementChild;
}

grid.addEventListener("keydown", (event) => {
  const down = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
  if (!down || !event.target.matches("td input")) return;
  event.preventDefault();
  inputAt(event.target, down, 0)?.select();
  inputAt(event.target, down, 0)?.focus();
});

grid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!event.target.matches("td input") || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  const cells = text.split(/\r\n|\r|\n/).flatMap((line, down) =>
    line.split("\t").map((value, right) => [inputAt(event.target, down, right), value]));
  // All or nothing: part of a block would lose numbers unnoticed.
  if (cells.some(([input]) => !input)) {
    alert("The block does not fit from this cell, so nothing was pasted. Add rows, or start further up or left.");
    return;
  }
  for (const [input, value] of cells) input.value = value.trim();
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
});

grid.addEventListener("input", () => { saved.textContent = "Saving…"; });
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  grid.addEventListener(failure, () => { saved.textContent = "Not saved: the server did not answer."; });
}
