"""O'Hare and Li's Table 3: the break in the first index of four models in four countries."""

from longevity.core.calibration import Calibration, calibrate
from longevity.core.trends.breaks.bai_perron import bai_perron
from longevity.core.trends.breaks.fluctuation import Fluctuation, ols_cusum
from longevity.core.trends.breaks.steps import Walk
from studies.published import Figure, Section
from tests.support.hmd import hmd_dataset

COUNTRIES = {"GBR_NP": "United Kingdom", "USA": "USA", "NLD": "Netherlands", "AUS": "Australia"}
MODELS = {"lee_carter": "Lee-Carter", "cbd": "CBD", "plat": "Plat", "ohare_li": "O'Hare-Li"}
# By model, in the order of COUNTRIES: break year, OLS-CUSUM statistic, p-value.
TABLE_3 = {
    "lee_carter": [(1979, 1.116, 0.166), (1968, 1.603, 0.012), (1972, 1.673, 0.007), (1970, 1.623, 0.010)],
    "cbd": [(1979, 1.248, 0.089), (1972, 1.582, 0.013), (1972, 1.863, 0.002), (1970, 1.822, 0.003)],
    "plat": [(1979, 1.566, 0.015), (1972, 1.392, 0.041), (1970, 1.728, 0.005), (1970, 2.361, 0.001)],
    "ohare_li": [(1979, 1.366, 0.048), (1972, 1.288, 0.072), (1972, 1.648, 0.009), (1970, 2.126, 0.001)],
}
_COHORT_REMARK = "Likely cause: with a cohort effect, the first index depends on the constraints and the fit."


def first_index_break(model: str, country: str) -> tuple[int, Fluctuation]:
    request = Calibration(
        sex="male", ages=(20, 89), years=(1950, 2000), model={"type": model}, process={"type": "random_walk"}
    )
    parameters = calibrate(hmd_dataset(country), request)
    walk = Walk(parameters.weighted_years, parameters.index_values()[:, 0])
    return bai_perron(walk).single_break_year, ols_cusum(walk)


def sections() -> list[Section]:
    figures = []
    for model, rows in TABLE_3.items():
        remark = _COHORT_REMARK if model in ("plat", "ohare_li") else ""
        for country, (year, statistic, p_value) in zip(COUNTRIES, rows, strict=True):
            our_year, cusum = first_index_break(model, country)
            name = f"{MODELS[model]}, {COUNTRIES[country]}"
            figures += [
                Figure(f"{name}: break year", str(year), str(our_year), remark if our_year != year else ""),
                Figure(
                    f"{name}: OLS-CUSUM (p-value)",
                    f"{statistic:.3f} ({p_value:.3f})",
                    f"{cusum.statistic:.3f} ({cusum.p_value:.3f})",
                    remark if abs(cusum.statistic - statistic) > 0.1 else "",
                ),
            ]
    method = (
        "Males aged 20 to 89, 1950 to 2000, Poisson fits, on a later vintage of HMD data than the paper's. The tests "
        "run on the yearly differences of the first index. The break year is the best single one, and the last year "
        "of the old drift."
    )
    return [Section("O'Hare and Li: structural breaks", method, figures)]
