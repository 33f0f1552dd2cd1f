"""One module for each command: a docstring, `add_arguments(parser)` and `run(options)`.

A module imports Django's models inside `run`, since some commands need no installation.
"""
