"""What MkDocs adds to the pages in this folder: the reference, and the contributors' guide from the root."""

import inspect
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import growthwidgets as gw

GUIDE = Path(__file__).parents[1] / "CONTRIBUTING.md"
SECTIONS = ("Functions", "Data", "Curves", "Results", "Widgets", "Errors")


def section_of(name: str) -> str:
    thing = getattr(gw, name)
    if inspect.isfunction(thing):
        return "Functions"
    if inspect.ismodule(thing):
        return "Data"
    package = thing.__module__.split(".")[1]
    return {"data": "Data", "models": "Curves", "widgets": "Widgets", "errors": "Errors"}.get(package, "Results")


def options_of(name: str) -> str:
    """Which members to show. A curve's other methods serve the solver, and are not promised to users."""
    section = section_of(name)
    if name == "Model":
        return "members: [formula, guess]"
    if section == "Curves":
        return "members: false"
    if name == "Snapshot":
        return "members: [fitted, sizes], merge_init_into_class: false"
    if section == "Results" or name in ("GrowthData", "TagData"):
        return "inherited_members: true, merge_init_into_class: false"
    return ""


def reference() -> str:
    """An instruction to mkdocstrings for each name of ``__all__``."""
    blocks = []
    for section in SECTIONS:
        blocks.append(f"## {section}")
        for name in gw.__all__:
            if section_of(name) == section:
                blocks.append(f"::: growthwidgets.{name}\n    options: {{{options_of(name)}}}")
    return "\n\n".join(blocks)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    guide = GUIDE.read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "contributing.md", content=guide))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    if page.file.src_uri == "reference.md":
        markdown = f"{markdown}\n{reference()}\n"
    return markdown.replace("](../CONTRIBUTING.md", "](contributing.md")
