import sys

from rdfprob.cli.main import main

sys.exit(main())
