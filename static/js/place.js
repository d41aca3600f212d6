// Suggests towns while the place is typed, and fills it from the browser's location.
import { debounced, latestOnly, swap } from "./fragments.js";

const fetchLatest = latestOnly();
const placeBox = () => document.querySelector("[data-place-search]");

async function suggest() {
  const box = placeBox();
  if (box.value.trim().length < 2) return document.getElementById("places").replaceChildren();
  const url = `${box.dataset.placeSearch}?${new URLSearchParams({ q: box.value })}`;
  // Suggestions are only a help: without them the server still reads the name.
  const page = await fetchLatest(url).catch(() => null);
  if (!page) return;
  swap("places", page);
  const found = document.querySelector(".place-found");
  if (found) document.dispatchEvent(new CustomEvent("place-found", { detail: found.dataset }));
}
const suggestSoon = debounced(suggest, 150);

export function setPlace(text) {
  placeBox().value = text;
  placeBox().dispatchEvent(new Event("input", { bubbles: true }));
}

export const setCoordinates = (latitude, longitude) => setPlace(`${latitude.toFixed(4)}, ${longitude.toFixed(4)}`);

function locate(button) {
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => setCoordinates(coords.latitude, coords.longitude),
    () => (document.getElementById("places").textContent = button.dataset.failure),
    { timeout: 15000 },
  );
}

document.addEventListener("input", ({ target }) => {
  if (target !== placeBox()) return;
  target.removeAttribute("aria-invalid");
  target.closest("[data-field]").querySelector(".field-error")?.remove();
  suggestSoon();
});

document.addEventListener("click", (event) => {
  if (event.target.matches("[data-locate]")) locate(event.target);
  if (!event.target.matches("[data-town]")) return;
  event.preventDefault();
  setPlace(event.target.value);
  // Focus would open a phone's keyboard again, so only a keyboard's press (no click count) goes back to the box.
  if (event.detail === 0) placeBox().focus();
});
