"""A module per command: its docstring is the help, with `add_arguments` and `run`.

All are imported to build the parser, so each imports what is heavy inside `run`.
"""
