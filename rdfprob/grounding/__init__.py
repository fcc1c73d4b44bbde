"""From rules and facts to a ground program over integers, with clingo."""
