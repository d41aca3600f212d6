// Shows the figures of a changed design while it is being changed.
import { debounced, latestOnly, swap, wasCancelled } from "./fragments.js";

const form = document.querySelector("#what-if form");
const sliders = [...form.querySelectorAll("[data-slides]")];
const answer = () => document.getElementById("what-if-answer");
const fetchLatest = latestOnly();

async function calculate() {
  try {
    const page = await fetchLatest(form.action, { method: "POST", body: new FormData(form) });
    swap("what-if-answer", page);
    for (const box of form.querySelectorAll(".form-control")) box.ariaInvalid = page.getElementById(box.id).ariaInvalid;
  } catch (error) {
    if (wasCancelled(error)) return;
    answer().textContent = form.dataset.failure;
    answer().removeAttribute("aria-busy");
  }
}
const calculateSoon = debounced(calculate, 250);

function followBoxes() {
  for (const slider of sliders) slider.value = document.getElementById(slider.dataset.slides).value.replace(",", ".");
}

form.addEventListener("input", ({ target }) => {
  if (sliders.includes(target)) {
    const typed = target.valueAsNumber.toLocaleString(document.documentElement.lang, { useGrouping: false });
    document.getElementById(target.dataset.slides).value = typed;
  } else {
    followBoxes();
  }
  answer().setAttribute("aria-busy", "true");
  calculateSoon();
});

form.addEventListener("submit", (event) => {
  if (event.submitter?.name === "save") return;
  event.preventDefault();
  calculate();
});

followBoxes();
