from fastapi import APIRouter

from longevity.api.dependencies import CurrentService
from longevity.core.schema import Schema
from longevity.version import VERSION

router = APIRouter(prefix="/health", tags=["health"])


class Alive(Schema):
    version: str


class Ready(Alive):
    workers: int


@router.get("/live")
async def live() -> Alive:
    """The API process answers."""
    return Alive(version=VERSION)


@router.get("/ready")
def ready(service: CurrentService) -> Ready:
    """200 when jobs can run: the database and the broker answer, and a worker is warm. Otherwise 503."""
    return Ready(version=VERSION, workers=service.ready_workers())
