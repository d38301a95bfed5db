/** Decodes an encoded polyline into a flat list of longitudes and latitudes. */
export function decodePolyline(text, digits) {
  const scale = 10 ** digits;
  const coordinates = [];
  let position = 0;
  const next = () => {
    let value = 0, shift = 0, chunk;
    do {
      chunk = text.charCodeAt(position++) - 63;
      value |= (chunk & 31) << shift;
      shift += 5;
    } while (chunk >= 32);
    return value & 1 ? ~(value >> 1) : value >> 1;
  };
  for (let latitude = 0, longitude = 0; position < text.length; ) {
    latitude += next();
    longitude += next();
    coordinates.push(longitude / scale, latitude / scale);
  }
  return coordinates;
}
