"""What commit aadbeac released, with workbooks of format 2. A test here that fails means a broken promise.

`files/` is what that commit made when it ran `make_files.py`. Never make them again with a later one.
"""
