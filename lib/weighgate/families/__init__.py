"""One folder a make of module, with all that we know about it. `table` lists them."""
