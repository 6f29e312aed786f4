"""Other programs' files of lattices and confusion networks. docs/lattices.md lists them."""
