"""Stage 5: results become HTML, Excel, CSV and JSON."""
