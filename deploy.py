#!/usr/bin/env python3
"""The same as `mbiled deploy`, from a checkout."""

import sys

from mbiled_host.cli import main

if __name__ == "__main__":
    sys.exit(main(["deploy", *sys.argv[1:]]))
