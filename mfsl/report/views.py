"""The view for each kind of problem."""

from __future__ import annotations

from mfsl.compiler.network.problem import Network
from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.problem import Problem
from mfsl.compiler.shop import Shop
from mfsl.report.materials_view import MaterialsView
from mfsl.report.plant_view import PlantView
from mfsl.report.shop_view import ShopView
from mfsl.report.view import View
from mfsl.runtime.plan import Plan


def view(problem: Problem, plan: Plan) -> View:
    if isinstance(problem, Network) and problem.materials:
        return MaterialsView(problem, plan)
    if isinstance(problem, Shop):
        return ShopView(problem, plan)
    assert isinstance(problem, Plant)
    return PlantView(problem, plan)
