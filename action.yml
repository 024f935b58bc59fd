name: Assay
description: Review a pull request with Claude, and comment only with evidence.
branding:
  icon: check-circle
  color: gray-dark

inputs:
  anthropic-api-key:
    description: The key for the model.
  github-token:
    description: The token to read the pull request and to post with.
    default: ${{ github.token }}
  pull-request:
    description: The number or address of the pull request, if the event does not name one.
  fail-on:
    description: Fail the job on a confirmed finding this severe (critical, major, minor or off). The default is `gate` in .github/assay.yml.
  max-cost:
    description: The most to spend on one review, in US dollars. The default is `limits.maxCostUsd`.
  timeout:
    description: The longest that the review may take, in seconds. The default is `limits.timeoutSeconds`.
  post:
    description: With false, the review goes only to the job summary.
    default: "true"
  model:
    description: With false, Assay does only what code alone can do.
    default: "true"
  sandbox:
    description: With true, the project's checks and the model's scripts run for authors with write access, if the runner can isolate them.
    default: "false"
  prompt:
    description: A question about the commit that is checked out. It is answered in place of a review.
  schema:
    description: A JSON Schema that the answer to the prompt must fit, or the path of one.
  input-file:
    description: The path of a text for the prompt to judge, such as a log.

outputs:
  result:
    description: The answer to the prompt. With a schema, it is one JSON value.
    value: ${{ steps.review.outputs.result }}
  status:
    description: complete, partial, failed or skipped.
    value: ${{ steps.review.outputs.status }}
  findings:
    description: How many confirmed findings stand.
    value: ${{ steps.review.outputs.findings }}
  questions:
    description: How many findings need a human.
    value: ${{ steps.review.outputs.questions }}
  cost-usd:
    description: What this run spent on the model.
    value: ${{ steps.review.outputs.cost-usd }}
  posted:
    description: Whether the review is on the pull request.
    value: ${{ steps.review.outputs.posted }}
  summary-url:
    description: The address of the summary comment.
    value: ${{ steps.review.outputs.summary-url }}
  report:
    description: The path of the report as JSON.
    value: ${{ steps.review.outputs.report }}
  sarif:
    description: The path of the report as SARIF.
    value: ${{ steps.review.outputs.sarif }}

runs:
  using: composite
  steps:
    # No built code is committed. This step is given no secret, and no package runs an install script.
    - name: Build Assay
      shell: bash
      run: node "$GITHUB_ACTION_PATH/bin/build-action.mjs"

    # A composite action must hand its inputs on itself. As variables, none can be read as a command.
    - name: Review
      id: review
      shell: bash
      env:
        ANTHROPIC_API_KEY: ${{ inputs.anthropic-api-key }}
        GITHUB_TOKEN: ${{ inputs.github-token }}
        INPUT_PULL_REQUEST: ${{ inputs.pull-request }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_MAX_COST: ${{ inputs.max-cost }}
        INPUT_TIMEOUT: ${{ inputs.timeout }}
        INPUT_PROMPT: ${{ inputs.prompt }}
        INPUT_SCHEMA: ${{ inputs.schema }}
        INPUT_INPUT_FILE: ${{ inputs.input-file }}
        INPUT_POST: ${{ inputs.post }}
        INPUT_MODEL: ${{ inputs.model }}
        INPUT_SANDBOX: ${{ inputs.sandbox }}
      run: exec node "$GITHUB_ACTION_PATH/dist/cli/assay.mjs" action 2>&1
