"""Each module here lays out one result sheet, or a part of one.

A sheet's function takes `timestamp_note`, the sentence that starts its cell A2: "Made 2027-03-05 at 14:07."
"""
