"""Tasks, and the due list, visits and spares that follow from them."""
