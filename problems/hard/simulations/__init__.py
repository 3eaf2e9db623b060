"""Simulations in JAX, with exact gradients. A loss sees its variables in [−1, 1]."""

from problems.drawn.parts import Family
from problems.hard.simulations import chaos, contact, control, design, waves

FIELDS: dict[str, dict[str, Family]] = {
    "control": control.FAMILIES,
    "contact": contact.FAMILIES,
    "waves": waves.FAMILIES,
    "chaos": chaos.FAMILIES,
    "design": design.FAMILIES,
}
