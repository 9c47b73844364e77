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

const stored = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");

const SVG = document.querySelector("svg")?.namespaceURI;
const element = (tag, attributes, ...children) => {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
};

const chart = document.getElementById("chart");
if (chart) {
  const gantt = chart.closest(".gantt");
  const pane = chart.parentElement;
  const picker = document.getElementById("follow");
  const allMarks = stored("marks");
  const MOST_DRAWN = 4000;
  const LONGEST_STORY = 60;
  let marks = [...chart.querySelectorAll(".mark")];
  const at = (mark, name) => parseFloat(mark.getAttribute(name)) || 0;

  const keysAbove = {};
  const keysBelow = {};
  for (const [upper, lower] of stored("links") ?? []) {
    (keysBelow[upper] ??= []).push(lower);
    (keysAbove[lower] ??= []).push(upper);
  }
  const reached = (key, links) => {
    const found = new Set([key]);
    for (const next of found) for (const linked of links[next] ?? []) found.add(linked);
    return found;
  };
  const kinOf = (key) => new Set(key ? [...reached(key, keysAbove), ...reached(key, keysBelow)] : []);
  const pickable = new Set([...picker.options].map((option) => option.value));

  const dash = (x1, y1, x2, y2) => element("line", { x1: `${x1}%`, y1, x2: `${x2}%`, y2 });

  // The same elements as plan.j2 writes for a smaller chart.
  const drawn = ([style, left, width, y, height, label, details, keys, id, onward]) => {
    const common = { class: `mark ${style}`, x: `${left}%`, y, "data-keys": keys, "data-tip": details };
    if (!height) return element("text", common, label);
    const bar = { ...common, width: width ? `${width}%` : 3, height, id, "data-onward": onward };
    return element("svg", bar, element("rect", { width: "100%", height: "100%" }), element("text", { x: 3, y: 15 }, label));
  };

  // A large chart has elements only for the followed job, and for what is in view if that is little enough.
  const drawDetail = (isKin) => {
    const [from, to] = [0, pane.clientWidth].map((x) => (100 * (pane.scrollLeft + x)) / pane.scrollWidth);
    const above = -chart.getBoundingClientRect().top;
    const isSeen = ([, left, width, y]) => left <= to && left + width >= from && Math.abs(y - above) < 2 * innerHeight;
    const isDetailed = gantt.classList.toggle("detailed", allMarks.filter(isSeen).length <= MOST_DRAWN);
    marks = allMarks.filter((mark) => (isDetailed && isSeen(mark)) || isKin(mark[7])).map(drawn);
    document.getElementById("detail").replaceChildren(...marks);
  };

  const follow = (key) => {
    picker.value = key;
    const kin = kinOf(key);
    const isKin = (keys) => key !== "" && keys.split(" ").some((own) => kin.has(own));
    if (allMarks) drawDetail(isKin);
    gantt.classList.toggle("following", key !== "");
    const lit = marks.filter((mark) => mark.classList.toggle("lit", isKin(mark.dataset.keys)));
    lit.sort((a, b) => at(a, "x") - at(b, "x") || a.matches(".done") - b.matches(".done"));
    const tips = [...new Set(lit.map((mark) => mark.dataset.tip))];
    if (tips.length > LONGEST_STORY) tips.splice(LONGEST_STORY, Infinity, `and ${(tips.length - LONGEST_STORY).toLocaleString("en")} more, which are lit in the chart`);
    const story = tips.map((textContent) => Object.assign(document.createElement("li"), { textContent }));
    document.getElementById("story").replaceChildren(...story);
    const trail = lit.filter((step) => step.dataset.onward).flatMap((step) => {
      const users = step.dataset.onward.split(" ").map((id) => document.getElementById(id)).filter((next) => next?.matches(".lit"));
      return users.map((next) => dash(at(step, "x") + at(step, "width"), at(step, "y") + 10, at(next, "x"), at(next, "y") + 10));
    });
    const due = lit.filter((mark) => mark.matches(".due")).map((mark) => dash(at(mark, "x"), 20, at(mark, "x"), at(mark, "y")));
    document.getElementById("trail").replaceChildren(...trail, ...due);
    if (allMarks) fitLabels();
    return lit;
  };

  const centre = (share) => { pane.scrollLeft = share * pane.scrollWidth - pane.clientWidth / 2; };

  // A name cut short could pass for another, so one that does not fit its bar is hidden.
  const fitLabels = () => {
    const width = chart.getBoundingClientRect().width / 100;
    for (const mark of marks) mark.classList.toggle("tight", at(mark, "width") * width < 6.4 * mark.textContent.length + 3);
  };

  const choose = (key) => {
    document.dispatchEvent(new CustomEvent("followed", { detail: key }));
    return follow(key);
  };

  // A portion or a purchase is not in the list, and stands for its first user.
  chart.addEventListener("click", (event) => {
    const own = event.target.closest(".mark")?.dataset.keys.split(" ")[0] ?? "";
    const key = [...reached(own, keysAbove)].find((it) => pickable.has(it)) ?? own;
    choose(key === picker.value ? "" : key);
  });
  picker.addEventListener("change", () => {
    const [first] = choose(picker.value);
    if (first) centre(at(first, "x") / 100);
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && choose(""));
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
  if (allMarks) {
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
