"""The example comparisons, loaded through the services that users go through."""
