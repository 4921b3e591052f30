"""Make a folder of ES modules and style sheets into the one script and one style sheet that a component takes."""

import json
from functools import cache
from pathlib import Path

_SHARED_FOLDER = Path(__file__).with_name("script")


@cache
def read_script_and_style(folder: Path) -> tuple[str, str]:
    """Return the loader with the text of every module, and all style sheets. The folder's `main.js` is run.

    Its modules may import each other, and those in `shared/script/`. They are told apart by their file names.
    """
    paths = [*sorted(_SHARED_FOLDER.glob("*.js")), *sorted(folder.glob("*.js"))]
    sources = {path.name: path.read_text(encoding="utf-8") for path in paths}
    loader = sources.pop("loader.js")
    style = "\n".join(path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.css")))
    return f"{loader}\nexport default loadComponent({json.dumps(sources)});\n", style
