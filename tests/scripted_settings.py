"""The product's settings plus the scripted kind, for the processes that a test starts."""

import pytest

from pvdesign.settings import *  # noqa: F403
from tests import scripted_kind

scripted_kind.install(pytest.MonkeyPatch())
