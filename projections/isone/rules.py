"""New England's built-in rule set, and the revisions that ship with it."""

from projections.core.rules import RuleBook

RULE_BOOK = RuleBook("projections.isone")
