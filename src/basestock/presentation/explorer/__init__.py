"""Private. The data that `book/_static/explorer.js` draws, and a still picture of it."""
