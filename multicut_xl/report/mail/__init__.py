"""This package makes the email draft and its attachment."""
