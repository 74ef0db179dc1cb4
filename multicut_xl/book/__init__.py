"""The order book as it stands this morning: what ships when, closing a day, and taking in exports."""
