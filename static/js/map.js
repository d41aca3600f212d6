// The optional map. It asks the operator's tile server for nothing until it is opened.
import { setCoordinates } from "./place.js";

const SPAIN = [40.2, -3.7];
let map, pin, position;

function showPin() {
  if (!map || !position) return;
  pin.setLatLng(position).addTo(map);
  map.setView(position, Math.max(map.getZoom(), 12));
}

function openMap() {
  const box = document.getElementById("map");
  if (map?.getContainer() === box) return;
  map = L.map(box).setView(SPAIN, 5);
  const options = { attribution: box.dataset.attribution, maxZoom: 19, referrerPolicy: "origin" };
  L.tileLayer(box.dataset.tiles, options).addTo(map);
  pin = L.circleMarker(SPAIN, { color: "#14505c", fillColor: "#f5a81c", fillOpacity: 1 });
  map.on("click", ({ latlng }) => setCoordinates(latlng.lat, latlng.wrap().lng));
  showPin();
}

document.addEventListener("toggle", ({ target }) => target.id === "map-fold" && target.open && openMap(), true);
document.addEventListener("place-found", ({ detail }) => {
  position = [Number(detail.latitude), Number(detail.longitude)];
  showPin();
});
