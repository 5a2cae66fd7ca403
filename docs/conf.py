"""Build the manual with ``sphinx-build docs docs/_build``."""

import skfluct

project = "skfluct"
release = skfluct.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "exclude-members": "get_metadata_routing, get_params, set_output",
}
numpydoc_show_class_members = False
