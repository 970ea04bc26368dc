"""Reports as files: self-contained HTML with inline charts, and JUnit XML. All text is escaped here."""
