"""Takes pictures of pages apart, with Tesseract."""
