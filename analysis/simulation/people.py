"""Simulated participants. They have codes and no names."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

_FIRST_CONSENT = date(2025, 3, 3)
_RECRUITMENT_DAYS = 60
_YOUNGEST = 18
_LEAST_PRACTICE_YEARS = 0.2


@dataclass(frozen=True)
class Person:
    """One row of a participants file. Practice is None for those who do not meditate."""

    participant: str
    group: str
    sex: str
    age: int
    education: str
    consent_date: date
    meditation_years: float | None
    minutes_per_sitting: int | None
    sittings_per_week: int | None


@dataclass(frozen=True)
class Population:
    """Whom a group is recruited from."""

    group: str
    code_prefix: str
    size: int
    women: int
    graduates: int
    age: tuple[float, float]
    """Mean and SD."""
    practice_years: tuple[float, float] | None = None
    """Median, and SD of the logarithm."""


def recruit(population: Population, rng: np.random.Generator) -> list[Person]:
    """Return the group's people. The graduates tend to be older, and long practice goes with more of it."""
    size, (mean_age, age_sd) = population.size, population.age
    women = rng.permutation(size) < population.women
    ages = np.maximum(np.rint(rng.normal(mean_age, age_sd, size)), _YOUNGEST)
    graduates = np.argsort(np.argsort(-ages + rng.normal(0, age_sd / 2, size))) < population.graduates
    days = np.sort(rng.integers(0, _RECRUITMENT_DAYS, size))
    return [
        Person(
            f"{population.code_prefix}{index + 1:0{max(len(str(size)), 2)}}",
            population.group,
            "female" if women[index] else "male",
            int(ages[index]),
            "graduate" if graduates[index] else "undergraduate",
            _FIRST_CONSENT + timedelta(int(days[index])),
            *_practice(population.practice_years, rng),
        )
        for index in range(size)
    ]


def _practice(
    years: tuple[float, float] | None, rng: np.random.Generator
) -> tuple[float | None, int | None, int | None]:
    if years is None:
        return None, None, None
    median, log_sd = years
    long, lengthy, often = 0.6 * rng.standard_normal() + 0.8 * rng.standard_normal(3)
    return (
        max(round(float(median * np.exp(log_sd * long)), 1), _LEAST_PRACTICE_YEARS),
        5 * int(np.clip(np.rint(6 + 2 * lengthy), 2, 12)),
        int(np.clip(np.rint(4 + 1.7 * often), 1, 7)),
    )
