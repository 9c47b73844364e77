"use strict";
// Users' text only ever goes into the page through textContent.
const tip = document.getElementById("tip");
document.addEventListener("pointermove", (event) => {
  const text = event.target.closest?.("[data-tip]")?.dataset.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight)}px`;
});

const chart = document.getElementById("chart");
if (chart) {
  const gantt = chart.closest(".gantt");
  const pane = chart.parentElement;
  const picker = document.getElementById("follow");
  const marks = [...chart.querySelectorAll(".mark")];
  const at = (mark, name) => parseFloat(mark.getAttribute(name)) || 0;

  const dash = (x1, y1, x2, y2) => {
    const line = document.createElementNS(chart.namespaceURI, "line");
    for (const [name, value] of Object.entries({ x1: `${x1}%`, y1, x2: `${x2}%`, y2 })) line.setAttribute(name, value);
    return line;
  };

  const follow = (key) => {
    picker.value = key;
    gantt.classList.toggle("following", key !== "");
    const lit = marks.filter((mark) => mark.classList.toggle("lit", key !== "" && mark.dataset.keys.split(" ").includes(key)));
    lit.sort((a, b) => at(a, "x") - at(b, "x") || a.matches(".done") - b.matches(".done"));
    const tips = [...new Set(lit.map((mark) => mark.dataset.tip))];
    const story = tips.map((textContent) => Object.assign(document.createElement("li"), { textContent }));
    document.getElementById("story").replaceChildren(...story);
    const trail = lit.filter((step) => step.dataset.onward).map((step) => {
      const next = document.getElementById(step.dataset.onward);
      return dash(at(step, "x") + at(step, "width"), at(step, "y") + 10, at(next, "x"), at(next, "y") + 10);
    });
    const due = lit.filter((mark) => mark.matches(".due")).map((mark) => dash(at(mark, "x"), 20, at(mark, "x"), at(mark, "y")));
    document.getElementById("trail").replaceChildren(...trail, ...due);
    return lit;
  };

  const centre = (share) => { pane.scrollLeft = share * pane.scrollWidth - pane.clientWidth / 2; };

  // A name cut short could pass for another, so one that does not fit its bar is hidden.
  const fitLabels = () => {
    const width = chart.getBoundingClientRect().width / 100;
    for (const mark of marks) mark.classList.toggle("tight", at(mark, "width") * width < 6.4 * mark.textContent.length + 3);
  };

  chart.addEventListener("click", (event) => {
    const key = event.target.closest(".mark")?.dataset.keys.split(" ")[0] ?? "";
    follow(key === picker.value ? "" : key);
  });
  picker.addEventListener("change", () => {
    const [first] = follow(picker.value);
    if (first) centre(at(first, "x") / 100);
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && follow(""));
  const buttons = document.querySelectorAll("button[data-zoom]");
  for (const button of buttons) {
    button.addEventListener("click", () => {
      const lit = chart.querySelector(".lit");
      const middle = lit ? at(lit, "x") / 100 : (pane.scrollLeft + pane.clientWidth / 2) / pane.scrollWidth;
      gantt.dataset.zoom = button.dataset.zoom;
      chart.style.setProperty("--zoom", button.dataset.zoom);
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      centre(middle);
      fitLabels();
    });
  }
  addEventListener("resize", fitLabels);
  fitLabels();
}
