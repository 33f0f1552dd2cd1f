// The editor of a report's section.
"use strict";

const editor = document.getElementById("editor");
const text = editor.elements.text;
let unsaved = editor.querySelector(".notice.error") !== null;

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-insert]");
  if (!button) return;
  text.focus();
  text.setRangeText(button.textContent, text.selectionStart, text.selectionEnd, "end");
  text.dispatchEvent(new Event("input", { bubbles: true }));
});

editor.addEventListener("input", () => (unsaved = true));
window.addEventListener("submit", (event) => {
  if (event.target === editor && !event.defaultPrevented) unsaved = false;
});
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
