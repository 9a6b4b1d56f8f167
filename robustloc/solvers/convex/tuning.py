"""The numbers that steer the convex solvers. They change their speed, and never the truth of a bound."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # The choice between the package's own method and the CVXPY model.
    few_dimensions: int = 5
    """Up to this dimension, the package's own method is tried first under any norm, with no limit on its cuts."""
    small_program: int = 2000
    """Up to this many numbers the simplex method, which ends exactly on a vertex, is as quick as an interior one."""
    fallback_gap: float = 1e-10
    """No second method is tried on a gap below this, since it would hardly improve on it."""
    handover_gap: float = 1e-9
    scs_handover_gap: float = 1e-5
    """At these gaps a conic solver hands its site on to the package's own method, since further digits are slow."""

    # The CVXPY model.
    loosest_accuracy: float = 1e-4
    tightest_accuracy: float = 1e-13
    """Asked for an accuracy outside this range, solvers return a useless site or never finish."""
    first_margin: float = 10
    later_margin: float = 1000
    """A solver is asked for an accuracy this many times finer than the gap to prove, at first and after a failure."""
    binding_share: float = 1e-6
    """A ball whose multiplier is above this share of the mean weight is taken to bind."""
    snap_share: float = 1e-2
    """A demand point within this share of the mean distance is tried in place of the solver's site."""

    # The first site, from a sample of the customers.
    sample_stride: int = 23
    """A sample takes one customer in this many. A prime is unlikely to be the period of a table."""
    smallest_sample: int = 500
    """A smaller sample costs more in overhead than it saves in passes."""
    sample_tol: float = 0.3
    """A sample of effective size k misjudges the least cost by about 1/k. It is solved to this multiple of that."""
    sample_spread: float = 2.5
    """It misplaces the site by about the mean distance over √k. The first trust radius is this multiple of that."""
    refined_radius: float = 0.12
    """After a Newton step with the sample's curvature, the radius is this share of that one plus twice the step."""
    first_radius: float = 0.25
    """Without a sample, the first trust radius is this share of the mean distance."""
    site_tol: float = 1e-7
    """A site has settled once its step is below this share of the mean distance."""

    # Weighted medians.
    sorted_outright: int = 5000
    """Up to this many values are sorted, without a bracket from a sample."""
    median_margin: float = 2.0
    """The bracket reaches this share of the weight over √k either way, which is four standard errors."""

    # Newton's method.
    newton_steps: int = 16
    """This limit is twice the number of steps that Newton's method needs where it works at all."""
    newton_setbacks: int = 3
    """This many steps may raise the cost before the trust region takes over."""
    backtrack: float = 0.3
    """The share of a step that is kept after it raised the cost."""
    customer_pull: float = 2.5
    """A customer's place is tried as the site if the slope beside it is below this multiple of its weight."""

    # The trust region.
    max_rounds: int = 200
    idle_rounds: int = 8
    """It gives up after this many rounds in a row that neither gain nor narrow the gap."""
    misled_rounds: int = 3
    """After this many rounds that do not narrow the gap, a coupling's estimated curvature gives way to its kinks."""
    narrowing: float = 0.7
    """A gap that falls to this share counts as narrowed."""
    shrink: float = 0.5
    """After a step that ended inside the trust region, the next radius is this share of the step."""
    max_growth: float = 8.0
    """While the radius holds the steps back, its growth doubles up to this factor."""
    setback_shrink: float = 4.0
    """The radius falls by this factor after a step that raised the cost."""
    crowded_shrink: float = 10.0
    """The radius falls by this factor after a round that ran out of cuts."""
    max_shrink: float = 100.0
    least_radius: float = 1e-6
    """The radius stays above this share of the gap times the mean distance, or rounding could hide every gain."""

    # Cutting planes within one trust region.
    cuts: int = 20
    cuts_per_dimension: int = 30
    """These two limit one round's cuts. A new round screens out more customers, but is slow and forgets the cuts."""
    model_share: float = 1 / 8
    """This share of the allowed gap may be left in the local model. The rest is for the model's own error."""
    exact_model: float = 1e-9
    """The relative accuracy to which a piecewise linear model, which has no error of its own, is minimised."""
    roughest_model: float = 0.3
    """A curved model is minimised to about its own error, (radius / mean distance)², and at most this squared."""
    edge: float = 0.99
    """A step beyond this share of the trust radius counts as held back by it."""
    edge_accuracy: float = 0.3
    """A step that is held back will be followed by another, so this share of its gain may be left."""
    worth_screening: int = 2000
    """With fewer customers, a cut costs less than the overhead of screening them again."""
    futile_screening: float = 0.9
    """A screening that keeps more than this share of the customers was not worth its pass."""
    screening_margin: float = 1.5
    """Customers are screened for a box this much wider than the spread of the recent sites."""

    # The series of charts on the globe.
    max_charts: int = 200
    idle_charts: int = 4
    chart_narrowing: float = 0.9
    """These two do for the charts what `idle_rounds` and `narrowing` do for the trust region."""
    planar_share: float = 0.25
    """This share of the allowed gap may be left by the solve on one chart. The rest is for the distance still to go."""


TUNING = Tuning()
