"""Where the steps on cells run: in this process, in local workers or on a cluster."""
