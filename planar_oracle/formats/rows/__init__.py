"""Tables as people save them, shared by graph files and files of pairs.

`table.open_table` reads text or Parquet in blocks of rows, and `writing.open_writer` writes them with more columns.
For text, `source` gives bytes, `text` makes UTF-8 lines of them, `rows` splits those into cells, and `layout` finds
the delimiter and the header. `columns` knows what names mean, and `choosing` which column is which.
"""
