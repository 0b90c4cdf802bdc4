"""A MkDocs hook: the README is the site's home page."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = Path(config.config_file_path).with_name("README.md").read_text(encoding="utf-8")
    # In the site, the home page stands beside the pages of docs/.
    content = re.sub(r"\]\(docs/", "](", readme)
    files.append(File.generated(config, "index.md", content=content))
    return files


def on_page_markdown(markdown: str, **kwargs: object) -> str:
    return markdown.replace("../README.md", "index.md")
