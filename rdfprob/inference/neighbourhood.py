"""Cheap views of a ground program that is too hard to translate or count in full."""

from collections import defaultdict
from collections.abc import Iterable

from rdfprob.inference.circuit import FREE
from rdfprob.inference.program import GroundProgram
from rdfprob.model.graphs import reachable


def truncated(program: GroundProgram, atoms: Iterable[int], size: int) -> GroundProgram | None:
    """The definitions of the nearest `size` atoms, or None if that is all of them.

    The atoms beyond are free. Each real world is then among those of the smaller program, so its
    bounds are outer ones.
    """
    near = GroundProgram(program.circuit, program.size)
    queue = list(dict.fromkeys(atoms))
    seen, defined = set(queue), 0
    for atom in queue:
        dependencies = program.dependencies(atom)
        if not dependencies and atom in program.literals:
            near.literals[atom] = program.literals[atom]
            continue
        defined += 1
        if defined > size:
            near.literals[atom] = program.circuit.free()
            continue
        near.copy_definition(atom, program)
        queue += (other for other in dict.fromkeys(dependencies) if other not in seen)
        seen.update(dependencies)
    return near if defined > size else None


class PositiveProofs:
    """What the rules without negation derive when every variable is true."""

    def __init__(self, program: GroundProgram) -> None:
        self._program = program
        self._proved: dict[int, bool] = {}

    def _holds_already(self, atom: int) -> bool:
        """A derived atom may rest on guesses, which need be no answer set when all are true."""
        program, literal = self._program, self._program.literals.get(atom)
        if literal is None or not program.circuit.holds_when_all_true(literal):
            return False
        return not (program.circuit.kinds[abs(literal)] & FREE and program.dependencies(atom))

    def proves(self, root: int) -> bool:
        program, proved = self._program, self._proved

        def bodies(atom: int) -> list[set[int]]:
            return [{*body} for body in program.bodies.get(atom, ()) if min(body, default=1) > 0]

        if root not in proved:
            cone = reachable([root], lambda x: (y for b in bodies(x) for y in b if y not in proved))
            waiting: dict[int, list[tuple[int, set[int]]]] = defaultdict(list)
            ready = []
            for atom in cone:
                if self._holds_already(atom):
                    ready.append(atom)
                for body in bodies(atom):
                    missing = {other for other in body if not proved.get(other)}
                    ready += [] if missing else [atom]
                    for other in missing:
                        waiting[other].append((atom, missing))
            proved.update(dict.fromkeys(cone, False))
            for atom in ready:
                proved[atom] = True
                for head, missing in waiting.pop(atom, ()):
                    missing.discard(atom)
                    ready += [] if missing else [head]
        return proved[root]
