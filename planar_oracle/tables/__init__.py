"""Text tables as people save them, shared by graph files and files of pairs.

`source` gives bytes, `text` makes UTF-8 lines of them, `rows` splits those into cells, `layout` finds the
delimiter and the header, and `columns` says which column is which.
"""
