"""The pages. Each module has `render(page)`."""
