# LOSSBOOK_BOOK=path/to/book dagster dev -w workspace.yaml
load_from:
  - python_module:
      module_name: orchestration.workspace
      attribute: defs
      location_name: lossbook
