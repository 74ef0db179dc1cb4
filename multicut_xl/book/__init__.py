"""This package keeps the order book: it decides what ships when, closes a day, and takes in exports."""
