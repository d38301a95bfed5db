"""Made-up names for streets and communities."""

from collections.abc import Iterator
from itertools import count

import numpy as np

FIRST_WORDS = """
    Acorn Agave Amber Antler Apple Armadillo Aspen Badger Barley Basalt Bluebonnet Bobcat Bramble Bridle Bronco Buckeye
    Buffalo Cactus Caliche Cardinal Cattail Cedar Chaparral Cherry Cinnamon Clover Cobalt Comet Copper Cotton Cougar
    Coyote Cricket Cypress Dogwood Dove Driftwood Eagle Elm Falcon Fawn Fern Firefly Flint Fossil Foxglove Garnet
    Granite Hackberry Harvest Hawthorn Hazel Heron Hickory Holly Honey Indigo Iris Ironwood Jasmine Juniper Kestrel
    Lantern Lariat Larkspur Laurel Lavender Limestone Longhorn Lupine Madrone Magnolia Mallard Maple Marble Mesquite
    Mockingbird Moonlight Mulberry Mustang Oak Onyx Oriole Osprey Paintbrush Peach Pecan Persimmon Pheasant Pinto Plum
    Poppy Primrose Quail Quartz Raven Redbud Roadrunner Rosemary Saddle Sage Sandstone Silver Sorrel Sparrow Stirrup
    Sumac Sunflower Sycamore Thistle Timber Topaz Verbena Walnut Whitetail Willow Windmill Wren Yarrow Yucca
""".split()  # noqa: SIM905
SECOND_WORDS = """
    Acres Arbor Basin Bluff Branch Breeze Brook Canyon Chase Cliff Creek Crest Dale Dell Draw Falls Farm Field Flat
    Forest Fork Gap Garden Gate Glade Glen Grove Haven Heights Hill Hollow Knoll Lake Ledge Meadow Mesa Mill Mound
    Orchard Park Pasture Peak Pond Prairie Ranch Ridge Rock Shade Shore Slope Spring Stone Summit Valley Vista Wood
""".split()  # noqa: SIM905
TOWN_ENDINGS = ("Springs", "Falls", "Crossing", "Mills", "Gap")
TYPES = {
    "Avenue": "AVE", "Boulevard": "BLVD", "Court": "CT", "Cove": "CV", "Drive": "DR", "Lane": "LN", "Pass": "PASS",
    "Path": "PATH", "Road": "RD", "Street": "ST", "Trail": "TRL", "Way": "WAY",
}  # fmt: skip
PRE_TYPES = {"County Road": "CR", "Farm to Market": "FM"}
TYPES_BY_KIND = {
    "rural": ("Road",),
    "lane": ("Lane", "Trail", "Road"),
    "spine": ("Boulevard", "Drive"),
    "residential": ("Drive", "Lane", "Way", "Trail", "Court", "Cove"),
    "connector": ("Pass", "Path", "Way"),
}

Parts = dict[str, str | None]


def street_parts(
    name: str, post_type: str | None = None, pre_dir: str | None = None, pre_type: str | None = None
) -> Parts:
    """A street's name in both its forms, by canonical key."""
    return {
        "pre_dir": pre_dir,
        "pre_type": pre_type,
        "name": name,
        "post_type": post_type,
        "legacy_pre_dir": pre_dir and pre_dir[0],
        "legacy_name": f"{PRE_TYPES[pre_type]} {name}" if pre_type else name.upper(),
        "legacy_type": post_type and TYPES[post_type],
    }


def legacy_street(parts: Parts) -> str:
    return " ".join(filter(None, (parts["legacy_pre_dir"], parts["legacy_name"], parts["legacy_type"])))


def ordinal(number: int) -> str:
    return f"{number}{'th' if number % 100 in (11, 12, 13) else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def community_names(county_index: int) -> list[str]:
    """Sixty names that no other county has."""
    words = FIRST_WORDS[county_index::10]
    return [
        f"{word} {TOWN_ENDINGS[(county_index + turn + place) % 5]}"
        for turn in range(5)
        for place, word in enumerate(words)
    ]


class Namer:
    """Hands out street names, each once."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.used: set[tuple[str, str]] = set()
        self.highways: Iterator[int] = count(int(random.integers(4000, 5000)), 37)
        self.county_roads: Iterator[int] = count(int(random.integers(100, 300)), 3)

    def __call__(self, kind: str) -> Parts:
        if kind == "highway":
            return street_parts(str(next(self.highways)), pre_type="Farm to Market")
        if kind == "rural" and self.random.random() < 0.4:
            return street_parts(str(next(self.county_roads)), pre_type="County Road")
        types = TYPES_BY_KIND[kind]
        for attempt in count():
            first, second, third, choice = self.random.integers(1 << 30, size=4).tolist()
            words = [FIRST_WORDS[first % len(FIRST_WORDS)], SECOND_WORDS[second % len(SECOND_WORDS)]]
            if attempt > 8:
                words.append(SECOND_WORDS[third % len(SECOND_WORDS)])
            name = (" ".join(words), types[choice % len(types)])
            if name not in self.used:
                break
        self.used.add(name)
        return street_parts(*name)
