// Comforts of the workbench. Every page also works without them.
"use strict";

// A cell of the grid opens its point, as the link above its column does.
document.addEventListener("click", (event) => {
  const cell = event.target.closest(".grid td");
  if (!cell || String(getSelection())) return;
  cell.closest("table").tHead.rows[0].cells[cell.cellIndex].querySelector("a")?.click();
});

// data-only-for="name gls bayes" shows a field only while the field `name` has one of these values.
function showWhatApplies() {
  for (const element of document.querySelectorAll("[data-only-for]")) {
    const [name, ...values] = element.dataset.onlyFor.split(" ");
    const field = element.closest(".field");
    const applies = values.includes(element.closest("form").elements.namedItem(name).value);
    field.hidden = !applies && !field.classList.contains("invalid");
  }
}
document.addEventListener("DOMContentLoaded", showWhatApplies);
document.addEventListener("change", showWhatApplies);

// A block of cells from a spreadsheet fills the cells from here on.
document.addEventListener("paste", (event) => {
  const cell = event.target.closest?.(".cells td");
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (!cell || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const block = text.split(/\r?\n/).map((line) => line.split("\t"));
  const rows = [...cell.closest("tbody").rows].slice(cell.parentElement.sectionRowIndex);
  const inputs = rows.map((row) => [...row.querySelectorAll("input")].slice(cell.cellIndex - 1));
  if (block.some((line, row) => line.length > (inputs[row]?.length ?? 0))) {
    alert("There are more cells on the clipboard than fit here. Copy the numbers only.");
    return;
  }
  block.forEach((line, row) => line.forEach((value, n) => (inputs[row][n].value = value.trim())));
});
