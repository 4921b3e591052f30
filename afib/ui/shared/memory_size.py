"""How much memory an object holds, with everything that it refers to."""

import gc
import sys
from types import FunctionType, ModuleType

import numpy as np


def count_bytes(root: object) -> int:
    """Count each object once, an array's view with the whole array behind it, and no class, module or code."""
    seen: dict[int, object] = {}
    pending = [root]
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, type | ModuleType):
            continue
        seen[id(item)] = item
        if isinstance(item, np.ndarray):
            pending.append(item.base)
        elif isinstance(item, FunctionType):
            pending.append(item.__closure__)
        else:
            pending.extend(gc.get_referents(item))
    return sum(map(sys.getsizeof, seen.values()))
