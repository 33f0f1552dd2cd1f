"""The artefacts' journey from lab to lab."""
