"""Takes the pages of a PDF apart with PDFium."""
