"""The shape and order of a copper-gold cluster, with ASE's calculator and a swap as `hop`."""

import numpy as np
from ase import Atoms
from ase.calculators.emt import EMT
from ase.optimize import BFGS

import nlqn

atoms = Atoms("Cu2Au3", [(2.6 * i, 0.8 * (i % 2), 0.5 * (i % 3)) for i in range(5)])
atoms.calc = EMT()


def energy(x: np.ndarray) -> tuple[float, np.ndarray]:
    atoms.positions = x.reshape(-1, 3)
    return atoms.get_potential_energy(), -atoms.get_forces().ravel()


def swap(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    places = x.reshape(-1, 3)
    pair = [rng.choice(np.flatnonzero(atoms.symbols == symbol)) for symbol in ("Cu", "Au")]
    places[pair] = places[pair[::-1]]
    return places.ravel()


x0 = atoms.positions.flatten()
BFGS(atoms, logfile=None).run(fmax=1e-3)
print(f"ASE's BFGS: {atoms.get_potential_energy():.3f} eV")

# sigma0 is about half a bond, in Å.
result = nlqn.minimize(energy, x0, jac=True, sigma0=1.5, hop=swap, budget=2400, rng=0)
atoms.positions = result.x.reshape(-1, 3)
print(f"nlqn: {result.fun:.3f} eV; isomers at {np.unique(result.funl.round(3))[:4]}")
