"""Reading extracts (bordereaux) and rate tables, in whatever format lenders send them.

`lossbook.schema.columns` declares the extracts; `files` finds them; `reader` reads one;
`tables.read_table` reads a rate table.
"""
