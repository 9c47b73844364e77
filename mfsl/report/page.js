"use strict";
// Users' text only ever goes into the page through textContent and attributes, or as the page's maker escaped it.
const tip = document.getElementById("tip");
document.addEventListener("pointermove", (event) => {
  const text = event.target.closest?.("[data-tip]")?.dataset.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight)}px`;
});

for (const button of document.querySelectorAll("button.more")) {
  const holder = button.parentElement.parentElement;
  button.addEventListener("click", () => {
    const rows = holder.querySelector("script");
    holder.querySelector("tbody").insertAdjacentHTML("beforeend", rows.textContent);
    rows.remove();
    button.hidden = !holder.querySelector("script");
  });
}

const chart = document.getElementById("chart");
if (chart) {
  const gantt = chart.closest(".gantt");
  const pane = chart.parentElement;
  const picker = document.getElementById("follow");
  const stored = JSON.parse(document.getElementById("marks")?.textContent ?? "null");
  const MOST_DRAWN = 4000;
  let marks = [...chart.querySelectorAll(".mark")];
  const at = (mark, name) => parseFloat(mark.getAttribute(name)) || 0;

  const element = (tag, attributes, ...children) => {
    const made = document.createElementNS(chart.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  };
  const dash = (x1, y1, x2, y2) => element("line", { x1: `${x1}%`, y1, x2: `${x2}%`, y2 });

  // The same elements as plan.j2 writes for a smaller chart.
  const drawn = ([style, left, width, y, height, label, details, keys, id, onward]) => {
    const common = { class: `mark ${style}`, x: `${left}%`, y, "data-keys": keys, "data-tip": details };
    if (!height) return element("text", common, label);
    const bar = { ...common, width: width ? `${width}%` : 3, height, id, "data-onward": onward };
    return element("svg", bar, element("rect", { width: "100%", height: "100%" }), element("text", { x: 3, y: 15 }, label));
  };

  // A large chart has elements only for the followed job, and for what is in view if that is little enough.
  const drawDetail = (key) => {
    const [from, to] = [0, pane.clientWidth].map((x) => (100 * (pane.scrollLeft + x)) / pane.scrollWidth);
    const above = -chart.getBoundingClientRect().top;
    const isSeen = ([, left, width, y]) => left <= to && left + width >= from && Math.abs(y - above) < 2 * innerHeight;
    const isFollowed = (mark) => key !== "" && mark[7].includes(key) && mark[7].split(" ").includes(key);
    const isDetailed = gantt.classList.toggle("detailed", stored.filter(isSeen).length <= MOST_DRAWN);
    marks = stored.filter((mark) => (isDetailed && isSeen(mark)) || isFollowed(mark)).map(drawn);
    document.getElementById("detail").replaceChildren(...marks);
  };

  const follow = (key) => {
    picker.value = key;
    if (stored) drawDetail(key);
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
    if (stored) fitLabels();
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
  if (stored) {
    let timer;
    const redrawSoon = () => { clearTimeout(timer); timer = setTimeout(() => follow(picker.value), 60); };
    for (const [target, event] of [[pane, "scroll"], [window, "scroll"], [window, "resize"], ...[...buttons].map((button) => [button, "click"])]) {
      target.addEventListener(event, redrawSoon);
    }
    redrawSoon();
  }
  addEventListener("resize", fitLabels);
  fitLabels();
}
