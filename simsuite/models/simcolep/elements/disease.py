"""The elements that decide who is infected, and what follows without control."""

from typing import Annotated, Literal

from simsuite.core.parameters import Parameters, parameter
from simsuite.models.simcolep.elements.functions import AnyFunction
from simsuite.models.simcolep.elements.histories import AnyHistory
from simsuite.models.simcolep.elements.values import (
    AS_NUMBER,
    Number,
    Probability,
    Switch,
    Time,
    Whole,
)

MAX_TYPES = 32
MAX_GENES = 8
MAX_ALLELES = 10  # a genotype's name has one digit for each

RANDOM, TYPE_INHERITED, SUSCEPTIBILITY_INHERITED, MENDELIAN = range(4)
ANYONE, SUSCEPTIBLE_PEOPLE, OF_TYPE, IN_HOUSEHOLD_OF_SIZE = range(4)

FinalState = Annotated[Literal[0, 7, 8, 9], AS_NUMBER]
Method = Annotated[Literal[0, 1, 2, 3], AS_NUMBER]


class Infection(Parameters):
    c_pop: Number = parameter("Contacts in the whole population", unit="per year", ge=0, le=1000)
    c_dwel: Number = parameter("Contacts with each housemate", unit="per year", ge=0, le=1000)
    random_mixing_code: Annotated[Literal[999, 777], AS_NUMBER] = parameter(
        "999: population contacts are with anyone; 777: not with housemates", 999
    )

    distypes: Whole = parameter("Number of disease types, Immune included", ge=1, le=MAX_TYPES)
    DiseaseHistoryK: dict[str, AnyHistory] = parameter("Natural history of type K", {})
    cure_state: FinalState = parameter("State after a cure", 9)
    selfheal_state: FinalState = parameter("State after self-healing", 8)

    dFactor: Probability = parameter("Share of households in which people can be infected", 1.0)
    iModel: Method = parameter(
        "Types are 0 random, 1 inherited in form, 2 inherited in susceptibility, 3 Mendelian", 0
    )
    typeDistribution: AnyFunction | None = parameter("Share of each type, for iModel 0 to 2", None)
    dis_mom: Probability = parameter("Chance of inheriting from the mother", 0.5)
    genes: Whole | None = parameter("Number of genes", None, ge=0, le=MAX_GENES)
    allelesI: dict[str, Whole] = parameter("Number of alleles of gene I", {})
    gI: dict[str, AnyFunction] = parameter("Founders' allele frequencies of gene I", {})
    genotypes: dict[str, Whole] = parameter("Type that a genotype gives", {})
    twosusmechanisms: Switch = parameter(
        "Susceptible by iModel in any household, or else by tsmDistribution and dFactor", False
    )
    tsmDistribution: AnyFunction | None = parameter("Types of those Immune by iModel", None)

    import_events: Whole = parameter("Number of import events", ge=0, le=100_000)
    time_of_firstImport: Time | None = parameter("Time of the first import", None, unit="years")
    TimeOfImport: AnyFunction | None = parameter("Time between imports", None, unit="years")
    imports_per_event: Whole = parameter("People infected by an import event", 1, ge=0, le=10**9)
    import_method: Method = parameter(
        "Imports go to 0 anyone, 1 the susceptible, 2 import_type, 3 import_hhsize", 1
    )
    import_type: Whole | None = parameter("Type that imports go to", None, ge=0, le=10**9)
    import_hhsize: Whole | None = parameter(
        "Household size that imports go to", None, unit="people", ge=0, le=10**9
    )
