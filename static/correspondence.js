// A button ticks the labs of its group, and no others.
for (const button of document.querySelectorAll("[data-labs]")) {
  button.addEventListener("click", () => {
    const ids = button.dataset.labs.split(" ");
    for (const box of button.form.querySelectorAll("[name=lab_ids]")) {
      box.checked = ids.includes(box.value);
    }
  });
}
