"""Which elements describe the genes, and which type each genotype gives."""

import itertools
from collections.abc import Container, Iterator, Mapping, Sequence

MAX_GENOTYPES = 65_536


def frequency_names(genes: int, given: Container[str]) -> list[str]:
    """The g functions of the genes. The manual's one example counts them from 1."""
    first = int("g0" not in given and f"g{genes}" in given)
    return [f"g{first + gene}" for gene in range(genes)]


def all_genotypes(alleles: Sequence[int]) -> Iterator[str]:
    """Every genotype's name, the father's allele of the last gene varying fastest."""
    for digits in itertools.product(*(range(count) for count in alleles for _ in "mf")):
        yield "g" + "".join(map(str, digits))


def _unordered(genotype: str) -> str:
    pairs = (genotype[at : at + 2] for at in range(1, len(genotype), 2))
    return "".join(min(pair, pair[::-1]) for pair in pairs)


def phenotypes(alleles: Sequence[int], given: Mapping[str, int]) -> dict[str, int | None]:
    """The type of every genotype, or else of its mirror image, or else None."""
    mirrored = {_unordered(name): given[name] for name in sorted(given, reverse=True)}
    return {
        name: given.get(name, mirrored.get(_unordered(name))) for name in all_genotypes(alleles)
    }
