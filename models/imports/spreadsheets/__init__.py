"""CSV files and workbooks as tables with known headings."""
