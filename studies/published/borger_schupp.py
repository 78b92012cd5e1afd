from longevity.core.calibration import Calibration, calibrate
from studies.published import Figure, Section, listed
from tests.support.hmd import hmd_dataset


def sections() -> list[Section]:
    level, slope = calibrate(hmd_dataset("GBRTENW"), Calibration(sex="male", years=(1841, 2013))).indexes
    sweden = calibrate(hmd_dataset("SWE"), Calibration(sex="female", years=(1860, 2014))).process.indexes[0]
    on_three = sum(changes.weight for changes in sweden.changes if changes.count == 3)

    def changes(years: list[float]) -> str:
        return f"{len(years)}: {listed(years, '.0f')}"

    figures = [
        Figure("England and Wales males 1841-2013: changes in index 1", "3", changes(level.trend.change_years)),
        Figure(
            "the same, index 2", "6, the last in 2002", changes(slope.trend.change_years), "sensitive to the variances"
        ),
        Figure("Swedish females 1860-2014: changes in index 1", "4", changes(sweden.history.change_years)),
        Figure("the same: weight on 3 changes", "25%", f"{on_three:.0%}", "sensitive to the variances"),
    ]
    return [Section("Börger and Schupp (2015)", "CBD, ages 50-89, `trend_change` with its defaults.", figures)]
