from longevity.api.reports import wording
from longevity.api.reports.calibrated import calibration_in_words, calibration_sections
from longevity.api.reports.parts import Findings
from longevity.api.reports.subject import Subject
from longevity.workers.kinds.calibration import CalibrationRequest, CalibrationResult


def findings(request: CalibrationRequest, result: CalibrationResult, subject: Subject) -> Findings:
    summary = calibration_in_words(subject, result.parameter_set)
    if request.reference_datasets:
        names = wording.listed(map(subject.data_name, request.reference_datasets))
        summary.append(f"Its trend changes are pooled with those of {names}.")
    return Findings("Calibration", summary, calibration_sections(subject, subject.parameters(result.parameter_set)))
