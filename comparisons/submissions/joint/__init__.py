"""One form for all analytes and samples. Each of its measurands is sealed as a form of its own."""
