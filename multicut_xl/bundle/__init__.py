"""The Windows bundle is one zip with Python inside. This package builds it, and holds what its scripts run."""

# Set-up copies only the files listed in this one, so an older bundle that it was unzipped over leaves no trace.
FILE_LIST = "python/files.txt"
DRAG_AND_DROP_SCRIPT = "Drop a file here to plan it.cmd"
REMOVE_SCRIPT = "Remove Multicut.cmd"
