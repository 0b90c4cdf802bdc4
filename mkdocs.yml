site_name: mindoff-validation
strict: true
use_directory_urls: false
docs_dir: build/docs

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  font: false # Web fonts would come from another host.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [reference/tables.css]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [scripts/docs_examples.py]
            docstring_section_style: list
            # Methods without a docstring are left out too.
            filters: ["!^_", "!^(moved|state|node|adjust|deconstruct)$"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            docstring_options:
              warn_missing_types: false
              # A class documents the constructor that it inherits. A test checks the parameters.
              warn_unknown_params: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Which tool when: choosing.md
  - Guides:
      - cross-checks.md
      - uploads.md
      - dates.md
      - live.md
      - imports.md
      - admin.md
      - files.md
      - patch.md
      - bulk-updates.md
      - nested.md
      - testing.md
      - web-page.md
      - adopting.md
  - Topics:
      - checks.md
      - views.md
      - schemas.md
      - rules.md
      - serializers.md
      - database.md
      - forms.md
      - existing-classes.md
      - responses.md
      - catalogue.md
      - openapi.md
      - compiling.md
      - how-it-works.md
  - Coming from:
      - voluptuous.md
      - dhampyr.md
      - validatedata.md
  - Reference:
      - Public names: reference/index.md
      - reference/checks.md
      - reference/schemas.md
      - reference/django.md
      - reference/errors.md
      - reference/schema-objects.md
      - reference/classes.md
      - rule-names.md
      - settings.md
      - limits.md
      - performance.md
  - development.md
