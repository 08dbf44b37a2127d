#!/usr/bin/env python
"""Django's commands; the same as ``apnea-web manage``."""

import sys

from apnea_web.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
