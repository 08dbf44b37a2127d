import sys

from apnea_web.cli.main import main

sys.exit(main())
