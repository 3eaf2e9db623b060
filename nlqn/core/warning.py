"""Warnings that point at the user's own line."""

import os
import sys
import warnings

PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    level, frame = 1, sys._getframe()
    while frame.f_code.co_filename.startswith(PACKAGE) and (outer := frame.f_back):
        level, frame = level + 1, outer
    warnings.warn(message, category, stacklevel=level)
