"""The trips that take shortest routes: from `--trips`, from `--route`, and those that have no route."""
