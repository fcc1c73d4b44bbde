"""Short ways to write conditionals and to ask about them."""

from helpers import loaded

UNDEFINED = (None, None)


def conditional(then, given, lower, upper=1):
    ends = f'prob:lower "{lower}" ; prob:upper "{upper}"'
    return f"[] a prob:Conditional ; prob:given {given} ; prob:then {then} ; {ends} . "


BIRDS = ":Penguin rdfs:subClassOf :Bird . " + conditional(":Fly", ":Bird", 0.9)
PENGUINS = BIRDS + conditional(":Fly", ":Penguin", 0, 0.05)
PENGUINS_FLY = ":Penguin rdfs:subClassOf :Fly"


def ends(bounds):
    assert bounds.status == ("undefined" if bounds.lower is None else "exact")
    return bounds[:2]


def default(text, triple, **options):
    return ends(loaded(text, **options).default_bounds(triple))


def strict(text, triple, **options):
    return ends(loaded(text, **options).strict_bounds(triple))
