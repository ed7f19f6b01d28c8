"""Write, publish and read back what a job leaves behind: the tables, the decisions and the report."""
