"""`python -m modalpush` is the `modalpush` command."""

import sys

from orchestrator.cli import main

sys.exit(main())
