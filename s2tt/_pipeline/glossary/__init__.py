"""Names and terms that must come out right. docs/glossary.md describes them."""
