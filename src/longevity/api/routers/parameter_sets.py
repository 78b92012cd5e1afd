from fastapi import APIRouter, Response

from longevity.api.catalogue_routes import add_list_and_delete
from longevity.api.dependencies import CurrentAccount
from longevity.core.errors import NotFoundError
from longevity.core.importing import ImportedParameterSet
from longevity.core.models.residuals import Residuals, deviance_residuals
from longevity.core.parameter_set import FittedRates, ParameterSet
from longevity.core.related.calibration import related_residuals
from longevity.core.related.family import is_related
from longevity.store.catalogue import DATASETS, PARAMETER_SETS
from longevity.store.library import Name, ParameterSetEntry, StorableParameterSet

router = APIRouter(prefix="/v1/parameter-sets", tags=["parameter sets"])


@router.post("", status_code=201)
def import_parameter_set(
    document: ImportedParameterSet, account: CurrentAccount, response: Response, name: Name | None = None
) -> ParameterSetEntry:
    """Store a document, so that it can be simulated without data."""
    entry = account.write(ParameterSetEntry, StorableParameterSet(document.completed(), name).add)
    response.headers["Location"] = f"{router.prefix}/{entry.id}"
    return entry


add_list_and_delete(router, PARAMETER_SETS, ParameterSetEntry)


@router.get("/{id:path}/fitted-rates")
def get_fitted_rates(id: str, account: CurrentAccount) -> FittedRates:
    return account.library.parameter_set(id)[1].fitted_rates()


@router.get("/{id:path}/residuals")
def get_residuals(id: str, account: CurrentAccount) -> Residuals:
    """Deviance residuals of the model fit."""
    _, parameters = account.library.parameter_set(id)
    if parameters.source is None:
        raise NotFoundError("This parameter set was not calibrated on a dataset.", remedy="Calibrate one.")
    _, dataset = account.library.dataset(DATASETS.id_for(parameters.source.data_hash))
    if is_related(parameters):
        return related_residuals(parameters, dataset)
    return deviance_residuals(parameters.problem_on(dataset), parameters.fitted_predictor())


# Last, because a name may hold a slash.
@router.get("/{id:path}")
def get_parameter_set(id: str, account: CurrentAccount) -> ParameterSet:
    """The portable document, by id or name."""
    return account.library.parameter_set(id)[1]
