/** West, south, east and north of Leaflet bounds, as the server takes them. */
export function boxText(bounds) {
  const clamp = (value, limit) => Math.max(-limit, Math.min(limit, value)).toFixed(6);
  return [clamp(bounds.getWest(), 180), clamp(bounds.getSouth(), 85), clamp(bounds.getEast(), 180), clamp(bounds.getNorth(), 85)].join(",");
}

/** The view with a margin, widened to whole blocks of pixels so that a small move asks for nothing new. */
export function paddedView(map, margin, block = 256) {
  const { min, max } = map.getPixelBounds();
  const corner = (point, by, round) => map.unproject([round((point.x + by) / block) * block, round((point.y + by) / block) * block]);
  return L.latLngBounds(corner(min, -margin, Math.floor), corner(max, margin, Math.ceil));
}

/**
 * Keeps data loaded for whatever the map shows. `address()` gives the URL without the view, or nothing to load none.
 * Returns a function to call when the address has changed.
 */
export function followView(map, address, onData, { margin = 128, block = 256 } = {}) {
  let asked = null, controller = null;

  async function load() {
    const base = address();
    if (!base || !map.getSize().x) return;
    const zoom = Math.round(map.getZoom());
    if (asked?.base === base && asked.zoom === zoom && asked.bounds.contains(map.getBounds())) return;
    const mine = (asked = { base, zoom, bounds: paddedView(map, margin, block) });
    const url = new URL(base, location.href);
    url.searchParams.set("view", boxText(mine.bounds));
    url.searchParams.set("zoom", zoom);
    controller?.abort();
    controller = new AbortController();
    map.fire("dataloading");
    let failed = false;
    try {
      const response = await fetch(url, { signal: controller.signal });
      if (!response.ok) throw new Error(response.statusText);
      const data = await response.json();
      if (asked === mine) onData(data);
    } catch (error) {
      failed = error.name !== "AbortError";
      if (failed && asked === mine) asked = null;
    }
    map.fire("dataload", { failed });
  }

  map.on("moveend", load);
  load();
  return () => {
    asked = null;
    return load();
  };
}
