"""The whole line at a glance: each section's verdict and heights, in the order of chainage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from fillwatch.analysis.phrase import Phrase
from fillwatch.service.assessment.status import shown
from fillwatch.service.figures import style
from fillwatch.service.figures.section import CRITICAL_HEIGHT, DESIGN_HEIGHT, HEIGHT_AXIS
from fillwatch.service.figures.section_axes import finished
from fillwatch.service.language import Language, say

_LONGEST_LABEL = 14
_FEW_SECTIONS = 60
_LEAST_SLOTS = 8


@dataclass(frozen=True)
class VerdictLook:
    name: Phrase
    colour: str
    symbol: str  # Plotly's
    sign: str  # the same shape as a character


VERDICT_LOOKS = {
    "stop": VerdictLook(Phrase("Stop"), "#C62828", "x", "✕"),
    "unknown": VerdictLook(Phrase("Unknown"), "#7B61A8", "diamond", "◆"),
    "hold": VerdictLook(Phrase("Hold"), style.ORANGE, "square", "■"),
    "go": VerdictLook(Phrase("Go"), style.GREEN, "triangle-up", "▲"),
    "complete": VerdictLook(Phrase("Complete"), "#8796A8", "circle", "●"),
}


def line_figure(statuses: Sequence[Mapping[str, Any]], language: Language) -> go.Figure:
    """From stored or shown statuses. Each point's `customdata` is its place among them."""
    figure, labels = go.Figure(), [style.plain(status["id"]) for status in statuses]
    is_few = len(statuses) <= _FEW_SECTIONS
    for rank, (verdict, look) in reversed(list(enumerate(VERDICT_LOOKS.items()))):
        places = [place for place, status in enumerate(statuses) if status["verdict"] == verdict]
        if not places:
            continue
        headlines = [style.plain(shown(statuses[place]["headline"], language)) for place in places]
        common = {
            "x": [labels[place] for place in places],
            "customdata": places,
            "hovertext": headlines,
            "name": say(look.name, language),
            "legendgroup": verdict,
            "legendrank": rank,
        }
        figure.add_bar(
            y=[statuses[place]["height_m"] for place in places],
            marker={"color": look.colour, "opacity": 0.8, "line_width": 0},
            hovertemplate="%{x}: %{y:.2f} m<br>%{hovertext}<extra></extra>",
            showlegend=False,
            **common,
        )
        # Stops are drawn last, and keep their size on a long line.
        size = 11 if is_few or verdict == "stop" else 6
        figure.add_scatter(
            y=[0] * len(places),
            yaxis="y2",
            mode="markers",
            marker={"color": look.colour, "symbol": look.symbol, "size": size},
            hovertemplate="%{x}<br>%{hovertext}<extra></extra>",
            **common,
        )
    _add_heights(figure, statuses, labels, language)
    margin = max(_LEAST_SLOTS - len(labels), 0) / 2 + 0.6
    across = {
        "type": "category",
        "categoryarray": labels,
        "labelalias": _short_labels(statuses),
        "range": [-margin, len(labels) - 1 + margin],
        "nticks": 24,
        "tickfont_size": 11,
        "anchor": "y2",
    }
    figure.update_layout(
        barmode="overlay",
        bargap=0.25 if is_few else 0,
        xaxis=across,
        yaxis={
            "title": say(HEIGHT_AXIS, language),
            "domain": [0.11, 1],
            "range": [0, _top_m(statuses)],
        },
        yaxis2={"domain": [0, 0.1], "range": [-1, 1], "visible": False, "fixedrange": True},
    )
    finished(figure, 300).update_xaxes(showgrid=False)
    return figure.update_layout(legend_traceorder="normal")


def _top_m(statuses: Sequence[Mapping[str, Any]]) -> float:
    """Firm ground's critical height runs off the top, or it would flatten all the rest."""
    heights_m = (status[key] or 0 for status in statuses for key in ("height_m", "design_height_m"))
    return 1.4 * max(heights_m, default=0) or 5.0


def _add_heights(
    figure: go.Figure, statuses: Sequence[Mapping[str, Any]], labels: list[str], language: Language
) -> None:
    is_few = len(statuses) <= _FEW_SECTIONS
    for key, name, line in (
        ("critical_height_m", CRITICAL_HEIGHT, {"color": style.INK, "width": 2 if is_few else 0.6}),
        ("design_height_m", DESIGN_HEIGHT, {"color": style.GREY, "width": 1, "dash": "dot"}),
    ):
        figure.add_scatter(
            x=labels,
            y=[status[key] for status in statuses],
            customdata=list(range(len(statuses))),
            name=say(name, language),
            mode="lines+markers" if is_few else "lines",
            line=line | {"shape": "hvh"},
            marker={"symbol": "line-ew-open", "size": 9},  # for a section with no neighbour's value
            hovertemplate="%{x}: %{y:.2f} m",
        )


def _short_labels(statuses: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    return {
        style.plain(status["id"]): style.plain(status["id"][: _LONGEST_LABEL - 1]) + "…"
        for status in statuses
        if len(status["id"]) > _LONGEST_LABEL
    }
