"""Solutions shown to people: text, tables, figures and pages."""
