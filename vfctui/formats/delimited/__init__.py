"""Text in rows and columns, as devices, spreadsheets and people save it."""
