"""Speed and memory, against other packages and against the size of the data. Run `make bench`."""
