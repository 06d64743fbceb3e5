"""A county's months as a small line, drawn here so that it shows without scripts."""

from collections.abc import Sequence

from markupsafe import Markup

from dagster_project.text.wording import percent

WIDTH, HEIGHT, MARGIN, MONTHS = 120, 26, 3, 12


def trend_line(shares: Sequence[float]) -> Markup:
    """Shares of the fair share, the latest last. The scale is 0 to 200%, or more if a month had more."""
    top = max(2, *shares)

    def height(share: float) -> str:
        return f"{HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * share / top:.1f}"

    step = (WIDTH - 2 * MARGIN) / (MONTHS - 1)
    points = [
        f"{WIDTH - MARGIN - step * age:.0f} {height(share)}" for age, share in enumerate(reversed(shares))
    ]
    label = ", ".join(map(percent, shares))
    return Markup(
        f'<svg class="line" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}">'
        f'<path d="M0 {height(1)}H{WIDTH}"/><path d="M{"L".join(points)}"/><path d="M{points[0]}h0"/></svg>'
    )
