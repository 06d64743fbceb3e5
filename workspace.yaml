load_from:
  - python_module:
      module_name: dagster_project.definitions
      attribute: defs
      location_name: fairshare
