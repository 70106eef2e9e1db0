from ..._reports.answers.presentation import Presentation


class CoverReport(Presentation):
    def __init__(self, found):
        self.found, self.problem, self.status = found, found.problem, found.status

    claim = lines = table = removals = account = draw = None

    def summary(self):
        return ""
