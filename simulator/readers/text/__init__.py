"""Delimited text, as people save it.

`layout` finds the table in the first lines, `clock` finds its time column, `rows` parses it in
batches into a `spool`, `timeline` lays the rows on an even grid, and `table` runs those steps.
"""
