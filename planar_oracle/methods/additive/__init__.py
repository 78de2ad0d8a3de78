"""The oracle of the paper's thm:additiveOracle. docs/paper.md maps its steps to these modules."""
