import sys

from xl_nsd.cli import main

sys.exit(main())
