"""What a workbook remembers of its plans. It is stored data: later releases must read it."""
