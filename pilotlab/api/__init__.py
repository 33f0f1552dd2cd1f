"""The REST API. It translates between JSON and the services, and holds no rules of its own."""
