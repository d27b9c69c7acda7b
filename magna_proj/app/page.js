// What only the browser can do: the focus, files that are dropped, and the map.
window.magna = {
  // The element may not be there yet, or be in a panel that is still opening.
  focus(id, tries = 60) {
    const element = getHtmlElement(id) ?? getElement(id)?.$el;
    const controls = "input, button, [tabindex='0'], .file";
    (element?.matches(controls) ? element : element?.querySelector(controls))?.focus();
    if (element?.contains(document.activeElement)) element.scrollIntoView({ block: element.matches(".file") ? "start" : "nearest" });
    else if (tries) requestAnimationFrame(() => magna.focus(id, tries - 1));
  },

  show(scene) {
    magna.scene = scene;
    magna.chart?.show(scene);
  },

  async startMap(id, insetId, texts) {
    const base = await (await fetch("/map")).json();
    magna.chart = new Chart(getElement(id).map, getHtmlElement(insetId), base, texts);
    if (magna.scene) magna.chart.show(magna.scene);
  },
};

// A browser would otherwise leave the page to show the file.
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  const zone = event.target.closest?.(".drop") ?? [...document.querySelectorAll(".drop")].find((z) => z.offsetParent);
  if (zone) getElement(Number(zone.dataset.uploader)).$refs.qRef.addFiles([...event.dataTransfer.files]);
});

const DATA = "#0b57d0";
const STRAY = "#b3261e";
const LAND = "#fbfaf5";
const SEA = "#cfe3ec";
const COUNTRY = [[-4.3, -79.5], [12.6, -66.8]];
const TOO_CLOSE = 12; // the zoom from which a coast at 1:10 million would put good data in the sea
const INSET_ZOOM = 9.25;

function label(at, text, look, direction = "center") {
  const content = Object.assign(document.createElement("span"), { textContent: text });
  return L.tooltip(at, { content, permanent: true, direction, className: look, opacity: 1 });
}

function dots(points, color, weight, className = "") {
  return L.polyline(points.map((at) => [at, at]), { color, weight, className, interactive: false, noClip: true });
}

// The land, its borders and as many towns as have room, the most populous first.
class Ground {
  constructor(map, base) {
    Object.assign(this, { map, base, streets: false, towns: L.layerGroup().addTo(map) });
    const shape = (geometry, style) => L.geoJSON(geometry, { style, interactive: false, pane: "tilePane" });
    this.land = L.layerGroup([
      shape(base.neighbours, { color: "#a9b0ad", weight: 1, fillColor: "#e9e8e2", fillOpacity: 1 }),
      shape(base.colombia, { stroke: false, fillColor: LAND, fillOpacity: 1 }),
      shape(base.colombia, { color: "#6f7d7f", weight: 1.3, fill: false }),
    ]);
    this.departments = shape(base.departments, { color: "#cfcbbd", weight: 1, fill: false });
    map.on("moveend", () => this.draw());
    this.draw();
  }

  draw() {
    const { map } = this;
    const [zoom, view] = [map.getZoom(), map.getBounds()];
    const hasLand = !this.streets && zoom < TOO_CLOSE;
    hasLand ? this.land.addTo(map) : this.land.remove();
    hasLand && zoom < 8.5 ? this.departments.addTo(map) : this.departments.remove(); // they are coarser still
    map.getContainer().style.background = hasLand ? SEA : LAND;
    this.towns.clearLayers();
    if (this.streets) return;
    const taken = [];
    const fits = (at, text, before) => {
      const { x, y } = map.latLngToContainerPoint(at);
      const box = L.bounds([x - before - 14, y - 13], [x - before + 7 * text.length + 24, y + 13]);
      return !taken.some((other) => other.overlaps(box)) && taken.push(box);
    };
    for (const [lat, lon, name] of zoom < 8 ? this.base.countries : []) {
      if (fits([lat, lon], name, 4 * name.length)) label([lat, lon], name, "country").addTo(this.towns);
    }
    for (const [lat, lon, name, people, metres] of this.base.towns) {
      if (people < (zoom < 6.5 ? 25000 : 0) || !view.pad(0.3).contains([lat, lon])) continue;
      if (zoom >= 9 && hasLand && metres > 900) {
        const look = { radius: metres, stroke: false, fillColor: "#b9ad8a", fillOpacity: 0.13 };
        L.circle([lat, lon], { ...look, interactive: false, pane: "tilePane" }).addTo(this.towns);
      }
      if (taken.length > 70 || !view.contains([lat, lon]) || !fits([lat, lon], name, 0)) continue;
      const size = people > 400000 ? "city" : people > 40000 ? "town" : "village";
      dots([[lat, lon]], "#57615c", { city: 8, town: 6, village: 4 }[size]).addTo(this.towns);
      label([lat, lon], name, `name ${size}`, "right").addTo(this.towns);
    }
  }
}

