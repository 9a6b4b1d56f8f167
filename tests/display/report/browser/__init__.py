"""The report in headless Chromium. ROBUSTLOC_REQUIRE_BROWSER=1 turns a missing browser into a failure.

The browser is offline, and every request is answered in the test itself.
"""
