"""`python -m cpue_lib`, for machines where the `cpue` script is not on PATH."""

from cpue_lib.cli import main

main(prog_name="cpue")
