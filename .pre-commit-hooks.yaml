- id: assay
  name: Assay
  description: Review the staged change. Needs the assay command on the PATH, and a key for the model.
  entry: assay review --staged
  args: [--fail-on, major]
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit]
