from functools import partial
from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile
from pydantic import Field

from longevity.api.dependencies import CurrentService, Page, Paging
from longevity.core.data.reading import Upload, read_dataset
from longevity.core.schema import Schema, Sex
from longevity.store.catalogue import DATASETS
from longevity.store.library import DatasetEntry, Name, add_dataset, entry_fields

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])


class DatasetForm(Schema):
    name: Name
    files: list[UploadFile] = Field(min_length=1)
    sex: Sex | None = None
    """For files that do not say."""


@router.post("", status_code=201)
def create_dataset(
    form: Annotated[DatasetForm, Form(media_type="multipart/form-data")],
    service: CurrentService,
    response: Response,
) -> DatasetEntry:
    """Store deaths and exposures as the newest version of a name. The same numbers always get the same id."""
    reading = read_dataset([Upload(file.filename or "", file.file.read()) for file in form.files], form.sex)
    with service.engine.begin() as connection:
        entry = add_dataset(connection, form.name, reading)
    response.headers["Location"] = f"{router.prefix}/{entry.id}"
    return entry


@router.get("")
def list_datasets(service: CurrentService, paging: Paging, name: Name | None = None) -> Page[DatasetEntry]:
    """Every version of every name."""
    with service.engine.connect() as connection:
        return paging.page(partial(DATASETS.page, connection, name), lambda row: DatasetEntry(**entry_fields(row)))


@router.get("/{id:path}")
def get_dataset(id: str, service: CurrentService) -> DatasetEntry:
    """By id or name."""
    return service.library.dataset_entry(id)
