"""What the site's first page shows. It runs in the browser, where web/start.js supplies `growthwidgets_site`."""

import ipywidgets as ipw

from ..widgets.explorer import GrowthExplorer


def class_page(name: str) -> ipw.Widget:
    return GrowthExplorer()
