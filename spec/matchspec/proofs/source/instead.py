"""What to write instead of code that the prover cannot follow. Together, these are its subset."""

from enum import StrEnum

from matchspec.proofs.statements import ARGUMENTS, CONSTRUCTOR


class Instead(StrEnum):
    # The file
    MODULE = (
        "keep the top of the file to imports, literals, type aliases, a logger, functions and "
        'classes, each bound once, and put other code under `if __name__ == "__main__":`'
    )
    IMPORT = (
        "import only what exists in matchref's solomon, vertex, arguments and calls, or in "
        "collections, logging, math, operator, random, statistics, sys and typing"
    )
    CLASS = (
        "write a plain class of methods, under the reference's name, and set its attributes in "
        "`__init__`"
    )
    FUNCTION = (
        "write a plain `def`, with named parameters, literal defaults, and no name that starts "
        "with two underscores"
    )
    TYPE = "put the annotation in quotes, or leave it out"
    READER = (
        "call it from an update or remove it; a method that is added for the class's users may "
        "only read the state, and change lists and dicts that it has made itself"
    )
    SUBCLASS = (
        "edit the methods of the reference's own class, and keep other classes in another file"
    )
    # The objects
    CONSTRUCTOR = f"keep the constructor as the reference has it. {CONSTRUCTOR}"
    FIGURE = (
        "keep the reference's methods for the six figures, the lists and the public calls, with "
        "their names, parameters and results"
    )
    VERTEX = (
        "keep `Vertex` as the reference has it, with integer counters as its only other fields, "
        "and make and drop vertices only in `insert` and `delete`"
    )
    NOTE = (
        "set the attribute in `__init__`, and keep in it only a number, a truth value, a string, "
        "a tuple of these or a dict of counts; print what would grow with each update, or collect "
        "it with `trace=`"
    )
    TALLY = "count as `d[k] = d.get(k, 0) + 1`, where k is a level, an id, a degree or a literal"
    ARGUMENTS = f"check the arguments as the reference does. {ARGUMENTS}"
    STEER = "decide by levels, mates and lengths of lists, and only print or store the other values"
    PRINT = (
        "give `print`, a logger's `debug` or `info`, or the tracer only integers, strings and "
        "lists of them, such as `v.id`, and format with an f-string"
    )
    CALLBACK = "call `pick_mate` and `pick_free` where the reference does, with a list of ids"
    # Statements
    STATEMENT = "use assignment, `del`, `if`, `for`, `while`, `return`, `assert` and `raise`"
    VARIABLE = "give the variable a value on every path, and carry none from round to round"
    EFFECT = "make the change in a statement of its own, since Python may skip this code"
    RAISE = "raise `ValueError(...)`, outside any loop"
    RECURSION = (
        "write `yield self._handle_free(v)` within a figure, and `run(...)` only in "
        "`_handle_deletion`, since ordinary recursion overflows Python's stack on a long chain"
    )
    STEP = (
        "finish each change, to both ends of an edge or to both mates, before the next one, and "
        "make it within the six figures"
    )
    FOR = (
        "write a loop whose rounds each touch only their own neighbour, such as `[w for w in "
        "v.out if ...]`, and do the rest before or after it"
    )
    WHILE = (
        "write `while test:` or `while True:` with one exit, raise a level by 1 in each round, "
        "and add the length of that level's list of I_v to the count, as `_level_to_rise_to` does"
    )
    # Values
    EXPRESSION = (
        "use integers, vertices and tuples, with `len`, `list`, `any`, `all`, `next`, `min`, "
        "`max` and comprehensions"
    )
    NAME = "call the name where it stands, as in `super().insert(u, v)`, and do not pass it on"
    NUMBER = (
        "use `+`, `-`, `*`, and `//` or `%` by a positive number, with few factors, and raise the "
        "base only to a level from 0 up; add to a counter, and never multiply it"
    )
    DICT = (
        "look the dict up anew at each use, as `v.out` or `v.incoming[level]`, and change it as "
        "the reference does, with `without`, `add_incoming` and `remove_incoming`"
    )
    LIST = (
        "make a list of one vertex's neighbours with a comprehension, do not change it, and keep "
        "an item that is needed twice in a variable"
    )
    KEY = "write `min(vertices, key=lambda w: ...)`, with a key that only reads integers"
    DRAW = "draw once, as `self._random.choice(candidates)`"
    SORT = "return `sorted(...)` of a comprehension over the vertices"
    SIMPLER = "use fewer nested tests and calls in one procedure"
