const reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  validatorUrl: null, // It would send the address to another host.
  defaultModelsExpandDepth: -1,
  defaultModelRendering: "model",
});
