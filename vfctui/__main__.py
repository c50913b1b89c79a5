"""``python -m vfctui``."""

import sys

from vfctui.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
