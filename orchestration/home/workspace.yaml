# The definitions of the book named in LOSSBOOK_BOOK.
load_from:
  - python_module:
      module_name: orchestration.workspace
      attribute: defs
      location_name: lossbook
