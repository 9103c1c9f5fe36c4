"""The user's arguments, tables, functions and domains, checked and made uniform."""
