"""The pages that a browser sees: the console, and the API's reference."""
