"""Market power mitigation (Attachment DD, section 6)."""
