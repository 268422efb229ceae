"""The base of every group of settings."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """One table of `study.toml`. Its docstring and its fields' descriptions become that file's comments."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
