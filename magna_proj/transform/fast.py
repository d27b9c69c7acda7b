class FastRoute:
    def __init__(self, route): self.run = route.run
