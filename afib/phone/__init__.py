"""Record with a phone's browser: the page that it runs, and the listener that receives its samples."""
