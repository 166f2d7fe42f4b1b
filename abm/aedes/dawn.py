"""Each cell's rates for the adults' day, from the weather, the plan and the insects present at dawn."""

import math

from abm.aedes import agents
from abm.aedes.agents import World
from abm.aedes.seasons import OVITRAP_SHARE, SENTINEL_SHARE, STATION_SHARE
from abm.compiling import compiled, rule
from abm.draws import Counts
from abm.rules import STERILE_SUITOR
from grids.landscape import Floats


@rule
def _day_mean(rate: float) -> float:
    """The mean share left, over a day, of those who go at this rate."""
    return -math.expm1(-rate) / rate


@rule
def _total(census: Counts, cell: int, kind: int) -> int:
    found = 0
    for genotype in range(census.shape[2]):
        found += census[cell, kind, genotype]
    return found


@compiled
def set_rates(world: World, census: Counts, newcomers: Floats, female_death: float, shares: Floats) -> None:
    """Fill in ``world``. ``newcomers[cell, genotype]`` are the adults of both sexes expected to emerge today.

    Mates are chosen among the day's mean numbers: those of dawn would overrate a release, whose males only die.
    """
    b, rates, suitors = world.biology, world.rates, world.suitors
    for cell in range(len(census)):
        seeking = b.seeking_death + b.laying * (shares[OVITRAP_SHARE, cell] + shares[SENTINEL_SHARE, cell])
        trapped = b.male_trapping * shares[SENTINEL_SHARE, cell]
        male_deaths = (b.male_death, b.sterile_death, b.coated_death, b.coated_death)
        for kind in range(agents.WILD_MALE):
            rates[cell, kind, agents.DEATH] = female_death + (seeking if kind != agents.EMERGING else 0)
            rates[cell, agents.WILD_MALE + kind, agents.DEATH] = male_deaths[kind] + trapped

        wild, any_male, females = 0.0, False, 0.0
        for kind in range(agents.WILD_MALE, agents.COATED + 1):
            any_male |= _total(census, cell, kind) > 0
        lasting = _day_mean(b.male_death + trapped)
        for genotype in range(world.genotypes):
            arriving = newcomers[cell, genotype] * lasting / 2
            males = census[cell, agents.WILD_MALE, genotype] * lasting + (1 - b.female_share) * arriving * any_male
            suitors[cell, genotype] = males
            wild += males
            females += b.female_share * arriving

        plain, coated, meeting = float(_total(census, cell, agents.STERILE_MALE)), 0.0, 0.0
        plain *= _day_mean(b.sterile_death + trapped) if plain else 0.0
        last, more = _total(census, cell, agents.LAST_DOSE), _total(census, cell, agents.COATED)
        if last + more:
            for kind in range(agents.WILD_MALE):
                females += _total(census, cell, kind) * _day_mean(rates[cell, kind, agents.DEATH])
            surviving = _day_mean(b.coated_death + trapped)
            everyone = wild + b.competitiveness * (plain + (last + more) * surviving)
            # Each female meets one male a day, whether or not she has mated.
            meeting = b.competitiveness * females / everyone if everyone > 0 else 0.0
            coated = more * surviving + last * _day_mean(b.coated_death + trapped + meeting)
            plain += (last + more) * surviving - coated
        suitors[cell, STERILE_SUITOR] = b.competitiveness * plain
        suitors[cell, agents.COATED_SUITOR] = b.competitiveness * coated
        coated_share = coated and b.competitiveness * coated / max(wild + b.competitiveness * (plain + coated), 1e-300)

        own = (b.mating, b.laying, b.laying, b.laying, 0.0, 0.0, meeting, meeting)
        for kind in range(agents.COATED + 1):
            rates[cell, kind, agents.OWN_EVENT] = rates[cell, kind, agents.DEATH] + own[kind]
            loading = coated_share if b.any_contact and kind < agents.WILD_MALE else 0.0
            rates[cell, kind, agents.ANY_EVENT] = rates[cell, kind, agents.OWN_EVENT] + loading
        world.pickup[cell, agents.FROM_MALE] = 0.0 if b.any_contact else coated_share
        world.pickup[cell, agents.FROM_STATION] = shares[STATION_SHARE, cell]
