// The compass and the tilt sketch: their buttons fill the box of degrees, and their drawing follows it.
const form = document.getElementById("study-form");

function draw(widget) {
  const typed = document.getElementById(widget.dataset.angle).value.trim().replace(",", ".");
  const degrees = typed === "" ? NaN : Number(typed);
  widget.classList.toggle("is-free", Number.isNaN(degrees));
  widget.querySelector("[data-turns]").setAttribute("transform", `rotate(${degrees || 0})`);
  for (const button of widget.querySelectorAll("[data-degrees]")) {
    button.setAttribute("aria-pressed", button.dataset.degrees === typed);
  }
}

const drawAll = () => form.querySelectorAll("[data-angle]").forEach(draw);

form.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-degrees]")) return;
  const box = document.getElementById(target.closest("[data-angle]").dataset.angle);
  box.value = target.dataset.degrees;
  box.dispatchEvent(new Event("input", { bubbles: true }));
});
form.addEventListener("input", drawAll);
form.addEventListener("redrawn", drawAll);
drawAll();