class Chart {
  constructor(map, insetElement, base, texts) {
    Object.assign(this, { map, base, insetElement, drawn: L.layerGroup().addTo(map), ground: new Ground(map, base) });
    L.control.zoom({ zoomInTitle: texts.closer, zoomOutTitle: texts.farther }).addTo(map);
    L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
    this.credit = L.control.attribution({ prefix: false }).addAttribution(texts.credit);
    this.tiles = L.tileLayer(texts.tiles, { maxZoom: 21, maxNativeZoom: 19 });
    const still = { zoomControl: false, attributionControl: false, dragging: false, scrollWheelZoom: false };
    this.inset = L.map(insetElement, { ...still, keyboard: false, doubleClickZoom: false, zoomSnap: 0 });
    this.inset.setView(map.getCenter(), INSET_ZOOM);
    new Ground(this.inset, base);
    this.spot = L.circleMarker(map.getCenter(), { radius: 6, color: "white", fillColor: DATA, fillOpacity: 1 });
    this.spot.addTo(this.inset);
    map.on("moveend", () => this.locate());
    new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
    this.locate();
  }

  // Close up no town may be in view, so a small map says where this is.
  locate() {
    const [centre, isClose] = [this.map.getCenter(), this.map.getZoom() >= TOO_CLOSE - 0.5];
    this.insetElement.style.visibility = isClose ? "visible" : "hidden";
    this.spot.setLatLng(centre);
    if (isClose) this.inset.setView(centre, INSET_ZOOM, { animate: false });
  }

  streets(isOn) {
    for (const part of [this.tiles, this.credit]) isOn ? part.addTo(this.map) : part.remove();
    this.ground.streets = isOn;
    this.ground.draw();
  }

  show(scene) {
    const add = (layer) => layer.addTo(this.drawn);
    const line = { color: DATA, weight: 1.6, interactive: false, smoothFactor: 0.3 };
    this.drawn.clearLayers();
    for (const { name, outline, middle } of scene.borders ? this.base.regions[scene.borders] : []) {
      const style = { color: "#9a6a00", weight: 1.2, dashArray: "6 5", fill: false, className: "seam" };
      add(L.geoJSON(outline, { style, interactive: false }));
      add(label(middle, name, "region"));
    }
    if (scene.rings.length) add(L.polygon(scene.rings, { ...line, fillOpacity: 0.16, className: "rings" }));
    if (scene.lines.length) add(L.polyline(scene.lines, { ...line, className: "lines" }));
    const size = scene.points.length > 300 ? 4 : scene.points.length > 1 ? 10 : 14;
    if (scene.points.length) add(dots(scene.points, DATA, size, "points"));
    if (scene.strays.length) add(dots(scene.strays, STRAY, 14, "strays"));
    const isFirstThere = ([at], n) => scene.marks.findIndex(([other]) => L.latLng(at).distanceTo(other) < 1000) === n;
    for (const [at, text] of scene.marks.filter(isFirstThere)) add(label(at, text, "number", "top"));
    const marks = scene.marks.map(([at]) => at);
    const all = [...scene.rings.flat(), ...scene.lines.flat(), ...scene.points, ...scene.strays, ...marks];
    const box = L.latLngBounds(all.length ? all : COUNTRY);
    const isSpot = marks.length || box.getSouthWest().equals(box.getNorthEast());
    if (!scene.stays && box.toBBoxString() !== this.fitted) {
      const avoidsInset = !isSpot && this.map.getBoundsZoom(box) >= TOO_CLOSE && this.map.getSize().y > 500;
      const room = { paddingTopLeft: [40, 45], paddingBottomRight: [40, avoidsInset ? 235 : 45] };
      this.map.fitBounds(box, { ...room, maxZoom: isSpot ? 10.5 : 20.5, animate: false });
    }
    this.fitted = box.toBBoxString();
  }
}
