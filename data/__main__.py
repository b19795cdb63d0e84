"""`python -m data` writes the example data again."""

from cpue_lib.files import write_files
from data.committed import FOLDER, contents

if __name__ == "__main__":
    files = contents()
    write_files(files)
    print(f"Wrote {len(files)} files under {FOLDER}")
