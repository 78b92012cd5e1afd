from functools import partial
from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile
from pydantic import Field

from longevity.api.dependencies import CurrentService, Page, Paging
from longevity.api.uploads import add_json_twin, uploads_of
from longevity.core.portfolios.reading import PortfolioReading, read_portfolio
from longevity.core.schema import Schema
from longevity.core.tables.numbers import DecimalMark
from longevity.core.valuation.portfolio import ModelPoint, Portfolio
from longevity.store.catalogue import PORTFOLIOS
from longevity.store.library import Name, PortfolioEntry, StorablePortfolio, entry_fields
from longevity.workers.service import Service

router = APIRouter(prefix="/v1/portfolios", tags=["portfolios"])


class PortfolioForm(Schema):
    name: Name
    files: list[UploadFile] = Field(min_length=1)
    decimal: DecimalMark | None = None
    """For files whose numbers do not show their decimal mark."""


class PortfolioPoints(Schema):
    name: Name
    model_points: list[ModelPoint] = Field(min_length=1, max_length=100_000)
    """Send a larger portfolio as a file."""


def create_portfolio_from_points(body: PortfolioPoints, service: CurrentService, response: Response) -> PortfolioEntry:
    return _store(body.name, PortfolioReading(Portfolio.of(body.model_points)), service, response)


@router.post("", status_code=201, openapi_extra=add_json_twin(router, create_portfolio_from_points, PortfolioPoints))
def create_portfolio(
    form: Annotated[PortfolioForm, Form(media_type="multipart/form-data")], service: CurrentService, response: Response
) -> PortfolioEntry:
    """Store model points as the newest version of a name. The same points in the same order get the same id."""
    return _store(form.name, read_portfolio(uploads_of(form.files), form.decimal), service, response)


def _store(name: str, reading: PortfolioReading, service: Service, response: Response) -> PortfolioEntry:
    storable = StorablePortfolio(reading, name)
    with service.engine.begin() as connection:
        entry = storable.add(connection)
    response.headers["Location"] = f"{router.prefix}/{entry.id}"
    return entry


@router.get("")
def list_portfolios(service: CurrentService, paging: Paging, name: Name | None = None) -> Page[PortfolioEntry]:
    """Every version of every name."""
    with service.engine.connect() as connection:
        return paging.page(partial(PORTFOLIOS.page, connection, name), lambda row: PortfolioEntry(**entry_fields(row)))


@router.get("/{id:path}")
def get_portfolio(id: str, service: CurrentService) -> PortfolioEntry:
    """A summary, by id or name."""
    return service.library.portfolio_entry(id)
