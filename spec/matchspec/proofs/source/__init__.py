"""The reference's own Python, executed on symbolic states. It is parsed, and never run.

`program` parses it, and `idioms` rewrites a few kinds of loop. The executor is one object in
layers, each a file that builds on the last:

- `machine` branches, and records checks;
- `heap` holds the dicts, and turns their changes into steps;
- `neighbour_lists` prices lists, and chooses from them;
- `loops` derives what a loop does;
- `operations`, `expressions` and `interpreter` give Python its meaning;
- `notes` lets it print and count on the side;
- `objects` knows the matcher and its vertices, and `interface` what users may ask of them.

Every layer refuses what it has no rule for, by raising `Unreadable` with advice from `instead`.
`reference` and `capped` start the executor on each method, `readers` judges the methods that no
update calls, and `obligations` collects what must be proved.
"""
