"""Any view as a page, as text or as a picture, and any answer as a spreadsheet."""
