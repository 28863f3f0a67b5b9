// A bounding box on a small Mercator map, drawn from this site's own outlines, or from tiles where a URL is set.
// In the editor, dragging draws a box and fills in its four fields.
const SIDES = ["west", "east", "north", "south"];
const [WIDTH, HEIGHT] = [480, 270];
const loaded = new Map();

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
const toX = (longitude) => (longitude + 180) / 360;
const toY = (latitude) => 0.5 - Math.asinh(Math.tan((clamp(latitude, -85, 85) * Math.PI) / 180)) / (2 * Math.PI);
const toLatitude = (y) => (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI;
const wrapped = (longitude) => (Math.abs(longitude) <= 180 ? longitude : ((((longitude + 180) % 360) + 360) % 360) - 180);

function once(url, load) {
  if (!loaded.has(url)) loaded.set(url, load(url));
  return loaded.get(url);
}
const loadOutlines = (url) => fetch(url).then((response) => response.json()).catch(() => ({}));
const loadTile = (src) => new Promise((done) => {
  const image = Object.assign(new Image(), { referrerPolicy: "strict-origin", src, onload: () => done(image), onerror: () => done(null) });
});

class BoxMap {
  constructor(figure) {
    this.canvas = figure.querySelector("canvas");
    Object.assign(this.canvas, { width: WIDTH * 2, height: HEIGHT * 2 });
    this.settings = figure.dataset;
    this.inputs = SIDES.map((side) => figure.closest(".f-block")?.querySelector(`[data-side=${side}]`));
    this.land = {};
    this.fit();
    once(this.settings.outlines, loadOutlines).then((land) => Object.assign(this, { land }).draw());
    figure.querySelectorAll("[data-zoom]").forEach((button) => (button.onclick = () => this.zoom(+button.dataset.zoom)));
    if (!this.inputs.every(Boolean)) return;
    this.inputs.forEach((input) => input.addEventListener("input", (event) => event.isTrusted && this.fit()));
    const [site, [west, east, north, south]] = [figure.querySelector("[data-site]"), this.inputs.map((input) => input.value)];
    if (west && west === east && north === south) site.value = `${north}, ${west}`;
    site.addEventListener("input", () => this.placeSite(site));
    this.canvas.addEventListener("pointerdown", (event) => event.pointerType !== "touch" && this.drag(event));
  }

  // "41.38, 2.17" or "41.38 N 2.17 E". The four edges are left alone until both numbers can be read.
  placeSite(site) {
    const found = site.value.replaceAll("−", "-").match(/^\s*([-+]?\d+(?:\.\d+)?)°?\s*([NS]?)(?:\s*[,;]\s*|\s+)([-+]?\d+(?:\.\d+)?)°?\s*([EW]?)\s*$/i);
    site.classList.toggle("is-invalid", Boolean(site.value) && !found);
    if (!found) return;
    const [latitude, longitude] = [1, 3].map((n) => (/[SW]/i.test(found[n + 1]) ? `-${found[n].replace(/^[-+]/, "")}` : found[n]));
    [longitude, longitude, latitude, latitude].forEach((degrees, n) => (this.inputs[n].value = degrees));
    this.inputs.forEach((input) => input.dispatchEvent(new Event("input", { bubbles: true })));
    this.fit();
  }

  // West, east, north, south; east is past 180 where the box crosses the antimeridian.
  box() {
    const texts = SIDES.map((side, n) => this.inputs[n]?.value ?? this.settings[side] ?? "");
    const [west, east, north, south] = texts.map((text) => (text.trim() ? Number(text) : NaN));
    const fine = [west, east].every((x) => Math.abs(x) <= 360) && [north, south].every((y) => Math.abs(y) <= 90);
    return fine ? [west, east < west ? east + 360 : east, north, south] : null;
  }

  fit() {
    const [west, east, north, south] = this.box() || [-180, 180, 72, -50];
    const span = Math.max((toX(east) - toX(west)) / WIDTH, Math.abs(toY(south) - toY(north)) / HEIGHT);
    this.scale = clamp(0.45 / span, WIDTH, this.settings.tiles ? 2 ** 20 : 9000);
    [this.x, this.y] = [toX((west + east) / 2), (toY(north) + toY(south)) / 2];
    this.draw();
  }

  zoom(factor) {
    const box = this.box();
    if (box) [this.x, this.y] = [toX((box[0] + box[1]) / 2), (toY(box[2]) + toY(box[3])) / 2];
    this.scale = clamp(this.scale * factor, WIDTH, 2 ** 22);
    this.draw();
  }

  left = (longitude) => (toX(longitude) - this.x) * this.scale + WIDTH / 2;
  top = (latitude) => (toY(latitude) - this.y) * this.scale + HEIGHT / 2;
  longitude = (left) => (this.x + (left - WIDTH / 2) / this.scale) * 360 - 180;
  latitude = (top) => toLatitude(this.y + (top - HEIGHT / 2) / this.scale);

  async draw() {
    const turn = (this.turn = Symbol());
    const tiles = this.settings.tiles ? await this.tiles() : [];
    if (turn !== this.turn) return;
    const pen = this.canvas.getContext("2d");
    pen.setTransform(2, 0, 0, 2, 0, 0);
    pen.fillStyle = "#b4d5e8";
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    this.drawLand(pen, this.land.patches || [], false);
    this.drawLand(pen, this.land.countries || [], true);
    this.drawGraticule(pen);
    for (const [image, ...where] of tiles) if (image) pen.drawImage(image, ...where);
    this.drawBox(pen);
  }

  tiles() {
    const z = clamp(Math.round(Math.log2(this.scale / 256)), 0, 18);
    const [count, size] = [2 ** z, this.scale / 2 ** z];
    const [left, top] = [this.x * this.scale - WIDTH / 2, this.y * this.scale - HEIGHT / 2];
    const wanted = [];
    for (let x = Math.floor(left / size); x * size < left + WIDTH; x++) {
      for (let y = Math.max(0, Math.floor(top / size)); y < count && y * size < top + HEIGHT; y++) {
        const url = this.settings.tiles.replace("{s}", "a").replace("{z}", z)
          .replace("{x}", ((x % count) + count) % count).replace("{y}", y);
        wanted.push(once(url, loadTile).then((image) => [image, x * size - left, y * size - top, size, size]));
      }
    }
    return Promise.all(wanted);
  }

  drawGraticule(pen) {
    const [west, east] = [this.longitude(0), this.longitude(WIDTH)];
    const step = [0.005, 0.02, 0.1, 0.5, 1, 2, 5, 10, 30].find((degrees) => (east - west) / degrees < 9) || 60;
    const label = (degrees) => `${+degrees.toFixed(3)}°`;
    Object.assign(pen, { strokeStyle: "#5c677322", fillStyle: "#46505a", lineWidth: 1, font: "10px sans-serif" });
    pen.beginPath();
    for (let n = Math.ceil(west / step); n * step < east; n++) {
      pen.rect(this.left(n * step), -1, 0, HEIGHT + 2);
      pen.fillText(label(wrapped(n * step)), this.left(n * step) + 2, HEIGHT - 3);
    }
    for (let n = Math.ceil(this.latitude(HEIGHT - 20) / step); n * step < this.latitude(0); n++) {
      pen.rect(-1, this.top(n * step), WIDTH + 2, 0);
      pen.fillText(label(n * step), 3, this.top(n * step) - 2);
    }
    pen.stroke();
  }

  drawLand(pen, rings, bordered) {
    Object.assign(pen, { fillStyle: "#f3eedf", strokeStyle: "#9a9583", lineWidth: 0.6, lineJoin: "round" });
    for (const shift of [-360, 0, 360]) {
      for (const ring of rings) {
        pen.beginPath();
        for (let n = 0; n < ring.length; n += 2) pen.lineTo(this.left(ring[n] + shift), this.top(ring[n + 1]));
        pen.fill();
        if (bordered) pen.stroke();
      }
    }
  }

  drawBox(pen) {
    const box = this.box();
    if (!box) return;
    const [left, right, top, bottom] = [this.left(box[0]), this.left(box[1]), this.top(box[2]), this.top(box[3])];
    const [width, height] = [Math.max(right - left, 6), Math.max(Math.abs(bottom - top), 6)];
    Object.assign(pen, { strokeStyle: "#c2410c", fillStyle: "#c2410c33", lineWidth: 1.5 });
    pen.beginPath();
    for (const shift of [-this.scale, 0, this.scale]) {
      pen.rect((left + right - width) / 2 + shift, (top + bottom - height) / 2, width, height);
    }
    pen.fill();
    pen.stroke();
  }

  drag(first) {
    const frame = this.canvas.getBoundingClientRect();
    const point = ({ clientX, clientY }) => [
      this.longitude(clamp((clientX - frame.left) / frame.width, 0, 1) * WIDTH),
      this.latitude(clamp((clientY - frame.top) / frame.height, 0, 1) * HEIGHT),
    ];
    const [x, y] = point(first);
    this.canvas.setPointerCapture(first.pointerId);
    this.canvas.onpointerup = () => (this.canvas.onpointermove = null);
    this.canvas.onpointermove = (event) => {
      if (Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < 5) return;
      const [toLon, toLat] = point(event);
      const sides = [wrapped(Math.min(x, toLon)), wrapped(Math.max(x, toLon)), Math.max(y, toLat), Math.min(y, toLat)];
      sides.forEach((degrees, n) => (this.inputs[n].value = degrees.toFixed(this.scale > 20000 ? 4 : 2)));
      this.inputs.forEach((input) => input.dispatchEvent(new Event("input", { bubbles: true })));
      this.draw();
    };
  }
}

export function enhanceMaps(scope) {
  for (const figure of scope.querySelectorAll(".f-map")) figure.map ||= new BoxMap(figure);
}
