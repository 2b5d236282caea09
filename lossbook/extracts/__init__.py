"""Reading extracts and rate tables as lenders really send them.

`columns` declares the extracts; `files` finds them; `reader` reads one; `tables.read_table` reads
a rate table. Settings import `columns`, so nothing heavy is imported here.
"""
