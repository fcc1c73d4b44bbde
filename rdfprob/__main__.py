import sys

from rdfprob.cli.main import run

sys.exit(run())
