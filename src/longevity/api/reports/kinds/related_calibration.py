from longevity.api.reports import wording
from longevity.api.reports.calibrated import calibration_in_words, calibration_sections
from longevity.api.reports.parts import Findings
from longevity.api.reports.subject import Subject
from longevity.workers.kinds.related_calibration import RelatedCalibrationRequest, RelatedCalibrationResult


def findings(request: RelatedCalibrationRequest, result: RelatedCalibrationResult, subject: Subject) -> Findings:
    gap = "The gap to it is fixed at each age."
    if spread := result.spread:
        gap = f"A year later, {wording.percent(spread.persistence, 0)} of a surprise in the gap to it is still there."
    common = f"The common population follows {subject.basis(request.parameter_set)}. {gap}"
    return Findings(
        "Calibration of a related population",
        [*calibration_in_words(subject, result.parameter_set), common],
        calibration_sections(subject, subject.parameters(result.parameter_set)),
    )
