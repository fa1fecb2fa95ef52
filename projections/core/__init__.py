"""What every market stands on: facts, rules, money, derivations and statements."""
