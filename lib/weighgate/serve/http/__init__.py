"""The HTTP API. Each `*_routes` file has `mount(app, gateway)`."""
