"""The command line: each module parses its flags, calls the library and prints."""
