// The grid: move and paste as in a spreadsheet, and lose nothing.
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
  if (event.target.list && event.key !== "Enter") return; // The arrows move through its choices.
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
    alert("Nothing was pasted, because the copied cells do not fit into the grid from here. Add rows, or start higher up or further to the left.");
    return;
  }
  if (cells.some(([input, value]) => input.readOnly && input.value !== value.trim())) {
    alert("Nothing was pasted, because the copied rows name other samples or analytes, or have another order. Paste the table on the page of the form instead.");
    return;
  }
  for (const [input, value] of cells) input.value = value.trim();
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
});

// The draft is saved as it is typed. `canSave` is in pilotlab.js.
const refusal = grid.querySelector("[data-refusal]");
const PAUSE_MS = 700;
const KEEPALIVE_BYTES = 30_000; // Browsers allow 64 kB for all requests that outlive their page.
let edits = 0;
let savedEdits = refusal.hidden ? 0 : -1;
let timer;
grid.elements.tab.value = crypto.getRandomValues(new Uint32Array(3)).join("-");
grid.elements.edit.value = edits;

function send() {
  const body = new URLSearchParams([...new FormData(grid), ["do", "autosave"]]);
  const keepalive = String(body).length < KEEPALIVE_BYTES;
  return fetch(location.pathname, { method: "POST", body, keepalive, headers: { Accept: "text/plain" } }).catch(() => null);
}

async function save() {
  clearTimeout(timer);
  if (savedEdits === edits) return;
  const sent = edits;
  let answer = await send();
  const blocked = !answer || [401, 403].includes(answer.status);
  if (blocked) answer = (await canSave()) && (await send());
  const reason = answer && answer.headers.get("Content-Type")?.startsWith("text/plain") && (await answer.text());
  if (answer?.ok) savedEdits = Math.max(savedEdits, sent);
  if (sent !== edits) return;
  saved.textContent = answer?.ok ? "Draft saved." : "Not saved.";
  refusal.hidden = !answer || answer.ok;
  refusal.querySelector("span").textContent = reason || "The server could not store the draft. Keep this page open, and try again.";
  refusal.querySelector("button").hidden = answer?.status !== 409;
  if (answer?.ok && document.getElementById("not-saved")) canSave();
}

grid.addEventListener("input", () => {
  grid.elements.edit.value = ++edits;
  saved.textContent = "Saving…";
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE_MS);
});
document.addEventListener("pilotlab:can-save", save);
document.addEventListener("visibilitychange", () => document.hidden && save());
window.addEventListener("submit", (event) => {
  // The grid's own buttons send every cell, and the button that discards the draft asks first.
  if (!event.defaultPrevented && event.target.closest("main")) savedEdits = edits;
});
window.addEventListener("beforeunload", (event) => {
  if (savedEdits === edits) return;
  save();
  event.preventDefault();
});
