import { drawBaseMap } from "./drawing.js";
import { decodePolyline } from "./polyline.js";
import { followView } from "./views.js";

const MARGIN = 160;

function unpack({ streets, segments, points, polygons, digits }) {
  const decode = (text) => decodePolyline(text ?? "", digits);
  return {
    points,
    streets: streets.map(([name, reach, line]) => ({ name, reach, line: decode(line) })).filter(({ line }) => line.length >= 4),
    segments: segments.map((row) => ({ range: row.slice(0, 4), line: decode(row[4]) })).filter(({ line }) => line.length >= 4),
    polygons: polygons.map(([layer, name, x, y, rings]) => ({ layer, name, middle: [x, y], rings: (rings ?? []).map(decode) })),
  };
}

/** The county's own roads, points and boundaries, painted on one canvas that Leaflet moves like a picture. */
export class BaseMap {
  boundary = "";
  overTiles = false;

  constructor(map, url) {
    this.map = map;
    this.url = url;
    this.canvas = document.createElement("canvas");
    map.createPane("base").style.zIndex = 250;
    this.sheet = L.svgOverlay(this.canvas, map.getBounds(), { pane: "base" }).addTo(map);
    map.on("moveend", () => this.draw());
    this.reload = followView(map, () => this.address(), (data) => {
      this.data = unpack(data);
      this.draw();
      map.fire("basemap", { boundaries: data.boundaries, boundary: this.boundary });
    });
  }

  address() {
    if (!this.url) return "";
    const url = new URL(this.url, location.href);
    url.searchParams.set("boundary", this.boundary);
    return url.href;
  }

  /** Draws another set of layers, from another route. */
  setUrl(url) {
    this.url = url;
    this.reload();
  }

  /** Draws the polygons of one layer, such as "fire"; "" for none. */
  showBoundary(layer) {
    if (layer === this.boundary) return;
    this.boundary = layer;
    this.reload();
  }

  draw() {
    const { map, canvas } = this;
    if (!this.data) return;
    const size = map.getSize(), zoom = map.getZoom();
    const origin = map.getPixelBounds().min.subtract([MARGIN, MARGIN]);
    const [width, height] = [size.x + 2 * MARGIN, size.y + 2 * MARGIN];
    const density = Math.min(window.devicePixelRatio, 2);
    Object.assign(canvas, { width: width * density, height: height * density });
    this.sheet.setBounds(L.latLngBounds(map.unproject(origin), map.unproject(origin.add([width, height]))));

    // Web Mercator, spelled out because Leaflet's own makes three objects for every vertex.
    const world = 256 * 2 ** zoom;
    const project = (coordinates) => {
      const pixels = new Array(coordinates.length);
      for (let i = 0; i < coordinates.length; i += 2) {
        pixels[i] = (coordinates[i] / 360 + 0.5) * world - origin.x;
        pixels[i + 1] = (0.5 - Math.atanh(Math.sin((coordinates[i + 1] * Math.PI) / 180)) / (2 * Math.PI)) * world - origin.y;
      }
      return pixels;
    };
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const visible = { left: MARGIN + 30, top: MARGIN + 15, right: width - MARGIN - 30, bottom: height - MARGIN - 15 };
    drawBaseMap(context, this.data, { project, zoom: Math.round(zoom), visible, overTiles: this.overTiles });
  }
}
