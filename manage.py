#!/usr/bin/env python
"""Pilotlab's commands and Django's, from a checkout."""

import sys

from pilotlab.cli import main

if __name__ == "__main__":
    sys.exit(main())
