"""What counties call their layers and fields, in the form that `names.plain` gives. The surest comes first."""

LAYER_WORDS = {
    "rcl": "road street centerline centreline rcl roadway",
    "ssap": "address addresse addr ssap structure situ",
    "esz": "esz esn",
    "police": "police law sheriff",
    "fire": "fire",
    "ems": "em medical ambulance rescue",
    "psap": "psap",
    "municipal": "municipal municipality municipalitie city citie town place",
    "county": "county countie",
    "provisioning": "provisioning boundary county limit outline",
}
"""Without a final s."""

NOT_THE_LAYER = frozenset(("station", "hydrant", "parcel", "anno", "annotation", "retired", "old", "backup", "school"))

FIELD_NAMES = {
    "nguid": "nguid centerlineid segmentid segid addressid addrid addid siteaddid siteid addptkey addptid pointid "
    "globalid guid uniqueid unqid roadid linearid uid id",
    "updated": "dateupdate lastupdate lastupdated lastediteddate editdate lastmod modified datemodified updated",
    "parity": "parity oddeven par",
    "number": "addressnumber streetnumber housenumber addrnum addressnum addnum housenum houseno stnum strnum "
    "streetnum stno addrno addrnbr hno hnum hn firenum firenumber hse number num house address addr",
    "number_suffix": "addressnumbersuffix streetnumbersuffix housenumbersuffix addrnumsuf numbersuffix numsuf "
    "housesuffix addsuf hns fraction",
    "number_prefix": "addressnumberprefix preaddrnum numberprefix",
    "pre_dir": "predir predirection predirectional prefixdir prefixdirection dirprefix streetprefix stprefix prd "
    "prefix pdir fedirp pd pre dir direction",
    "pre_type": "pretype prefixtype pt stp",
    "pre_mod": "premod premodifier",
    "post_mod": "postmod postmodifier",
    "name": "streetname stname strname roadname rdname basename sname fename name street road rd",
    "post_type": "streettype sttype strtype roadtype rdtype streetsuffix stsuffix posttype suffixtype suftype sts "
    "fetype suffix type st",
    "post_dir": "postdir postdirection postdirectional dirsuffix suffixdir sufdir suffixdirection "
    "dirsuf sdir fedirs sd pod suffix dir direction",
    "full_name": "fullname fullstreetname fullstreet streetfull stfullname completestreetname street label",
    "full_address": "fulladdress fulladdr address siteaddress situsaddress",
    "unit": "unit unitid unitidentifier unitnumber unitnum apt apartment suite",
    "building": "building bldg",
    "floor": "floor",
    "esn": "esn esz",
    "community": "msagcomm msag msagcommunity community comm",
    "municipality": "muni municipality incmuni city town cityname townname",
    "county": "county countyname cnty",
    "state": "state stateabbr st",
    "country": "country",
    "postal_code": "zip zipcode postcode postalcode zip5 postal",
    "postal_community": "postcomm postalcommunity postalcity zipcity postco",
    "one_way": "oneway onewaydir traveldir direction flow",
    "speed_limit": "speedlimit speed speedmph mph",
    "longitude": "longitude long lon lng",
    "latitude": "latitude lat",
    "landmark": "landmark placename",
    "display_name": "displayname name agency agencyname district districtname department dept label",
    "police": "police law",
    "fire": "fire",
    "ems": "ems medical",
}

HINTS = {
    "nguid": r"id\d*$|key$|guid|link$",
    "updated": r"upd|edit|mod|chang|revis",
    "created": r"creat|added|newdate",
    "number": r"^(h|hs|hse|house|add?r?|address|st|str|street|civic|site|situs|san?)(no|nbr|num|numb|number)\d?$",
    "number_suffix": r"(num|nbr|no|hn|house|add?r?).*(suf|sfx|ext|alpha|letter)|frac|half|^hnums$",
    "number_prefix": r"(num|nbr|hn|house).*(pre|pfx)|pre.*(num|nbr)",
    "pre_dir": r"(pre|pfx).*dir|dir.*(pre|pfx)|prefix|pfx|^(st|str|street|road|rd)(dir|pre)",
    "post_dir": r"(pos|pst|suf|sfx).*dir|dir.*(pos|pst|suf|sfx)|quad",
    "pre_type": r"(pre|pfx).*typ|typ.*pre",
    "post_type": r"typ|suf|sfx",
    "pre_mod": r"pre.*mod",
    "post_mod": r"(pos|suf).*mod|modifier",
    "name": r"(st|str|street|road|rd)n(ame?|me?)",
    "full_name": r"(full|complete|whole|primary|concat).*(name|street|road|st$)|(name|street|road).*(full|concat)",
    "full_address": r"add?r|situs",
    "unit": r"unit|apt|apart|suite|ste$|subadd|^lot|^space",
    "unit_type": r"(unit|apt|sub|occ).*(typ|desig|desc|label)",
    "building": r"bldg|building|^bld",
    "floor": r"floor|flr",
    "room": r"room",
    "esn": r"esn",
    "postal_code": r"zip(?!.*(4|plus|ext))|post.*code",
    "postal_community": r"(post|zip|usps).*(comm|city|name|office|place|town)|^poname",
    "community": r"msag|commun",
    "municipality": r"munic|muni$|^inc.*mun|^(?!.*(post|zip|usps)).*city|^town(?!ship)",
    "one_way": r"oneway",
    "speed_limit": r"speed|spdl",
    "longitude": r"lon|lng|x(coord)?$",
    "latitude": r"lat|y(coord)?$",
    "display_name": r"name|agency|district|dept|department",
}
"""Patterns for the names that no list has. They count for less, and the values must bear them out."""

NOISE_WORDS = frozenset(
    ("st", "str", "street", "road", "rd", "addr", "address", "add", "site", "situs", "e", "ng", "gis")
)
"""These may stand before a listed name."""
OTHER_WORDS = frozenset(
    (
        "old",
        "prev",
        "former",
        "alias",
        "alt",
        "aka",
        "mail",
        "owner",
        "cross",
        "from",
        "to",
        "match",
        "orig",
        "comments",
    )
)
"""A field with one of these in its name is about something other than the feature's own address."""
LEGACY_WORDS = r"lst|lgcy|legacy"

RANGE_WORDS = r"address|addres|addre|addr|add|adr|ad|a|range|rng|house|block|number|num|no|hn|side"
"""What a range field's name may have besides its end and its side. A shapefile may have cut the last word."""
RANGE_MARKS = {
    "from": "from frm fr f low lo l min begin beg start 1",
    "to": "to t high hi h max end 2",
    "l": "left lef lft lt lf le l odd",
    "r": "right righ rght rig rgt rt ri r even",
}

ONE_WAY = {
    **dict.fromkeys(("b", "0", "both", "bothdirections", "bi", "bidirectional", "twoway", "no", "n"), "B"),
    **dict.fromkeys(("ft", "1", "fromto"), "FT"),
    **dict.fromkeys(("tf", "-1", "tofrom"), "TF"),
}
PARITY = {"o": "O", "odd": "O", "e": "E", "even": "E", "b": "B", "both": "B", "z": "Z", "zero": "Z"}
