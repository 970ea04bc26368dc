"""Delimited text, as people save it.

`layout` finds the table in the first lines, `clock` finds its time column, `rows` parses it in
batches into a `spool`, `timing` settles its rate and gaps, and `table` runs those steps.
"""
