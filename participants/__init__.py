"""People, laboratories and signing in."""
