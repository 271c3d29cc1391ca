"""What must hold before MLflow is given a database: left alone, it migrates an older one."""

from importlib.util import find_spec
from pathlib import Path

import mlflow
import sqlalchemy
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from qkp.problem import InputError
from tracking.store import redact, sqlite_path

# For a URI that names no driver, SQLAlchemy tries only its own favourite.
_DRIVERS = {
    "postgresql": {"psycopg": "psycopg", "psycopg2": "psycopg2"},
    "mysql": {"mysqldb": "MySQLdb", "pymysql": "pymysql"},
}


def checked_database(uri: str) -> str:
    """The URI for MLflow, if the database answers and is empty or in this MLflow's schema."""
    uri = _with_driver(uri)
    try:
        engine = sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool)
    except ImportError as error:
        wanted = "'qkp-suite[postgres]'" if error.name == "psycopg2" else error.name
        raise InputError(f"its driver is not installed: pip install {wanted}") from None
    # MLflow would try an unreachable database for minutes, and not say why it fails.
    with engine.connect() as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
        has_table = sqlalchemy.inspect(connection).has_table("runs")
        has_runs = has_table and connection.exec_driver_sql("SELECT 1 FROM runs").first()
    if revision is None and sqlite_path(uri):  # `sqlite_file` makes new ones whole
        raise InputError("the database is not an MLflow store")
    migrations = ScriptDirectory(str(Path(mlflow.__file__).parent / "store" / "db_migrations"))
    if revision == migrations.get_current_head() or (revision is None and not has_runs):
        return uri
    if revision is None or revision in {each.revision for each in migrations.walk_revisions()}:
        raise InputError(
            f"an older MLflow than {mlflow.__version__} made it, and could not read it once "
            "migrated. Name another store with --tracking-uri, or back this one up and run "
            f"`mlflow db upgrade {redact(uri)}`"
        )
    raise InputError(
        f"a newer MLflow than {mlflow.__version__} made it: upgrade MLflow, "
        "or name another store with --tracking-uri"
    )


def _with_driver(uri: str) -> str:
    scheme, _, rest = uri.partition("://")
    scheme = "postgresql" if scheme == "postgres" else scheme
    if not (drivers := _DRIVERS.get(scheme)):
        return uri
    installed = (driver for driver, module in drivers.items() if find_spec(module))
    return f"{scheme}+{next(installed, list(drivers)[-1])}://{rest}"
