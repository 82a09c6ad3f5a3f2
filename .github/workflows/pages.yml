# Publishes the class's site on GitHub Pages, with the manual under manual/. Files in class/ are put in the site.
# Checked with actionlint; it has not been run on GitHub. docs/site.md says how to turn it on.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python -m pip install ".[site,docs]"
      - name: Build the site and the manual
        run: |
          shopt -s nullglob
          growthwidgets site build/pages class/*
          mkdocs build --strict --site-dir build/pages/manual
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/pages

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
