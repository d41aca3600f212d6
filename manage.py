#!/usr/bin/env python
"""Django's management commands, from a checkout."""

import sys

from pvdesign.commands.manage import execute

if __name__ == "__main__":
    sys.exit(execute(sys.argv[1:]))
