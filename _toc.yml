format: jb-book
root: book/introduction
parts:
  - caption: The model
    chapters:
      - file: book/background
      - file: book/formulation
      - file: book/policies
      - file: book/explorer
  - caption: The approximation
    chapters:
      - file: book/single-stage
      - file: book/multi-stage
      - file: book/non-exponential
  - caption: The paper's studies
    chapters:
      - file: book/optimal-costs
      - file: book/against-the-optimum
      - file: book/multi-stage-lines
      - file: book/erlang-lines
  - caption: The verdict
    chapters:
      - file: book/scorecard
      - file: book/true-best
      - file: book/differences
      - file: book/check
  - caption: Beyond the paper
    chapters:
      - file: book/unsolved
      - file: book/refined
      - file: book/regret
      - file: book/rivals
      - file: book/advice
      - file: book/weighted
      - file: book/assembly-and-routes
      - file: book/real-lines
      - file: book/own-line
      - file: book/conclusions
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/paper-map
      - file: book/references
  - caption: Manual
    chapters:
      - file: docs/command-line
      - file: docs/compare
      - file: docs/weighted
      - file: docs/line-file
      - file: docs/spreadsheets
      - file: docs/python
      - file: docs/verify
      - file: docs/publishing
      - file: docs/architecture
      - file: docs/performance
