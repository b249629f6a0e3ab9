"""Reports. Each is one plain `description`, which `xlsx` and `page` both render.

`templates` reads a filled-in workbook. `portfolio` describes a book from its `tally`, and
`contract` one contract. They share `comparisons` and `provenance`.
"""
