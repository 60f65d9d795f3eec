"""The file formats of recordings. `registry` chooses a reader and `writers` a writer."""
