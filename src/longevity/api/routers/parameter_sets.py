from functools import partial

from fastapi import APIRouter

from longevity.api.dependencies import CurrentService, Page, Paging
from longevity.core.calibration import residuals_of
from longevity.core.models.residuals import Residuals
from longevity.core.parameter_set import FittedRates, ParameterSet
from longevity.store.catalogue import DATASETS, PARAMETER_SETS
from longevity.store.library import Name, ParameterSetEntry, entry_fields

router = APIRouter(prefix="/v1/parameter-sets", tags=["parameter sets"])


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
    return residuals_of(parameters, service.library.dataset(DATASETS.id_for(parameters.source.data_hash))[1])


# Last, because a name may hold a slash.
@router.get("/{id:path}")
def get_parameter_set(id: str, service: CurrentService) -> ParameterSet:
    """The portable document, by id or name."""
    return service.library.parameter_set(id)[1]
