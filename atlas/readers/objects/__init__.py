"""Python objects in place of files, and a built atlas as an object."""
