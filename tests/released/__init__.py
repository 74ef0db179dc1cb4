"""What commit dc7ff34 released, held against today's code. A test here that fails means a broken promise.

`files/` is what that commit made when it ran `make_files.py`. Never make them again with a later one. The package
`format_2` does the same for the next release, commit aadbeac.
"""
