"""The report of a study, section by section."""

import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from combcompare.adapters.protocol import REFERENCE
from combcompare.analysis import validity
from combcompare.analysis.budget import CAUSES
from combcompare.analysis.dissociation import ONSET_LOSSES, REACTION_KEYS, RULE_OF_THUMB
from combcompare.analysis.gaps import ALL
from combcompare.analysis.validity import Tolerance
from combcompare.mixture.products import STATUS_NAMES
from combcompare.mixture.reactants import TP, UV
from combcompare.report import case, sheets
from combcompare.report.document import (
    NO_VALUE,
    Block,
    Bullets,
    Code,
    Grid,
    Heading,
    Paragraph,
    fixed,
)
from combcompare.report.figures import causes, exhaust, style
from combcompare.report.findings import budget_at, span, study_findings
from combcompare.report.pictures import Pictures
from combcompare.study.stored import ResultFolder
from combcompare.thermo.equilibria import REACTIONS

_MOST_ROWS = 200
_LISTED_IN_FULL = 30  # a loose table of up to this many cases is printed whole


def study_report(folder: ResultFolder, pdf: bool = False) -> list[Block]:
    with style.drawing():
        return _Report(folder, pdf).blocks()


def summary_grid(summary: pd.DataFrame) -> Grid:
    rows = [
        [
            row.method if row.range == ALL else "",
            row.range,
            f"{row.compared:,}",
            fixed(row.bias_K, signed=True),
            fixed(row.rms_K),
            fixed(row.worst_K, signed=True),
            row.worst_at if row.compared else NO_VALUE,
        ]
        for row in summary[summary["cases"] > 0].itertuples()
    ]
    caption = (
        f"Method minus reference, split by whether complete combustion gives more than {RULE_OF_THUMB:g} K"
    )
    return Grid(
        ["method", "range", "cases", "bias [K]", "RMS [K]", "worst [K]", "where"], rows, caption, "llrrrrl"
    )


def validity_grid(folder: ResultFolder, tolerance: Tolerance) -> Grid:
    rows = [
        [
            method,
            found.held or NO_VALUE,
            "everywhere" if found.everywhere else span(found).removeprefix("for "),
        ]
        for method in folder.gaps.judged
        for found in validity.ranges(folder.gaps, method, tolerance)
    ]
    caption = (
        f"Where each method is within {tolerance}. Ranges end at cases that were run; nothing is interpolated"
    )
    return Grid(["method", "with", "holds"], rows, caption, "lll")


