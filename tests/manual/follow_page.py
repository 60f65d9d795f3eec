"""Does what a reader of one Markdown page would: `python follow_page.py PAGE`, in the reader's folder.

Blocks go in order. Python blocks share their variables, and shell blocks stop at the first error. A TOML or
CSV block is saved under the name that ends the sentence before it, and a later block must use that file.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


def follow(page):
    text, variables = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    shell = dict(os.environ)  # as it is before `import opensim` changes it
    for block in BLOCK.finditer(text):
        name, language, code = block.groups()
        if language == "python":
            # The blank lines give a traceback the page's own line numbers.
            exec(compile("\n" * text.count("\n", 0, block.start(3)) + code, page, "exec"), variables)
        elif language == "sh":
            # The tests cannot run themselves, so that one command is only planned.
            subprocess.run(
                ["bash", "-ec", code.replace("make test", "make --dry-run test")], env=shell, check=True
            )
        elif language in ("toml", "csv") and name:
            assert any(name in later[3] for later in BLOCK.finditer(text, block.end())), (
                f"nothing reads {name}"
            )
            Path(name).write_text(code, encoding="utf-8")
        else:
            raise ValueError(f"This block of {page.name} cannot be run:\n{code}")


if __name__ == "__main__":
    follow(Path(sys.argv[1]))
