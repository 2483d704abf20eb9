"""The factory as a problem, and plans from solutions."""

from collections import defaultdict
from functools import partial

import numpy as np
from pydantic import Field

from emo_ext.problems.factory import Factory
from emo_ext.types import Floats
from emo_runner.core.problem import Knowledge, Model, Plan
from emo_runner.core.settings import Integer, TableFile
from emo_runner.core.space import Bits
from emo_runner.errors import InputError, inside
from emo_runner.problems.factory.plant import Plant, generate
from emo_runner.problems.factory.readers import read_published, read_tables
from emo_runner.problems.registry import InstanceSettings, Suite, register


class FactorySettings(InstanceSettings):
    orders: TableFile | None = Field(None, description="a table with product and amount")
    recipes: TableFile | None = Field(
        None, description="a table with product, machine, batch and duration"
    )
    paints: Integer = Field(6, ge=1, le=10_000, description="of a generated instance")
    machines: Integer = Field(2, ge=1, le=10, description="of a generated instance")
    halls: Integer = Field(
        1, ge=1, le=1_000, description="identical copies of a generated instance"
    )


def _kernel(plant: Plant) -> Factory:
    products = {name: i for i, name in enumerate(plant.orders)}
    machines = {
        name: i for i, name in enumerate(dict.fromkeys(each.machine for each in plant.recipes))
    }
    return Factory(
        list(plant.orders.values()),
        plant.groups(),
        [
            {products[name]: amount for name, amount in each.yields.items()}
            for each in plant.recipes
        ],
        [machines[each.machine] for each in plant.recipes],
        [each.duration for each in plant.recipes],
        plant.sizes,
    )


def _schedule(plant: Plant, x: Floats) -> Plan:
    counts = np.add.reduceat(_kernel(plant).repaired(x[None])[0], np.cumsum([0, *plant.sizes[:-1]]))
    used = [
        (recipe, int(count)) for recipe, count in zip(plant.recipes, counts, strict=True) if count
    ]
    loads: dict[str, float] = defaultdict(float)
    surpluses = {product: -amount for product, amount in plant.orders.items()}
    for recipe, count in used:
        loads[recipe.machine] += count * recipe.duration
        for product, amount in recipe.yields.items():
            surpluses[product] += count * amount
    rows = [
        (
            each.machine,
            product,
            amount,
            each.duration if product == each.product else 0.0,  # a batch takes its time once
            count,
            round(loads[each.machine], 9),
            round(surpluses[product], 9) + 0.0,
        )
        for each, count in sorted(used, key=lambda pair: pair[0].machine)
        for product, amount in each.yields.items()
    ]
    return Plan(("machine", "product", "batch", "duration", "batches", "load", "surplus"), rows)


def _plant(settings: FactorySettings) -> tuple[Plant, tuple[str, ...], tuple[str, ...]]:
    """With its tags and notes."""
    if settings.instance:
        return read_published(settings.instance), (settings.instance_name(),), ()
    if settings.orders and settings.recipes:
        if extra := settings.changed().keys() & {"paints", "machines", "halls", "instance_seed"}:
            raise InputError("only applies to a generated instance; remove it", min(extra))
        plant, notes = read_tables(settings.orders, settings.recipes)
        return plant, (), notes
    if settings.orders or settings.recipes:
        raise InputError("`orders` and `recipes` go together; give both")
    with inside("machines"):
        plant = generate(settings.paints, settings.machines, settings.instance_seed).in_halls(
            settings.halls
        )
    halls = [f"h{settings.halls}"] if settings.halls > 1 else []
    return plant, (f"{settings.paints}x{settings.machines}", *halls, *settings.seed_tag()), ()


def _build(settings: FactorySettings) -> Model:
    plant, tags, notes = _plant(settings)
    return Model(
        function=partial(_kernel, plant),
        space=Bits(plant.bits),
        objectives=["f1", "f2"],
        schedule=partial(_schedule, plant),
        notes=notes,
        tags=tags,
        known=Knowledge(is_benchmark=settings.orders is None, sum_reciprocals=True),
    )


register(
    "mobcpp",
    "batch production: makespan against the largest surplus",
    FactorySettings,
    _build,
    Suite.PLANNING,
)
