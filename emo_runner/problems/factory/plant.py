"""A factory's orders and recipes, and the rules by which the published ones are made."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.errors import InputError
from emo_runner.problems.draws import Draws

# The range of amounts and durations: any real unit fits, and no sum overflows.
SMALLEST = 1e-6
LARGEST = 1e12

Curve = Callable[[int], float]


@dataclass(frozen=True)
class Recipe:
    """A way to make one batch on one machine."""

    product: str
    machine: str
    batch: float
    duration: float
    # Other products that the same batch yields, with their amounts.
    also: tuple[tuple[str, float], ...] = ()

    @property
    def yields(self) -> dict[str, float]:
        return dict([(self.product, self.batch), *self.also])


@dataclass
class Plant:
    """Its methods refuse what cannot be planned; readers add the line."""

    orders: dict[str, float] = field(default_factory=dict)
    recipes: list[Recipe] = field(default_factory=list)
    # Per recipe, its bits: as many as batches that meet its orders alone.
    sizes: list[int] = field(default_factory=list)
    bits: int = 0

    def order(self, product: str, amount: float) -> None:
        _require_positive(amount, "the amount")
        self.orders[product] = amount

    def add(self, recipe: Recipe) -> None:
        for amount in recipe.yields.values():
            _require_positive(amount, "the batch")
        _require_positive(recipe.duration, "the duration")
        needed = ((self.orders[name] - 1e-9) / amount for name, amount in recipe.yields.items())
        self.sizes.append(max(math.ceil(max(needed)), 1))
        self.recipes.append(recipe)
        self.bits += self.sizes[-1]
        if self.bits > MAX_VARIABLES:
            raise InputError(
                f"the plan would need over {MAX_VARIABLES:,} bits, one per possible batch; "
                "use larger batches or smaller orders"
            )

    def groups(self) -> list[int]:
        """For each product, the first of those to which shared batches tie it."""
        places = {name: place for place, name in enumerate(self.orders)}
        first = list(places.values())
        for recipe in (each for each in self.recipes if each.also):
            joined = {first[places[name]] for name in recipe.yields}
            first = [min(joined) if each in joined else each for each in first]
        return first

    def add_by_rule(
        self,
        total: Callable[[list[float]], float],
        factor: float,
        batch: Curve,
        speed: Curve,
        machines: int,
    ) -> None:
        """A product with a recipe for each machine. Large machines are fast but overshoot."""
        product = str(len(self.orders))
        try:
            batches = [batch(j + 1) for j in range(machines)]
            durations = [size / (speed(j) if j else 1) for j, size in enumerate(batches)]
        except (OverflowError, ZeroDivisionError):
            raise InputError(
                "the batch or speed rule overflows or gives 0; use a milder one"
            ) from None
        self.order(product, factor * total(batches))
        for machine, values in enumerate(zip(batches, durations, strict=True)):
            self.add(Recipe(product, str(machine), *values))

    def in_halls(self, halls: int) -> "Plant":
        """Identical copies, each with its own products and machines."""
        if halls == 1:
            return self
        plant = Plant()
        for hall in range(halls):
            for product, amount in self.orders.items():
                plant.order(f"{product} in hall {hall}", amount)
            for each in self.recipes:
                plant.add(
                    replace(
                        each,
                        product=f"{each.product} in hall {hall}",
                        machine=f"{each.machine} in hall {hall}",
                    )
                )
        return plant


def curve(kind: str, constant: float) -> Curve:
    return {
        "lin": lambda j: constant * j,
        "exp": lambda j: constant**j,
        "pow": lambda j: j**constant,
    }[kind]


def generate(paints: int, machines: int, seed: int) -> Plant:
    """Modelled on the published paints, which come in pairs that share their rules."""
    draw, plant = Draws(seed), Plant()
    while len(plant.orders) < paints:
        factor = round(draw.uniform(1, 1.5), 2)
        if draw.uniform() < 0.75:
            base = round(draw.uniform(3, 6), 1)
            batch, slope = curve("exp", base), round(base * draw.uniform(1.35, 1.5), 2)
        else:
            power, slope = ((2, 2.5), (3, 5.1))[draw.integer(0, 1)]
            batch = curve("pow", power)
        for total in (max, math.fsum)[: paints - len(plant.orders)]:
            plant.add_by_rule(total, factor, batch, curve("lin", slope), machines)
    return plant


def _require_positive(value: float, what: str) -> None:
    if not SMALLEST <= value <= LARGEST:
        raise InputError(
            f"{what} is {value:g}; it must be positive, from {SMALLEST:g} to {LARGEST:g}"
        )
