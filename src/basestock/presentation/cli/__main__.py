import sys

from basestock.presentation.cli import main

sys.exit(main())
