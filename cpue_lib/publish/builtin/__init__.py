"""The built-in engine: Jupyter, Pandoc and Typst from wheels, on the same files that Quarto reads."""
