import sys

from basestock.cli import main

sys.exit(main())
