site_name: modalpush
use_directory_urls: false  # so that the site also opens from disk
exclude_docs: |
  hooks.py
  __pycache__/
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
hooks: [docs/hooks.py]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            docstring_style: null
            extensions: [docs/hooks.py:Fences]
            filters: ["!^_"]
validation:
  anchors: warn
nav:
  - Start: [index.md, tutorial.md]
  - How to: [models.md, members.md, records.md, assessment.md, large-studies.md, figures.md, extending.md]
  - The methods: [choosing.md, methods.md, validation.md, performance.md]
  - Reference: [reference.md, api.md, literature.md, architecture.md]
