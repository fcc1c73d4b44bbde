# These need Playwright and Chromium, so they run only when named: `make test-browser`.
collect_ignore = ["browser"]
