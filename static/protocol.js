// On the page for a new comparison, keep the suggestions in step with the template.
"use strict";

document.addEventListener("change", ({ target }) => {
  const fields = target.form?.elements;
  if (!fields?.template || !fields.kind) return;
  const { kind, template } = fields;
  if (target === kind && template.value.startsWith("air-speed")) {
    template.value = kind.value === "proficiency-test" ? "air-speed-proficiency" : "air-speed-key";
  }
  if (target !== template) return;
  if (template.value === "air-speed-proficiency") kind.value = "proficiency-test";
  const airSpeed = template.value.startsWith("air-speed");
  for (const [name, suggestion] of [["unit", "m/s"], ["axes", "Air speed"], ["axis_unit", "m/s"]]) {
    // What the pilot has typed stays.
    if (["", suggestion].includes(fields[name].value)) fields[name].value = airSpeed ? suggestion : "";
  }
});
