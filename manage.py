#!/usr/bin/env python
"""Django's commands; the same as ``apnea-web manage``."""

import sys

from apnea_web.cli.manage import run_django_command

if __name__ == "__main__":
    run_django_command(sys.argv[1:])
