"""The columns of a report's tables. The files, the workbook and the manual follow from these."""
