"""The one reader of tables, in three steps.

`grid` gives what a file holds, `proposing` a layout of it that the caller may override, and
`columns` its numbers once no question is open.
"""
