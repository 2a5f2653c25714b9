"""`python -m hivfit`."""

from hivfit.cli.main import main

raise SystemExit(main())
