// Comforts for the long forms of protocol and roster.
"use strict";

// Samples and analytes are named on the next page.
function showMeasurand(fields) {
  fields.preset.closest(".group").hidden = fields.template.value === "test-items";
}

// For a new comparison, keep the suggestions in step with the template.
document.addEventListener("change", ({ target }) => {
  const fields = target.form?.elements;
  if (!fields?.template || !fields.kind) return;
  const { kind, template } = fields;
  if (target === kind && template.value.startsWith("air-speed")) {
    template.value = kind.value === "proficiency-test" ? "air-speed-proficiency" : "air-speed-key";
  }
  if (target === kind && kind.value === "proficiency-test" && ["blank", "distribution"].includes(template.value)) {
    template.value = "test-items";
  } else if (target !== template) return;
  showMeasurand(fields);
  if (template.value === "air-speed-proficiency") kind.value = "proficiency-test";
  kind.value = JSON.parse(template.dataset.kinds)[template.value] ?? kind.value;
  if (template.value === "distribution" && fields.preset.value === "ratio") fields.preset.value = "stated";
  const airSpeed = template.value.startsWith("air-speed");
  for (const [name, suggestion] of [["unit", "m/s"], ["axes", "Air speed"], ["axis_unit", "m/s"]]) {
    // What the pilot has typed stays.
    if (["", suggestion].includes(fields[name].value)) fields[name].value = airSpeed ? suggestion : "";
  }
});

// A table of rows can grow. Without this script, each save adds empty rows.
document.addEventListener("DOMContentLoaded", () => {
  const template = document.querySelector("select[name=template]");
  if (template && !template.form.querySelector(".errorlist")) showMeasurand(template.form.elements);
  for (const table of document.querySelectorAll("[data-rows]")) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "link add-row" });
    button.textContent = "Add a row";
    button.addEventListener("click", () => {
      const { rows } = table.querySelector("tbody");
      const count = rows.length;
      const row = rows[count - 1].cloneNode(true);
      for (const errors of row.querySelectorAll(".errorlist")) errors.remove();
      for (const field of row.querySelectorAll("input, select")) {
        field.name = field.name.replace(/-\d+-/, `-${count}-`);
        field.ariaLabel = field.ariaLabel.replace(/\d+$/, count + 1);
        for (const name of ["id", "aria-invalid", "aria-describedby"]) field.removeAttribute(name);
        if (field.type === "checkbox") field.checked = false;
        else field.value = "";
      }
      rows[count - 1].after(row);
      button.form.elements[`${table.dataset.rows}-TOTAL_FORMS`].value = count + 1;
      row.querySelector("input").focus();
    });
    table.after(button);
  }
});
