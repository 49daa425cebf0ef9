"""The functions and classes behind the public names, on DataFrames."""
