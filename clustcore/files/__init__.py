"""Tables as people really save them: `read_table`, with one module for each format and each step."""
