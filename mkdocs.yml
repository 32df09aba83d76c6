site_name: coilcheck
# The hooks gather the pages, and take the navigation from the README's table.
docs_dir: docs/site
site_dir: build/site
hooks: [docs/site/hooks.py]
# So that the pages also open from a folder. Searching needs `mkdocs serve`, or any server.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer, content.code.copy, search.highlight]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            docstring_style: google
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            show_source: false
            separate_signature: true
            show_signature_annotations: true
            show_labels: false
            show_if_no_docstring: true
            inherited_members: true
            members_order: source
            filters: ["!^_", "!^known_", "!^discrete_field$"]
            extensions: [docs/site/docstrings.py]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
