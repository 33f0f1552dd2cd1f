// Small comforts, and a guard for what was typed. Every page also works without them.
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

// A session can end while a page is open: see pilotlab/ended_session.py.
const { session: sessionUrl, account } = document.body.dataset;

// Why the server would not take a form now, or "" if it would.
async function obstacle() {
  try {
    const headers = { Accept: "application/json" };
    const answer = await fetch(sessionUrl, { headers, signal: AbortSignal.timeout(30_000) });
    if (answer.status === 401) return "signedOut";
    const session = await answer.json();
    if (session.account !== account) return "otherAccount";
    for (const field of document.getElementsByName("csrfmiddlewaretoken")) field.value = session.token;
    return "";
  } catch {
    return "noAnswer";
  }
}

const OBSTACLES = {
  signedOut: ["You are no longer signed in.", "Sign in again in a new tab"],
  otherAccount: ["This browser is now signed in to another account.", "Sign in to your own account in a new tab"],
  noAnswer: ["The server does not answer. Wait a moment, then try again."],
  "": ["You can save now."],
};
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const sessionNotice = element("p", { id: "not-saved", role: "alert" });
let shownObstacle = "";
let saveFailed = false;

// Asks the server, and says on the page what prevents saving. Other scripts call this too.
async function canSave({ saving = true } = {}) {
  const found = await obstacle();
  const failed = saving ? found !== "" : saveFailed;
  if (found === shownObstacle && failed === saveFailed) return !found;
  [shownObstacle, saveFailed] = [found, failed];
  const [cause, link] = OBSTACLES[found];
  sessionNotice.className = found ? "notice error" : "notice warning";
  sessionNotice.replaceChildren(cause);
  if (failed) {
    sessionNotice.prepend(element("strong", { textContent: found ? "Not saved. " : "Not saved yet. " }));
    sessionNotice.append(" What you typed is still on this page", found ? ", so keep it open." : ".");
  }
  if (link) {
    const href = `${sessionUrl}?account=${account}`;
    sessionNotice.append(" ", element("a", { href, target: "_blank", textContent: link }), ", then come back here.");
  }
  if (found || failed) document.body.append(sessionNotice);
  else sessionNotice.remove();
  if (!found && !saving) document.dispatchEvent(new Event("pilotlab:can-save"));
  return !found;
}

function lookAgain() {
  if (shownObstacle && !document.hidden) canSave({ saving: false });
}
window.addEventListener("focus", lookAgain);
document.addEventListener("visibilitychange", lookAgain);
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) lookAgain();
  else if ([401, 403].includes(detail.xhr.status)) canSave({ saving: detail.requestConfig.verb !== "get" });
});

// A job's end reloads its page. That must not cancel the way to another page. If the reader stays,
// as after a download, a later poll reloads it.
let leftAt = 0;
window.addEventListener("beforeunload", () => (leftAt = Date.now()));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (event.detail.xhr.getResponseHeader("HX-Refresh") && Date.now() - leftAt < 10_000) event.preventDefault();
});

// A form with fields is sent only when the server can take it, or the page and its text would go.
const hasWork = (form) =>
  form.getAttribute("method") === "post" &&
  form.querySelector("textarea, select, input:not([type=hidden])") &&
  !form.querySelector("[type=password]");
const sentAt = new WeakMap();
const waiting = new WeakSet();
let cleared = null;
document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (form === cleared || event.defaultPrevented) return;
  const question = submitter?.dataset.confirm ?? form.dataset.confirm;
  // Swallow the second half of a double click. The server guards against it too.
  const repeated = waiting.has(form) || event.timeStamp - (sentAt.get(form) ?? -Infinity) < 1000;
  if (repeated || (question && !confirm(question))) return event.preventDefault();
  if (sessionUrl && hasWork(form)) {
    event.preventDefault();
    waiting.add(form);
    const may = await canSave();
    waiting.delete(form);
    if (!may) return;
    cleared = form;
    form.requestSubmit(submitter);
    cleared = null;
  }
  sentAt.set(form, performance.now());
  keepOtherForms(form);
});

// Sending one form reloads the page. What was typed into its other forms is put back.
const KEPT = "pilotlab:other-forms";
const thisPage = `${account} ${location.pathname}`;

// By form and name. A name that occurs twice is left out: its rows may change places.
function textFields() {
  const fields = new Map();
  const texts = "textarea, input:is(:not([type]), [type=text], [type=date], [type=number], [type=email])";
  for (const field of document.querySelectorAll(`form[method=post] :is(${texts})`)) {
    const key = `${field.form.getAttribute("action")} ${field.name}`;
    fields.set(key, fields.has(key) ? null : field);
  }
  return [...fields].filter(([, field]) => field);
}

function keepOtherForms(sent) {
  const typed = textFields()
    .filter(([, field]) => field.form !== sent && field.value !== field.defaultValue)
    .map(([key, field]) => [key, { before: field.defaultValue, text: field.value }]);
  if (typed.length && sent.closest("main")) sessionStorage.setItem(KEPT, JSON.stringify({ page: thisPage, typed }));
}

document.addEventListener("DOMContentLoaded", () => {
  const kept = JSON.parse(sessionStorage.getItem(KEPT));
  sessionStorage.removeItem(KEPT);
  if (kept?.page !== thisPage) return;
  const typed = new Map(kept.typed);
  for (const [key, field] of textFields()) {
    // A value that the server has changed meanwhile is not overwritten.
    if (typed.get(key)?.before === field.defaultValue) field.value = typed.get(key).text;
  }
});

// On a phone the tabs scroll sideways: start at the current one.
document.addEventListener("DOMContentLoaded", () => {
  for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
    tab.parentElement.scrollLeft = tab.offsetLeft - 100;
  }
});
