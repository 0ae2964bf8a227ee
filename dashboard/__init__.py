"""What people see: pages, charts, report files and translations."""
