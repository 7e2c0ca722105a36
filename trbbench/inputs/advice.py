"""Commands that we advise for getting a missing package."""

import sys

PDFO_HAS_WHEELS = sys.version_info < (3, 13)


def pip(package: str) -> str:
    """PDFO's wheels fail under NumPy 2, which pip would bring with the latest of other packages."""
    return f"pip install {package}" + (" 'numpy<2'" if PDFO_HAS_WHEELS else "")
