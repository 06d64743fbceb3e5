"""Names that must stay text."""

FACILITIES = ["=1+1", "<b>O'Brien"]
COUNTIES = ["#N/A", "@SUM(A1)", "Doña Ana", "-2+3"]
