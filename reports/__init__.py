"""What a close publishes: the marts, the dashboard and the workbook."""
