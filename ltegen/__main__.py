import sys

from ltegen.cli import main

sys.exit(main())
