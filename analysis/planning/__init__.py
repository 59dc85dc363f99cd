"""Which sample lengths to cut for the shorted-line method (Schweig 1982, Part III, §3.1.2)."""

from .options import PlanOptions
from .planner import plan_samples
from .sample_plan import LengthCurve, PlannedSample, SamplePlan

__all__ = ["LengthCurve", "PlanOptions", "PlannedSample", "SamplePlan", "plan_samples"]
