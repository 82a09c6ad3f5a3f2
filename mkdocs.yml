site_name: growthwidgets
site_description: Jupyter widgets for learning and exploring fish growth
use_directory_urls: false  # so that site/index.html can be opened without a server

theme:
  name: material
  font: false  # the theme's own fonts come from an outside host
  features: [content.code.copy, navigation.footer, navigation.sections]

nav:
  - Start: index.md
  - Learn:
      - Tutorial: tutorial.md
      - Which method when: choosing.md
      - Glossary: glossary.md
  - Look up:
      - Widgets: widgets.md
      - Data: data.md
      - Models and methods: methods.md
      - Tags and seasons: tags.md
      - hard.md
      - Individual growth: individuals.md
      - Results and saved work: results.md
      - API: api.md
      - Reference: reference.md
  - Run and teach:
      - Running: running.md
      - Teaching: teaching.md
      - A site with no server: site.md
      - Hubs: hub.md
  - Evidence:
      - Beside the papers: papers.md
      - Performance: performance.md
  - Develop:
      - Contributing: contributing.md
      - Architecture: architecture.md

exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/hooks.py]
watch: [CONTRIBUTING.md, growthwidgets]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "!^of$"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