class _Report:
    def __init__(self, folder: ResultFolder, pdf: bool) -> None:
        self.folder, self.gaps, self.manifest = folder, folder.gaps, folder.manifest
        self.summary, self.pictures = folder.summary, Pictures(folder, pdf)
        self.readings, self.bench = folder.small("exhaust"), folder.small("bench")
        self.burns = bool((self.gaps.constraint != TP).any())

    def blocks(self) -> list[Block]:
        fields, pictures = self.pictures.fields, self.pictures
        sections: dict[str, Iterable[Block]] = {
            "Findings": [Bullets(study_findings(self.folder))],
            "Exhaust readings": self._exhaust(),
            "Gaps by method": self._gaps(),
            "Temperature": (picture for along in fields for picture in pictures.temperatures(along)),
            "Where each method holds": self._validity(),
            "Error budget": self._budget(),
            "Dissociation": self._dissociation(),
            "Pressure in a closed vessel": self._pressure(),
            "Composition": self._composition(),
            "The fitted constants": self._fitted_constants(),
            "How good is the reference?": self._reference(),
            "Warnings and failures": self._warnings(),
            "How to reproduce it": self._reproduction(),
        }
        blocks: list[Block] = [Heading(self.folder.title, 1)]
        if description := self.folder.study.get("description"):
            blocks.append(Paragraph(description))
        for title, content in sections.items():
            if content := list(content):
                blocks += [Heading(title), *content]
        return blocks

    def _gaps(self) -> Iterator[Block]:
        gaps = self.gaps
        if len(gaps) == 1:
            rows = self.folder.rows("results", np.array([0]))
            yield Paragraph(f"The case: {case.describe(rows.iloc[0])}.")
            yield from case.side_by_side(rows)
        elif self.burns and len(self.summary):
            yield summary_grid(self.summary)
            if not gaps.is_grid and len(gaps) <= _LISTED_IN_FULL:
                methods = [name for name in gaps.kinds if name != REFERENCE]
                lines = [
                    [
                        gaps.where(row).removeprefix("case "),
                        fixed(gaps.T[REFERENCE][row]),
                        *(fixed(gaps.dT(m)[row], signed=True) for m in methods),
                    ]
                    for row in range(len(gaps))
                ]
                yield Grid(
                    ["case", "reference [K]", *methods], lines, "Each case, with each method's gap in K"
                )
            yield from self.pictures.overview()

    def _validity(self) -> Iterator[Block]:
        if (tolerance := self.folder.tolerance) and self.gaps.dimensions and self.gaps.judged and self.burns:
            yield from self.pictures.validity_maps(tolerance)
            yield validity_grid(self.folder, tolerance)

    def _budget(self) -> Iterator[Block]:
        if not (pictures := [*self.pictures.stacked_budget(), *self.pictures.waterfall()]):
            return
        gaps = self.gaps
        yield from pictures
        if len(gaps) == 1:
            yield from case.budget_blocks(
                {m: budget for m in gaps.judged if (budget := budget_at(gaps, m, 0))}
            )
        rows = [
            [
                method,
                cause,
                fixed(np.nanmin(kelvins), signed=True),
                fixed(np.nanmax(kelvins), signed=True),
                CAUSES.get(cause, "steps merged, as the method between them has no answer"),
            ]
            for method in gaps.judged
            for cause, kelvins in gaps.causes(method).items()
            if np.nanmax(np.abs(kelvins)) >= 0.05
        ]
        if rows:
            yield Grid(
                ["method", "cause", "least [K]", "most [K]", "meaning"],
                rows,
                "The causes that reach 0.05 K",
                "llrrl",
            )

    def _dissociation(self) -> Iterator[Block]:
        gaps = self.gaps
        if not self.burns or "twelve-species" not in gaps.T:
            return
        yield from self.pictures.dissociation()
        worst = int(np.nan_to_num(gaps.T_complete - gaps.T["twelve-species"]).argmax())
        yield from case.dissociation(
            self.folder.rows("dissociation", np.array([worst])).iloc[0],
            gaps.where(worst) if len(gaps) > 1 else "",
        )
        if (onset := self.folder.small("onset")) is not None:
            caption = (
                "The complete-combustion temperature at which dissociation first costs 1, 10 and 50 K as a"
                " lean mixture is enriched, beside the rule of thumb that it matters above"
                f" {RULE_OF_THUMB:g} K"
            )
            if (
                onset["P_initial_Pa"].nunique() > 2
                and onset.groupby(["fuel", "oxidizer", "constraint"]).ngroups <= 8
            ):
                yield self.pictures.made(causes.onset(onset), "dissociation-onset", caption + ".")
            rows = [
                [
                    row["fuel"],
                    row["oxidizer"],
                    row["constraint"],
                    f"{row['T_oxidizer_K']:.0f}",
                    f"{row['P_initial_Pa'] / 1e5:.4g}",
                    *(fixed(row[f"T_loss_{loss}K_K"], 0) for loss in ONSET_LOSSES),
                ]
                for row in onset.to_dict("records")
            ]
            headings = [
                "fuel",
                "oxidizer",
                "",
                "inlet [K]",
                "P [bar]",
                *(f"costs {loss} K at" for loss in ONSET_LOSSES),
            ]
            yield Grid(headings, rows, caption + " (in K)", "lll")

    def _pressure(self) -> Iterator[Block]:
        gaps = self.gaps
        closed = np.flatnonzero(gaps.constraint == UV)
        if not closed.size or len(gaps) == 1:
            return
        rows = []
        for method in gaps.judged:
            dP = gaps.P[method][closed] - (reference := gaps.P[REFERENCE][closed])
            if np.isfinite(dP).any():
                worst = np.nanargmax(np.abs(dP / reference))
                percent = 100 * dP / reference
                rows.append(
                    [
                        method,
                        fixed(np.nanmean(percent), 2, True),
                        fixed(percent[worst], 2, True),
                        fixed(dP[worst] / 1e5, 3, True),
                        gaps.where(closed[worst]),
                    ]
                )
        if rows:
            yield Grid(
                ["method", "bias [%]", "worst [%]", "worst [bar]", "where"],
                rows,
                "Gaps in the final pressure under UV",
                "lrrrl",
            )
        for along in self.pictures.fields:
            yield from self.pictures.pressures(along)

    def _composition(self) -> Iterator[Block]:
        yield from self.pictures.compositions()
        hottest = int(np.nan_to_num(self.gaps.T[REFERENCE]).argmax())
        if len(self.gaps) > 1:
            yield Paragraph(f"In the hottest case, {self.gaps.where(hottest)}:")
        yield from case.composition(self.folder.rows("results", np.array([hottest])))

    def _fitted_constants(self) -> Iterator[Block]:
        if (errors := self.folder.small("fitted_constants")) is not None:
            rows = [
                [f"{key}: {name}", *(fixed(error, 3, True) for error in errors[key])]
                for key, name in zip(REACTION_KEYS, REACTIONS, strict=True)
            ]
            caption = (
                "log10 of the published fit over the exact constant. Its K8 is that of graphite, yet C is"
                " treated as a gas"
            )
            yield Grid(["reaction", *(f"{T:g} K" for T in errors["T_K"])], rows, caption)

    def _reference(self) -> Iterator[Block]:
        gaps = self.gaps
        yield Paragraph(
            "Every method used the same data, so each gap is the method's own. The data:"
            f" {self.manifest['thermo']['description']}."
        )
        spreads = {
            f"{name} minus the reference": gaps.dT(name) for name, kind in gaps.kinds.items() if kind == "cea"
        }
        if gaps.data_spread is not None:
            spreads[f"the reference on {self.manifest['thermo']['name']} minus that on NASA TM-4513"] = (
                gaps.data_spread
            )
        rows = []
        for name, dT in spreads.items():
            if np.isfinite(dT).any():
                worst = int(np.nanargmax(np.abs(dT)))
                rows.append(
                    [name, fixed(np.nanmean(dT), 2, True), fixed(dT[worst], 2, True), gaps.where(worst)]
                )
        if rows:
            yield Grid(
                ["spread", "mean [K]", "largest [K]", "where"],
                rows,
                "The spread between references, which is no part of any method's gap",
                "lrrl",
            )
        else:
            yield Paragraph(
                "To measure how far other data would move the reference, add the cea method or --thermo"
                " gri30."
            )

    def _warnings(self) -> Iterator[Block]:
        notes = self.folder.notes.sort_values(
            "status", key=lambda names: -names.map(STATUS_NAMES.index), kind="stable"
        )
        rows = [
            [
                status,
                ", ".join(same["method"]),
                note,
                f"{cases:,}",
                ids + ", …" * (cases > ids.count(", ") + 1),
            ]
            for (status, note, cases, ids), same in notes.groupby(
                ["status", "note", "cases", "first_ids"], sort=False
            )
        ]
        if rows:
            cut = f"The first {_MOST_ROWS} of {len(rows)} notes; the results hold them all" * (
                len(rows) > _MOST_ROWS
            )
            yield Grid(["status", "methods", "note", "cases", "ids"], rows[:_MOST_ROWS], cut, "lllrl")
        else:
            yield Paragraph("Every method answered every case without a warning.")
        if said := self.manifest["notices"] + [f"Left out: {line}" for line in self.manifest["skipped"]]:
            yield Bullets(
                said[:_MOST_ROWS] + ["More are listed in manifest.json."] * (len(said) > _MOST_ROWS)
            )

    def _reproduction(self) -> Iterator[Block]:
        manifest = self.manifest
        yield Code(
            shlex.join(
                [
                    "combcompare",
                    "run",
                    manifest["origin"],
                    *manifest["flags"],
                    "--out",
                    f"reports/{Path(manifest['origin']).stem}",
                ]
            )
        )
        yield Paragraph("The study as it was run:")
        yield Code(tomli_w.dumps(self.folder.study)[:20_000])
        versions = ", ".join(f"{name} {version}" for name, version in manifest["versions"].items())
        yield Paragraph(
            f"Made with {versions}. SHA-256 of the thermodynamic data: {manifest['thermo']['sha256']}."
        )

    def _exhaust(self) -> Iterator[Block]:
        if self.readings is not None:
            if "X_O2_gap" in self.readings:
                yield self.pictures.made(
                    exhaust.dry_gas(self.readings),
                    "exhaust-dry-gas",
                    "Measured dry gas against equilibrium at the same air ratio, which leaves no fuel"
                    " unburnt.",
                )
                yield self.pictures.made(
                    exhaust.air_ratios(self.readings),
                    "exhaust-air-ratio",
                    "The air ratio of each reading, by each route. On consistent readings they would agree.",
                )
            yield from sheets.readings_blocks(self.readings)
        if self.bench is not None:
            yield Heading("On the dynamometer", 3)
            if "power_W" in self.bench:
                yield self.pictures.made(
                    exhaust.performance(self.bench),
                    "bench-performance",
                    "Worked out from speed, torque and the flow readings.",
                )
            yield from sheets.readings_blocks(self.bench)
