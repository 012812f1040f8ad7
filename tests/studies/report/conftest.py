import os

import pytest

from tests.studies.report.browser import PROGRAM, Browser


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if PROGRAM is None or os.name == "nt":
        assert not os.environ.get("SIMSUITE_NEEDS_CHROMIUM"), "Chromium is not installed"
        pytest.skip("Chromium is not installed (on Debian: apt-get install chromium)")
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()
