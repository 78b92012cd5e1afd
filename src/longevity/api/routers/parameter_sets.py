from functools import partial

from fastapi import APIRouter, Response

from longevity.api.dependencies import CurrentService, Page, Paging
from longevity.core.errors import NotFoundError
from longevity.core.importing import ImportedParameterSet
from longevity.core.models.residuals import Residuals, deviance_residuals
from longevity.core.parameter_set import FittedRates, ParameterSet
from longevity.store.catalogue import DATASETS, PARAMETER_SETS
from longevity.store.library import Name, ParameterSetEntry, StorableParameterSet, entry_fields

router = APIRouter(prefix="/v1/parameter-sets", tags=["parameter sets"])


@router.post("", status_code=201)
def import_parameter_set(
    document: ImportedParameterSet, service: CurrentService, response: Response, name: Name | None = None
) -> ParameterSetEntry:
    """Store a document, so that it can be simulated without data."""
    with service.engine.begin() as connection:
        entry = StorableParameterSet(document.completed(), name).add(connection)
    response.headers["Location"] = f"{router.prefix}/{entry.id}"
    return entry


@router.get("")
def list_parameter_sets(service: CurrentService, paging: Paging, name: Name | None = None) -> Page[ParameterSetEntry]:
    with service.engine.connect() as connection:
        fetch = partial(PARAMETER_SETS.page, connection, name)
        return paging.page(fetch, lambda row: ParameterSetEntry(**entry_fields(row)))


@router.get("/{id:path}/fitted-rates")
def get_fitted_rates(id: str, service: CurrentService) -> FittedRates:
    return service.library.parameter_set(id)[1].fitted_rates()


@router.get("/{id:path}/residuals")
def get_residuals(id: str, service: CurrentService) -> Residuals:
    """Deviance residuals of the model fit."""
    _, parameters = service.library.parameter_set(id)
    if parameters.source is None:
        raise NotFoundError("This parameter set was not calibrated on a dataset.", remedy="Calibrate one.")
    _, dataset = service.library.dataset(DATASETS.id_for(parameters.source.data_hash))
    return deviance_residuals(parameters.problem_on(dataset), parameters.fitted_predictor())


# Last, because a name may hold a slash.
@router.get("/{id:path}")
def get_parameter_set(id: str, service: CurrentService) -> ParameterSet:
    """The portable document, by id or name."""
    return service.library.parameter_set(id)[1]
