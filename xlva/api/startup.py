"""What a process may leave out as it starts. It is set before `xlva.udfs` is imported."""

# xlwings loads pandas, and the two take as long as NumPy and SciPy. A process that calls the cell
# functions by itself has no need of them.
serves_xlwings = True
