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
    "nguid": "nguid globalid guid uniqueid unqid centerlineid segmentid segid addressid addrid siteaddid addptkey "
    "roadid linearid uid",
    "updated": "dateupdate lastupdate lastupdated lastediteddate editdate lastmod modified datemodified updated",
    "from": "from fromaddr fromadd fromaddress faddr fadd fradd fromhn addrfrom addfrom low lowaddr min start fr f",
    "to": "to toaddr toadd toaddress taddr tadd tohn addrto addto high highaddr max end t",
    "parity": "parity oddeven par",
    "number": "addressnumber streetnumber housenumber addrnum addressnum addnum housenum houseno stnum strnum "
    "streetnum stno addrno addrnbr hno number num house",
    "number_suffix": "addressnumbersuffix streetnumbersuffix housenumbersuffix addrnumsuf numbersuffix numsuf "
    "housesuffix fraction",
    "number_prefix": "addressnumberprefix preaddrnum numberprefix",
    "pre_dir": "predir predirection predirectional prefixdir prefixdirection dirprefix streetprefix stprefix prd "
    "prefix dir direction",
    "pre_type": "pretype prefixtype",
    "name": "streetname stname strname roadname rdname basename name street road",
    "post_type": "streettype sttype strtype roadtype rdtype streetsuffix stsuffix posttype suffixtype suftype sts "
    "suffix type",
    "post_dir": "postdir postdirection postdirectional dirsuffix suffixdir sufdir suffixdirection pod",
    "full_name": "fullname fullstreetname fullstreet streetfull stfullname completestreetname street label",
    "full_address": "fulladdress fulladdr address siteaddress situsaddress",
    "unit": "unit unitid unitnumber unitnum apt apartment suite",
    "building": "building bldg",
    "floor": "floor",
    "esn": "esn esz",
    "community": "msag msagcomm msagcommunity community comm",
    "municipality": "muni municipality incmuni city town",
    "county": "county countyname cnty",
    "state": "state stateabbr",
    "country": "country",
    "postal_code": "zip zipcode postcode postalcode zip5",
    "postal_community": "postcomm postalcommunity postalcity zipcity",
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

ONE_WAY = {
    **dict.fromkeys(("b", "0", "both", "bothdirections", "twoway", "no", "n"), "B"),
    **dict.fromkeys(("ft", "1", "fromto"), "FT"),
    **dict.fromkeys(("tf", "-1", "tofrom"), "TF"),
}
PARITY = {"o": "O", "odd": "O", "e": "E", "even": "E", "b": "B", "both": "B", "z": "Z", "zero": "Z"}
