"""What assessment gives, as frozen records. The page, the tables, the terminal and Python all read these.

`X | None` means that the part has no such result. In a table, a figure that cannot be had is NaN. Each bound
is one-sided at `confidence`. A table of units has a row for each unit in service, in the order of `units`.
"""
