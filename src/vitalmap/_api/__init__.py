"""The public face: plain Python types around the inner ones. A command loads only what it needs."""
