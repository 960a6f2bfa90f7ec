site_name: SEBS Explorer
site_description: See how the land splits net radiation into sensible, latent and ground heat.
use_directory_urls: false # The built pages then also open straight from a disk.

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - app.md
      - data.md
      - checks.md
      - fetching.md
      - era5.md
      - scenes.md
      - records.md
      - sharing.md
      - teaching.md
      - serving.md
  - Method: method.md
  - Accuracy: accuracy.md
  - Speed: speed.md
  - Reference: reference.md
  - Development: development.md

# Each of these warnings fails `mkdocs build --strict`.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  *.py
  __pycache__/

# The site asks no outside host for anything. A web font, a `repo_url` or a Mermaid diagram would each do so.
theme:
  name: material
  font: false
  icon:
    logo: material/sun-thermometer
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: custom
      toggle: { icon: material/weather-night, name: Switch to the dark theme }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: custom
      toggle: { icon: material/weather-sunny, name: Switch to the light theme }

extra_css: [manual.css]

markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.superfences:
      custom_fences:
        - name: math
          class: arithmatex
          format: !!python/object/apply:pymdownx.arithmatex.arithmatex_fenced_format { kwds: { mode: generic } }

hooks: [docs/mathml_hook.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_if_no_docstring: true
            separate_signature: true
            line_length: 88
            # The reference lists the public names and no others.
            members: false
            show_docstring_attributes: false
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_source: false
