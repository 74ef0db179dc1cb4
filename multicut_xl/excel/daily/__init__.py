"""The buttons that change the book: Close the day, Import and Lock runs. `multicut_xl.book` does the reckoning."""
