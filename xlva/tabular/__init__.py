"""Cells, numbers, dates and files as people write them. Nothing here knows any finance."""
