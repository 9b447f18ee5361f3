name: bytebound
description: Fails a pull request that makes a JVM method dearer, or makes it hang

inputs:
  classes:
    description: The folders of classes or the jars to judge, one on each line
    required: true
  baseline:
    description: The committed report to compare with
    default: bytebound-baseline.json
  classpath:
    description: The code that the classes call, as for java
    default: ""
  gate:
    description: growth or strict
    default: growth
  arguments:
    description: More options for bytebound, one on each line
    default: ""
  executable:
    description: A binary to run, in place of the one in the release of this action
    default: ""
  token:
    description: A token that can read the releases of this action's repository
    default: ${{ github.token }}

outputs:
  sarif:
    description: The path of the regressions as SARIF
    value: ${{ steps.gate.outputs.sarif }}
  markdown:
    description: The path of the regressions as Markdown
    value: ${{ steps.gate.outputs.markdown }}

runs:
  using: composite
  steps:
    - id: install
      if: inputs.executable == ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/.github/action/install"'
      env:
        # In a composite action, this context has its value only under `env`.
        GH_REPO: ${{ github.action_repository }}
        GH_TOKEN: ${{ inputs.token }}
    - id: gate
      shell: bash
      run: '"$GITHUB_ACTION_PATH/.github/action/gate"'
      env:
        EXECUTABLE: ${{ inputs.executable || steps.install.outputs.executable }}
        CLASSES: ${{ inputs.classes }}
        BASELINE: ${{ inputs.baseline }}
        LIBRARIES: ${{ inputs.classpath }}
        GATE: ${{ inputs.gate }}
        ARGUMENTS: ${{ inputs.arguments }}
