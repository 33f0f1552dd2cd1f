"""One module for each page of the workbench, or family of forms."""
