from dataclasses import dataclass


@dataclass(frozen=True)
class Stats:
    """The work done so far."""

    evaluations: int
    """Calls of the target, those made while setting up included."""
    proposals: int
    """Proposals made, accepted or not. For a chain, updates along one direction."""
    draws: int
    """Draws made. For a chain, updates that moved."""
    points: int
    """Points that the envelope rests on."""

    @property
    def acceptance_rate(self) -> float:
        """Draws / proposals, or 0 before the first proposal."""
        return self.draws / max(self.proposals, 1)
