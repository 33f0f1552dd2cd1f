"""Their fields are named after the arguments of the services, which do the checking."""
