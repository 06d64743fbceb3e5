"""From the inbox to the export tables: archiving, overlaps between files, and what a change affects."""
