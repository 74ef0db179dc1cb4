"""The release's version stands only here: the package's metadata and the bundle's name are taken from it."""

VERSION = "0.3.0"
